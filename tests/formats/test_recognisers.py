"""Each engine's file, made up after its maker's documentation, and always of the same speech."""

import json

import pytest

from fstcomb.errors import InputError

TEXT = "Hello, Zoë. We sail at 9."
WORDS = [
    ("Hello,", 0.0, 0.5, 1),
    ("Zoë.", 0.5, 1.0, 1),
    ("We", 2.0, 2.25, 2),
    ("sail", 2.25, 2.5, 2),
    ("at", 2.5, 2.75, 2),
    ("9.", 2.75, 3.5, 2),
]
TURNS = [("Hello, Zoë.", 0.0, 1.0, 1), ("We sail at 9.", 2.0, 3.5, 2)]


def each(make, rows=WORDS):
    return [make(*row) for row in rows]


def segments(word=None, **more):
    return [
        {"id": who, "start": start, "end": end, "text": f" {text}"}
        | ({"words": each(word, [w for w in WORDS if w[3] == who])} if word else {})
        | {key: value.format(who) for key, value in more.items()}
        for text, start, end, who in TURNS
    ]


def amazon_items(text, start, end, who):
    times = {"start_time": str(start), "end_time": str(end)}
    best = {"confidence": "0.5", "content": text.rstrip(",.")}
    yield times | {"type": "pronunciation", "alternatives": [best]}
    if text[-1] in ",.":
        yield {"type": "punctuation", "alternatives": [{"confidence": "0.0", "content": text[-1]}]}


def google_word(text, start, end, who):
    return {"word": text, "startTime": f"{start}s", "endTime": f"{end}s", "confidence": 0.5}


def google_results(word):
    return [
        {
            "alternatives": [
                {"transcript": text, "words": each(word, [w for w in WORDS if w[3] == n])}
            ]
        }
        for text, _, _, n in TURNS
    ]


def google_v2_word(text, start, end, who):
    found = {"word": text, "end_offset": f"{end}s", "speaker_label": str(who), "confidence": 0.5}
    return found | ({"start_offset": f"{start}s"} if start else {})


def nlp_row(text, start, end, who):
    token = text.rstrip(",.")
    return f"{token.lower()}|{who}|{start}|{end}|{text[len(token) :]}|{'UC' * text.istitle()}|[]\n"


def deepgram(*channels):
    def word(text, start, end, who):
        bare = text.lower().rstrip(",.")
        return {"word": bare, "punctuated_word": text, "start": start, "end": end} | (
            {"confidence": 0.5} | ({"speaker": who} if len(channels) == 1 else {})
        )

    bests = [{"transcript": " ".join(w[0] for w in c), "words": each(word, c)} for c in channels]
    return {"metadata": {}, "results": {"channels": [{"alternatives": [b]} for b in bests]}}


def running(words):
    tagged = each(lambda *word: google_word(*word) | {"speakerTag": word[3]}, words)
    return {"alternatives": [{"words": tagged}]}


# The file's name, its content, and which of word times, confidences and speakers it has.
FILES = [
    ("whisper.json", {"text": TEXT, "segments": segments(), "language": "en"}, ""),
    (
        "words.json",
        {
            "segments": segments(
                lambda t, s, e, _: {"word": f" {t}", "start": s, "end": e, "probability": 0.5}
            )
        },
        "tc",
    ),
    (
        "whisperx.json",
        {
            "segments": segments(
                lambda t, s, e, _: {"word": t, "start": s, "end": e, "score": 0.5}, speaker="{}"
            )
        },
        "tcs",
    ),
    (
        "api.json",
        {
            "text": TEXT,
            "segments": segments(),
            "words": each(lambda t, s, e, _: {"word": t.rstrip(",."), "start": s, "end": e}),
        },
        "t",
    ),
    ("hf.json", {"chunks": each(lambda t, s, e, _: {"text": t, "timestamp": [s, e]})}, "t"),
    (
        "cpp.json",
        {
            "transcription": [
                {"text": t, "offsets": {"from": int(s * 1000), "to": int(e * 1000)}}
                for t, s, e, _ in TURNS
            ]
        },
        "",
    ),
    (
        "amazon.json",
        {
            "jobName": "job",
            "results": {
                "transcripts": [{"transcript": TEXT}],
                "speaker_labels": {
                    "segments": [
                        {
                            "items": each(
                                lambda _, s, e, n: {"start_time": str(s), "speaker_label": n}
                            )
                        }
                    ]
                },
                "items": [item for items in each(amazon_items) for item in items],
            },
        },
        "tcs",
    ),
    ("google.json", {"results": google_results(google_word)}, "tc"),
    (
        "diarised.json",
        {"response": {"results": [*google_results(google_word), running(WORDS)]}},
        "tcs",
    ),
    ("running.json", {"results": [running(WORDS[:2]), running(WORDS)]}, "tcs"),
    ("google2.json", {"results": google_results(google_v2_word)}, "tcs"),
    ("deepgram.json", deepgram(WORDS), "tcs"),
    (
        "assembly.json",
        {
            "id": "7",
            "status": "completed",
            "text": TEXT,
            "words": each(
                lambda t, s, e, n: {
                    "text": t,
                    "start": s * 1e3,
                    "end": e * 1e3,
                    "confidence": 0.5,
                    "speaker": n,
                }
            ),
        },
        "tcs",
    ),
    (
        "seglst.json",
        [
            {"session_id": "m", "words": t, "start_time": s, "end_time": e, "speaker": n}
            for t, s, e, n in TURNS[::-1]
        ],
        "s",
    ),
    (
        "nemo.json",
        "".join(
            json.dumps({"audio_filepath": "m.wav", "offset": s, "duration": e - s, "pred_text": t})
            + "\n"
            for t, s, e, _ in TURNS
        ),
        "",
    ),
    ("whisper.tsv", "start\tend\ttext\n0\t1000\tHello, Zoë.\n2000\t3500\tWe sail at 9.\n", ""),
    ("seconds.csv", 'start,end,text\n0,1,"Hello, Zoë."\n2,3.5,We sail at 9.\n', ""),
    ("sheet.csv", "Monday\nText ;no;End;Start\nHello, Zoë.;1;1;0\nWe sail at 9.;2;3,5;2\n", ""),
    ("m.stm", "m 1 1 0 1 Hello, Zoë.\nm 1 2 2 3.5 We sail { at / by } 9.\n", "s"),
    (
        "rev.nlp",
        "token|speaker|ts|endTs|punctuation|case|tags\n" + "".join(each(nlp_row)),
        "ts",
    ),
    (
        "a.srt",
        "1\n00:00:00,000 --> 00:00:01,000\n[1]: {\\an8}<i>Hello,</i>\nZoë.\n\n"
        "2\n00:00:02,000 --> 00:00:03,500\n[2]: We sail at 9.\n",
        "s",
    ),
    (
        "a.vtt",
        "WEBVTT - a title\nKind: captions\n\nSTYLE\n::cue { color: red }\n\n"
        "first\n00:00.000 --> 00:01.000 align:start\n<v.loud 1>Hello, Zo&euml;.</v>\n\n"
        "NOTE not\nspoken\n\n"
        "second cue\n00:00:02.000 --> 00:00:03.500\n<v 2>We <c.x>sail</c> at 9.\n",
        "s",
    ),
    (
        "rolling.vtt",
        "WEBVTT\n\n00:00.000 --> 00:01.000\n \nHello,<00:00.500><c> Zoë.</c>\n\n"
        "00:01.000 --> 00:01.010\nHello, Zoë.\n \n\n"
        "00:02.000 --> 00:03.500\nHello, Zoë.\nWe<00:02.250><c> sail</c><00:02.500><c> at 9.</c>\n",
        "",
    ),
]


def saved(content):
    return content if isinstance(content, str) else json.dumps(content, indent=1)


@pytest.mark.parametrize(("name", "content", "has"), FILES, ids=[name for name, *_ in FILES])
@pytest.mark.parametrize("form", ["plain", "windows", "renamed"])
def test_words_times_confidences_and_speakers_are_kept(read, name, content, has, form):
    text = saved(content)
    if form == "renamed" and name != "m.stm":
        name = "out"
    corpus = read(
        {name: text.replace("\n", "\r\n").encode("utf-16") if form == "windows" else text}
    )
    assert " ".join(segment.hypotheses[0].text for segment in corpus) == TEXT
    clock = [word for place in corpus.places.values() for word in place.clock]
    assert [clock[0].start, clock[2].start, clock[-1].end] == pytest.approx([0, 2, 3.5])
    timings = [tuple(t) for segment in corpus for t in segment.hypotheses[0].timings]
    sure = 0.5 if "c" in has else None
    assert timings == [(start, end - start, sure) for _, start, end, _ in WORDS if "t" in has]
    names = [name for segment in corpus for own in segment.speakers for name in own.names]
    assert names == [str(who) for *_, who in WORDS if "s" in has]
    assert not read.warnings


def test_channels_take_turns_as_speakers(read):
    late = [("Fine.", 5, 6, 0)]
    (segment,) = read({"a.json": saved(deepgram(WORDS[:2] + late, WORDS[2:]))})
    assert segment.hypotheses[0].text == f"{TEXT} Fine."
    assert "".join(segment.speakers[0].names) == "0011110"


def test_a_word_that_whisperx_could_not_time_gets_its_gap(read):
    def word(text, start, end, who):
        return {"word": text} | ({} if text == "sail" else {"start": start, "end": end})

    (segment,) = read({"a.json": saved({"segments": segments(word)})})
    assert segment.hypotheses[0].timings[3][:2] == (2.25, 0.25)


def test_a_number_that_ends_a_cue_is_text(read):
    srt = "1\n00:00:00,000 --> 00:00:01,000\nin\n1999\n\n2\n00:00:01,000 --> 00:00:02,000\nor\n2020"
    (segment,) = read({"a.srt": srt})
    assert segment.hypotheses[0].text == "in 1999 or 2020"


def test_only_some_of_a_manifests_records_have_an_offset(read, texts):
    records = [{"text": "a cat"}, {"text": "a dog", "offset": 2}]
    lines = (json.dumps({"audio_filepath": "m.wav", "duration": 1} | record) for record in records)
    assert list(texts(read({"a.json": "\n".join(lines)})).values()) == [["a cat"], ["a dog"]]


@pytest.mark.parametrize("words", [[], [{"text": "a", "start": 0, "duration": 1}]])
def test_our_own_json_line_is_no_engines(read, words):
    record = {"id": "1", "text": "a", "is_new": False, "words": words}
    assert read({"a.jsonl": json.dumps(record)}).format == "jsonl"


@pytest.mark.parametrize("offset", [{}, {"offset": 0}])
def test_beside_nemos_prediction_the_text_is_the_reference(read, offset):
    record = {"audio_filepath": "a.wav", "duration": 1, "text": "a cat", "pred_text": "a cap"}
    (segment,) = read({"a.jsonl": json.dumps(record | offset)})
    assert (segment.id, segment.hypotheses[0].text) == ("a.wav", "a cap")
    assert segment.references == ("a cat",)


def test_a_tables_utterances_of_one_recording_are_no_samples(read, texts):
    table = "recording,start,text\nm,0,a cat\nm,5,a dog\n"
    assert texts(read({"a.csv": table})) == {"m:0": ["a cat"], "m:5": ["a dog"]}


def test_each_anonymous_answer_has_a_vote(read):
    (segment,) = read({"a.csv": "task,worker,text\n1,ann,a cat\n1,,a cap\n1,,a cap\n"})
    assert [(h.text, h.share) for h in segment.hypotheses] == [("a cat", 1), *[("a cap", 1)] * 2]
    assert "without a system, as in line 3" in read.warnings


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", {"audio_url": "u", "status": "error", "error": "no audio"}, "no audio"),
        ("a.json", {"audio_url": "u", "status": "queued"}, "its status is 'queued'"),
        ("a.json", {"segments": [{"start": "soon", "end": 1, "text": "a"}]}, "not Whisper's"),
        ("a.json", {"results": {"channels": [{}]}}, "'alternatives' is missing"),
        ("a.srt", "1\n00:00:00,000 --> 00:00:01,000\na\n\n2\n0:1 --> 0:2\nb", "line 6: the times"),
        ("a.srt", "just text", "line 1: the times"),
        ("a.nlp", "token|speaker|ts\na|1|soon", "line 2: this is not a row"),
        ("a.tsv", "start\tend\ttext\n0\t1\ta\nx\t2\tb", "line 3: this is not a row"),
        ("a.ctm", "m 1 5 -3 a", "ends 3 seconds before it starts"),
    ],
)
def test_faults_are_named(read, name, content, message):
    with pytest.raises(InputError, match=message):
        read({name: saved(content)})
