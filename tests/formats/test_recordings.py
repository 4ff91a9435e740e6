"""Several engines' transcripts, matched, combined and written. The speech is made up."""

import json
import random
import re
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest
import srt
import webvtt

import fstcomb
from fstcomb.errors import InputError
from fstcomb.formats.checkpoint import Checkpoint
from fstcomb.run.resuming import Call, _run

VOCABULARY = [first + vowel + last for first in "bdklmprst" for vowel in "aiu" for last in "gmnpr"]


def speech(seed, count=300):
    """Return words of half a second each, in sentences of ten."""
    words = random.Random(seed).choices(VOCABULARY, k=count)
    return [
        ((word.title() if n % 10 == 0 else word) + "." * (n % 10 == 9), n / 2, n / 2 + 0.4)
        for n, word in enumerate(words)
    ]


def misheard(words, at):
    return [("zzz", *w[1:]) if n % 20 == at else w for n, w in enumerate(words)]


def text(words):
    return " ".join(word for word, *_ in words)


def groups(words, size):
    return [words[at : at + size] for at in range(0, len(words), size)]


def whisper(words, size=7, timed=False, speaker=lambda start: None):
    def timed_words(own):
        return [{"word": w, "start": s, "end": e, "speaker": speaker(s)} for w, s, e in own]

    segments = [
        {
            "start": own[0][1],
            "end": own[-1][2],
            "text": text(own),
            "words": timed_words(own) * timed,
        }
        for own in groups(words, size)
    ]
    return json.dumps({"segments": segments})


def spans(words, size=13):
    rows = (
        f"{g[0][1] * 1000:.0f}\t{g[-1][2] * 1000:.0f}\t{text(g)}\n" for g in groups(words, size)
    )
    return "start\tend\ttext\n" + "".join(rows)


def lines(words):
    return "".join(text(own) + "\n" for own in groups(words, 11))


def ctm(words, name="talk"):
    return "".join(f"{name} A {start} {end - start:.2f} {word}\n" for word, start, end in words)


def engines(words, name="{}"):
    return {
        name.format("a") + ".json": whisper(misheard(words, 3), timed=True),
        name.format("b") + ".tsv": spans(misheard(words, 6)),
        name.format("c") + ".txt": lines(misheard(words, 14)),
    }


def combined(paths, output="out.txt", **options):
    fstcomb.combine_files(paths, output, method="vote", **options)
    return Path(output).read_text() if Path(output).is_file() else None


def test_timed_and_untimed_engines_with_other_cuts_give_the_speech_once(read):
    files = engines(speech(1))
    assert len(read(files)) > 3
    assert combined(list(files)) == text(speech(1)) + "\n"


def test_an_engine_abstains_where_it_was_long_silent(read):
    words = speech(1)
    corpus = read({"a.json": whisper(words), "b.tsv": spans(words), "c.tsv": spans(words[:100])})
    first, second, third = (hypothesis.text for hypothesis in list(corpus)[-1].hypotheses)
    assert (first, third) == (second, "")
    assert text(words[200:]).endswith(first)


def test_times_that_contradict_the_words_are_not_used(read):
    words = speech(1)
    late = [(word, start + 3, end + 3) for word, start, end in words]
    timed = {"a.json": late, "b.json": words, "c.json": words}
    corpus = read({name: whisper(own, timed=True) for name, own in timed.items()})
    assert {tuple(bool(h.timings) for h in s.hypotheses) for s in corpus} == {(False, True, True)}


def test_manifests_with_other_offsets_are_matched_by_their_words(read):
    def manifest(size):
        records = (
            {
                "audio_filepath": "m.wav",
                "offset": g[0][1],
                "duration": size / 2,
                "pred_text": text(g),
            }
            for g in groups(speech(1), size)
        )
        return "\n".join(map(json.dumps, records))

    assert len(read({"a.json": manifest(6), "b.json": manifest(6)})) == 50
    paths = read.save({"a.json": manifest(6), "b.json": manifest(8)})
    assert combined(paths) == f"m.wav\t{text(speech(1))}\n"


def test_a_folder_for_each_engine(read):
    read.save(engines(speech(1), "{}/mon") | engines(speech(2), "{}/tue"))
    read.save({"a/mon.txt": lines(speech(1)), "a/mon.wav": b"RIFF\xff\0"})
    read.save({"truth/mon.txt": text(speech(1)), "truth/tue.txt": lines(speech(2))})
    assert read(["a", "b", "c"]).systems == ("a", "b", "c")
    assert combined(["a", "b", "c"]) == f"mon\t{text(speech(1))}\ntue\t{text(speech(2))}\n"
    for references in ("truth", "out.txt"):
        corpus = fstcomb.read("c", references=references)
        assert [s.references for s in corpus] == [(text(speech(1)),), (text(speech(2)),)]
    combined(["a", "b", "c"], "best/", to="srt")
    assert sorted(path.name for path in Path("best").iterdir()) == ["mon.srt", "tue.srt"]
    with pytest.raises(InputError, match="holds one recording, and there are 2"):
        combined(["a", "b", "c"], "best.srt")


@pytest.mark.parametrize("engine", ["x", "x/one.json"])
def test_a_manifest_without_offsets_joins_files_named_after_its_audio(read, texts, engine):
    said = {"one": "please hold", "two": "thank you"}
    records = ({"audio_filepath": f"/a/{n}.wav", "pred_text": t} for n, t in said.items())
    files = {"n.json": "".join(json.dumps(record) + "\n" for record in records)}
    for name, words in said.items():
        files[f"x/{name}.json"] = json.dumps({"segments": [{"start": 0, "end": 2, "text": words}]})
    read.save(files)
    assert texts(read([engine, "n.json"]))["one"] == ["please hold"] * 2


def test_words_that_one_engine_alone_heard_in_a_recording_are_pointed_out(read):
    silent = json.dumps({"text": "", "segments": []})
    read({"a.json": whisper(speech(0, 3)), "b.json": silent, "c.json": silent})
    assert "only a.json has words" in read.warnings


@pytest.mark.parametrize("options", [{}, {"format": "srt"}, {"format": "vtt"}])
def test_subtitles_of_which_one_names_the_speaker_are_transcripts(read, options):
    files = {
        "a.srt": "1\n00:00:01,000 --> 00:00:03,000\nGood morning, all.\n",
        "b.vtt": "WEBVTT\n\nx/1\n00:01.000 --> 00:03.000\n<v Ann>Good morning, all.</v>\n",
    }
    fstcomb.combine_files(read.save(files), "out.srt", method="vote", **options)
    [cue] = srt.parse(Path("out.srt").read_text())
    assert cue.content == "[Ann]: Good morning, all."


def test_json_with_only_a_text_is_an_untimed_engine(read):
    for name, words in (("mon", speech(1)), ("tue", speech(2))):
        read.save({f"a/{name}.json": whisper(words)})
        read.save({f"b/{name}.json": json.dumps({"text": text(words), "usage": {"seconds": 9}})})
    for paths in (["a", "b"], ["a/mon.json", "b/mon.json"]):
        assert all(s.hypotheses[0].text == s.hypotheses[1].text for s in read(paths))


def test_folders_of_systems_stay_systems(read):
    names = ["run1/a.txt", "run1/b.txt", "run2/a.txt", "run2/b.txt"]
    read.save({name: lines(misheard(speech(1), n)) for n, name in enumerate(names)})
    assert len(read(["run1", "run2"]).systems) == 4


def test_different_recordings_are_not_combined(read):
    with pytest.raises(InputError, match="seem to be of different recordings"):
        read({"mon.json": whisper(speech(1)), "tue.json": whisper(speech(2))})


def test_a_word_keeps_the_speaker_of_the_named_or_most_trusted_engine(read):
    words = speech(1, 40)
    poor = misheard(misheard(words, 2), 5)
    paths = read.save(
        {
            "poor.json": whisper(poor, timed=True, speaker=lambda start: "xy"[start >= 5]),
            "good.json": whisper(words, timed=True, speaker=lambda start: "AB"[start >= 10]),
            "none.txt": lines(words),
        }
    )

    def speakers(**options):
        document = json.loads(combined(paths, "out.json", **options))
        return "".join(word["speaker"] for own in document["segments"] for word in own["words"])

    assert speakers() == "A" * 20 + "B" * 20
    assert speakers(speakers_from="poor") == "x" * 10 + "y" * 30
    with pytest.raises(InputError, match="Choose from poor, good"):
        speakers(speakers_from="none")


SAID = [
    [("It", 0, 0.2), ("cost", 0.2, 0.5), ("$350", 0.5, 1.5), ("million", 2, 2.5), ("then", 2.5, 3)],
    [
        ("it", 0, 0.2),
        ("cost", 0.2, 0.5),
        ("three", 0.5, 1),
        ("fifty", 1, 1.5),
        ("million", 2, 2.5),
        ("then", 2.5, 3),
    ],
]


def test_a_pause_inside_a_number_does_not_cut(read):
    corpus = read({f"{n}.ctm": ctm([*words, ("bye", 5, 6)]) for n, words in enumerate(SAID)})
    assert [s.hypotheses[0].text for s in corpus] == ["It cost $350 million then", "bye"]


def test_a_checkpoint_that_was_cut_at_every_pause_resumes(read):
    paths = read.save({f"{n}.ctm": ctm([*SAID[0], ("bye", 5, 6)]) for n in "ab"})
    call = Call("combine", {"SYSTEM...": paths}, {"method": "vote"})
    checkpoint = Checkpoint("out.txt", lambda: _run(call, ["out.txt"]))
    checkpoint.add([{"id": "talk-0000000", "text": "KEPT $350"}, [], []])
    checkpoint._write_batch()
    checkpoint.keep()
    assert combined(paths, resume=True) == "talk\tKEPT $350 million then bye\n"


def cues_of(format):
    if format == "srt":
        found = srt.parse(Path("out.srt").read_text())
        return [(c.start.total_seconds(), c.end.total_seconds(), c.content) for c in found]

    def seconds(stamp):
        return sum(float(part) * 60**n for n, part in enumerate(reversed(stamp.split(":"))))

    return [(seconds(c.start), seconds(c.end), c.text) for c in webvtt.read("out.vtt")]


@pytest.mark.parametrize("format", ["srt", "vtt"])
@pytest.mark.parametrize("has_stops", [True, False])
def test_other_libraries_read_our_subtitles(read, format, has_stops):
    words = [(word if has_stops else word.lower().strip("."), *rest) for word, *rest in speech(1)]
    combined(read.save(engines(words)), f"out.{format}")
    cues = cues_of(format)
    assert " ".join(content for *_, content in cues).split() == text(words).split()
    assert all(end <= start for (_, end, _), (start, _, _) in pairwise(cues))
    at = 0
    for start, end, content in cues:
        assert start == pytest.approx(words[at][1], abs=0.15)
        assert 1 <= end - start <= 7
        assert len(content.splitlines()) <= 2
        assert max(map(len, content.splitlines())) <= 42
        assert content.endswith(".") == has_stops
        at += len(content.split())
    assert " ".join(s.hypotheses[0].text for s in read([f"out.{format}"])) == text(words)


def test_markup_in_speech_stays_text(read):
    said = "AT&T <b>says</b> a --> b"
    paths = read.save({"a.json": json.dumps({"segments": [{"start": 0, "end": 2, "text": said}]})})
    combined(paths, "out.vtt")
    assert [segment.hypotheses[0].text for segment in read(["out.vtt"])] == [said]


def test_a_script_without_spaces_is_cut_into_cues(read):
    said = "今天我们在花园里种豆子，然后给玫瑰浇水，" * 4
    paths = read.save({"a.json": json.dumps({"segments": [{"start": 0, "end": 20, "text": said}]})})
    combined(paths, "out.srt")
    rows = [row for *_, content in cues_of("srt") for row in content.splitlines()]
    assert "".join(rows) == said
    assert max(map(len, rows)) <= 21


def test_pysubs2_reads_our_whisper_json(read):
    from pysubs2 import load_from_whisper

    document = json.loads(combined(read.save(engines(speech(1))), "out.json"))
    events = [(event.start, event.text) for event in load_from_whisper(document)]
    assert events == [(own[0][1] * 1000, text(own)) for own in groups(speech(1), 10)]


def test_sclite_reads_our_stm(read, needs):
    needs("sctk", "sctk")
    combined(read.save({"a.ctm": ctm(speech(1)), "b.ctm": ctm(speech(1))}), "out.stm")
    command = [
        "sctk",
        "sclite",
        "-r",
        "out.stm",
        "stm",
        "-h",
        "a.ctm",
        "ctm",
        "-o",
        "rsum",
        "stdout",
    ]
    row = re.search(r"\| +Sum .*", subprocess.check_output(command, text=True))[0]
    assert re.findall(r"\d+", row)[:3] == ["30", "300", "300"]  # Sentences, words, right ones.


def test_speakers_who_overlap_keep_their_times(read):
    stm = "m 1 ann 0.000 4.000 we sail at nine\nm 1 bob 1.000 2.000 all right\n"
    assert combined(read.save({"a.stm": stm, "b.stm": stm}), "out") == stm
