import csv
import json
import math
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.writing import output_format, write_results
from fstcomb.text.results import Alternative, Candidate, Result, Word
from fstcomb.text.segments import Segment

AWKWARD = [
    *["x [65]", "<eps>", "<epsilon>", "<unk>", "</s>", "\\", "|||", "|0-1|", "&#124;", "*EPS*"],
    *["(u1)", "</seg>", "&amp;", "&", "]]>", '"', '""', "'", ",", ";", "=1+1", "'=", "-", ";;"],
    *["猫", "é", "a", "id", "text", "7", "{", "```", "￭", '["a", "b"]'],
]
WORD = st.sampled_from(AWKWARD) | st.text(
    st.characters(categories=["L", "N", "P", "S"]), min_size=1
)
TEXT = st.lists(WORD, max_size=5).map(" ".join)
TEXTS = st.lists(TEXT, min_size=1, max_size=4)
FORMATS = [
    "text",
    "tsv",
    "csv",
    "jsonl",
    "kaldi",
    "trn",
    "nbest",
    "plf",
    "sgml",
    "nist-xml",
    "wmt-xml",
]
in_one_folder = settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40
)


def write(results, format, destination="out"):
    corpus = Corpus(
        segments=[Segment(r.id, ()) for r in results], systems=(), format="text", has_ids=True
    )
    write_results(corpus, results, destination, format)


def numbered(lines):
    return [Result(id=f"u{number}", text=text) for number, text in enumerate(lines)]


@pytest.mark.parametrize("format", FORMATS)
@in_one_folder
@given(lines=TEXTS)
@example(lines=AWKWARD)
@example(lines=[""])
def test_text_and_ids_come_back(read, texts, format, lines):
    write(results := numbered(lines), format)
    found = texts(read(["out"], format=format))
    assert list(found.values()) == [[line] for line in lines]
    assert format in ("text", "nbest", "plf") or list(found) == [result.id for result in results]


@pytest.mark.parametrize("format", FORMATS)
def test_what_we_write_is_recognised(read, texts, format):
    write(numbered(["a cat", "", "a dog"]), format, "out.gz")
    corpus = read(["out.gz"])
    assert corpus.format == format
    assert list(texts(corpus).values()) == [["a cat"], [""], ["a dog"]]


@pytest.mark.parametrize("format", FORMATS)
def test_a_line_break_never_adds_a_segment(read, texts, format):
    write(numbered(["a\nb\r\nc\td\u2028e\rf\x0cg", "h"]), format)
    found = texts(read(["out"], format=format)).values()
    assert [text.split() for (text,) in found] == [list("abcdefg"), ["h"]]


@pytest.mark.parametrize("format", ["nbest", "plf"])
@in_one_folder
@given(scores=st.dictionaries(TEXT, st.floats(-9, 9), min_size=1, max_size=5))
def test_candidates_come_back_as_shares(read, format, scores):
    candidates = tuple(Candidate(text=text, score=score) for text, score in scores.items())
    write([Result(id="1", text="", candidates=candidates)], format)
    (segment,) = read(["out"], format=format)
    total = sum(map(math.exp, scores.values()))
    expected = {text: math.exp(score) / total for text, score in scores.items()}
    assert {h.text: h.share for h in segment.hypotheses} == pytest.approx(expected, rel=1e-3)


@in_one_folder
@given(
    st.lists(
        st.tuples(
            WORD.filter(lambda w: " " not in w and w != "@"), st.integers(0, 99), st.integers(0, 99)
        ),
        min_size=1,
    )
)
def test_ctm_comes_back(read, words):
    start, lines = 0, []
    for text, step, confidence in words:
        start += step
        lines.append(f"f 1 {start / 100:.3f} 0.200 {text} {confidence / 100:.4f}\n")
    corpus = read({"in.ctm": "".join(lines)})

    def result(segment):
        (said,) = segment.hypotheses
        pairs = zip(said.text.split(), said.timings, strict=True)
        found = (
            Word(text=w, space=" ", systems=(), alternatives=(), **t._asdict()) for w, t in pairs
        )
        return Result(id=segment.id, text=said.text, words=tuple(found))

    write_results(corpus, map(result, corpus), "out")
    assert Path("out").read_text() == "".join(lines)


def test_a_spreadsheet_runs_no_cell(tmp_path):
    write(numbered(["=1+1", "+1", "-1", "@SUM(A1)", "a;=1", "fine"]), "csv", tmp_path / "out")
    with (tmp_path / "out").open(encoding="utf-8-sig", newline="") as stream:
        cells = [row["text"] for row in csv.DictReader(stream)]
    assert cells == ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "a;=1", "fine"]
    assert '"a;=1"' in (tmp_path / "out").read_text()


def test_json_has_every_field(tmp_path):
    other = {"text": "the", "systems": ["y"], "share": 0.25}
    word = {
        "text": "a",
        "space": "",
        "systems": ["x"],
        "confidence": 0.75,
        "start": 0,
        "duration": 1,
    }
    words = (Word(alternatives=(Alternative(**other),), **word),)
    write([Result(id="1", text="a", confidence=0.5, words=words)], "jsonl", tmp_path / "out")
    assert json.loads((tmp_path / "out").read_text()) == {
        "id": "1",
        "text": "a",
        "confidence": 0.5,
        "is_new": False,
        "words": [word | {"alternatives": [other]}],
    }


@pytest.mark.parametrize(
    ("given", "has_ids", "destination", "expected"),
    [
        ("text", False, "-", "text"),
        ("text", False, "out.de", "text"),
        ("text", False, "out.jsonl.gz", "jsonl"),
        ("nbest", False, "-", "text"),
        ("csv", True, "-", "tsv"),
        ("csv", True, "out.txt", "tsv"),
        ("kaldi", True, "out.txt", "kaldi"),
        ("ctm", True, "-", "tsv"),  # It has no times here.
        ("sgml", True, "-", "sgml"),
        ("sgml", True, "out.xml", "nist-xml"),
        ("wmt-xml", True, "out.txt", "text"),
    ],
)
def test_the_default_format(given, has_ids, destination, expected):
    corpus = Corpus(segments=[], systems=(), format=given, has_ids=has_ids)
    assert output_format(corpus, destination).name == expected


@pytest.mark.parametrize(
    ("format", "message"), [("ctm", "needs the words' times"), ("trn", "allows no ' '")]
)
def test_what_a_format_cannot_hold_writes_nothing(tmp_path, format, message):
    with pytest.raises(InputError, match=message):
        write([Result(id="a b", text="c")], format, tmp_path / "out")
    assert not list(tmp_path.iterdir())
