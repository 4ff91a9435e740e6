import re
import subprocess
from pathlib import Path

import pytest

from fstcomb.errors import InputError
from fstcomb.formats.writing import write_results
from fstcomb.text.results import Result, Word
from fstcomb.text.segments import Timing


def ctm(**starts):
    return "".join(f"talk A {start} 0.4 {word}\n" for word, start in starts.items())


def word(text, start=None, duration=None, space=" ", confidence=0.5):
    times = {"start": start, "duration": duration}
    return Word(text=text, space=space, systems=(), alternatives=(), confidence=confidence, **times)


def test_only_a_pause_in_every_system_cuts(read, texts):
    corpus = read({"x.ctm": ctm(a=0, b=1, c=3), "y.ctm": ctm(c=3.1, a=0, um=0.5, b=1)})
    assert texts(corpus) == {"talk-0000000": ["a b", "a um b"], "talk-0000300": ["c", "c"]}


@pytest.mark.parametrize("noise", [0, 3, 9])
def test_a_lone_word_can_be_outvoted(read, noise):
    corpus = read({"x.ctm": ctm(a=1, b=5, uh=noise), "y.ctm": ctm(a=1, b=5)})
    assert [segment.hypotheses[1].text for segment in corpus] == ["a", "b"]


def test_confidences_and_alternatives(read):
    lines = [
        "0 1 a 0.9",
        "1 1 b NA lex",
        "* * <ALT_BEGIN>",
        "2 1 c -1",
        "* * <ALT>",
        "2 1 d",
        "* * <ALT_END>",
    ]
    (segment,) = read({"x.ctm": "".join(f"f 1 {line}\n" for line in lines)})
    assert segment.hypotheses[0].text == "a b c"
    assert segment.hypotheses[0].timings == (Timing(0, 1, 0.9), Timing(1, 1), Timing(2, 1))


def test_an_stm_utterance_is_never_cut(read, texts):
    utterances = ["0 4 <O> a { b / bee } c", "5 7 IGNORE_TIME_SEGMENT_IN_SCORING", "9 10 e"]
    stm = "".join(f"talk A speaker {utterance}\n" for utterance in utterances)
    corpus = read({"x.ctm": ctm(a=0, b=1, c=3, d=6, e=9)}, {"r.stm": stm})
    assert list(texts(corpus).values()) == [["a b c"], ["e"]]
    assert [segment.references for segment in corpus] == [("a b c",), ("e",)]


def test_recordings_meet_untimed_files_whole(read):
    (segment,) = read({"x.ctm": ctm(a=0, b=5)}, {"text": "talk A B\n"})
    assert (segment.id, segment.hypotheses[0].text, segment.references) == ("talk", "a b", ("A B",))


def test_text_output_has_a_line_for_each_recording(read):
    corpus = read({"x.ctm": ctm(a=0, b=5)})
    write_results(corpus, [Result(id=s.id, text=s.hypotheses[0].text) for s in corpus], "out.txt")
    assert Path("out.txt").read_text() == "talk\ta b\n"


def test_written_words_are_whole_timed_and_in_order(read):
    corpus = read({"x.ctm": "f 1 1 3 x\n"})
    words = (
        word("a", 1, 0.5),
        word(",", 3.5, 0.5, space="", confidence=0.25),
        word("b"),
        word("c", 2, 1),
        word("d", 1.9, 1),
    )
    write_results(corpus, [Result(id="f", text="a, b c d", words=words)], "out")
    assert Path("out").read_text().splitlines() == [
        "f 1 1.000 0.500 a, 0.2500",
        "f 1 1.500 0.500 b 0.5000",
        "f 1 2.000 1.000 c 0.5000",
        "f 1 2.000 0.900 d 0.5000",
    ]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"x.ctm": "f 1 0 1 a\nf 1 one 1 b"}, "line 2: this is not a line of CTM"),
        ({"x.ctm": "f 1 0 1 new york"}, "line 1: this is not a line of CTM"),
        ({"x.ctm": "f 1 0 1 a", "y.ctm": "f A 0 1 a"}, "the same name in every file"),
    ],
)
def test_faults_are_named(read, files, message):
    with pytest.raises(InputError, match=message):
        read(files)


def test_sclite_scores_a_rewritten_system_as_published(read, shared, needs):
    needs("sctk", "sctk")
    folder = shared / "formats" / "rover-ctm"
    corpus = read([folder / "sys1.ctm"])
    results = [Result(id=s.id, text=s.hypotheses[0].text, confidence=0.9) for s in corpus]
    write_results(corpus, results, "out.ctm")
    command = ["sctk", "sclite", "-r", folder / "ref.stm", "stm", "-h", "out.ctm", "ctm"]
    report = subprocess.check_output([*command, "-o", "sum", "stdout"], text=True)
    assert re.findall(r"[\d.]+", re.search("Sum/Avg.*", report)[0])[6] == "6.5"
