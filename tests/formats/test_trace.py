from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from fstcomb.errors import InputError
from fstcomb.formats.translations import nbest
from fstcomb.formats.translations.trace import (
    Traced,
    TracedPhrase,
    is_trace,
    read_trace,
    segment_xml,
    trace_output,
)
from fstcomb.text.files import TextFile

TESTS = Path(__file__).parent.parent
SAMPLE = TESTS / "samples" / "trace-1.xml"
SCHEMA = etree.XMLSchema(file=str(TESTS.parent / "docs" / "trace.xsd"))
# Laid out as the paper's Figure 2 is: no declaration, no version, and padding everywhere.
BARE = """<tr engine="XXX">
<s id="0"> <w> das </w><w> rote
</w><w> Haus </w></s>

<hyp r="0" c="1.25">
 <t>
<p al="0-0" cost="0.5"> the </p>
<p al="1-2" cost="0.75"> red house</p>
</t>
<sco>
3.5 0 -0.25
</sco>
</hyp>
</tr>
"""


def saved(tmp_path, text):
    (tmp_path / "A.xml").write_text(text, "utf-8")
    return TextFile(tmp_path / "A.xml")


def test_the_sample_of_version_1_is_valid_and_reads():
    SCHEMA.assertValid(etree.parse(SAMPLE))
    engine, (first, blank) = read_trace(TextFile(SAMPLE))
    assert (engine, len(first.words), blank.words, blank.hypotheses) == ("alder", 7, [], [])
    assert [(h.text, h.cost, h.scores) for h in first.hypotheses] == [
        ("The red seat is here.", 2.5, [-8.5, 6]),
        ("the red chair is already here .", 3, [-10, 7]),
    ]
    assert first.hypotheses[0].phrases[1:3] == [((2, 3), "red", 0.2), ((3, 4), "", None)]


def test_the_papers_own_form_is_valid_and_reads(tmp_path):
    SCHEMA.assertValid(etree.fromstring(BARE))
    file = saved(tmp_path, BARE)
    [segment] = read_trace(file).segments
    phrases = [((0, 1), "the", 0.5), ((1, 3), "red house", 0.75)]
    assert is_trace(file)
    assert segment[1:3] == (
        ["das", "rote", "Haus"],
        [("the red house", phrases, 1.25, [3.5, 0, -0.25])],
    )


def test_the_schema_refuses_a_phrase_without_a_span():
    assert not SCHEMA.validate(etree.fromstring(BARE.replace('al="0-0"', "")))


@pytest.mark.parametrize("line", ["<b>bold</b>", "<tr><td>a</td></tr>", "<!-- note --> text", "a"])
def test_a_translation_with_markup_is_no_trace(tmp_path, line):
    assert not is_trace(saved(tmp_path, line))


@given(st.lists(st.sampled_from(["a", "<w>", "&amp;", "]]>", "é", "|||", '"', "\x01"]), min_size=1))
def test_any_words_come_back(tmp_path_factory, words):
    path = tmp_path_factory.mktemp("trace") / "A.xml"
    phrases = [TracedPhrase((at, at + 1), word, 0.5) for at, word in enumerate(words)]
    with trace_output(path, "<&>", ["lm"]) as stream:
        stream.write(segment_xml(0, words, [Traced("".join(words), phrases, 1e-9, [2.0])]))
    SCHEMA.assertValid(etree.parse(path))
    engine, [(_, source, [hypothesis], _)] = read_trace(TextFile(path))
    kept = [word.replace("\x01", "\ufffd") for word in words]
    assert (engine, source, hypothesis.text) == ("<&>", kept, "".join(kept))
    assert [phrase.text for phrase in hypothesis.phrases] == kept


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1-2"', '"0-2"', "A.xml, line 5, segment 0: the spans 0-0 and 0-2 overlap"),
        ('"1-2"', '"1-3"', "A.xml, line 5, segment 0: the span 1-3 falls outside"),
        ('"1-2"', '"2-1"', "A.xml, line 5, segment 0: the span 2-1 ends before it starts"),
        ('"1-2"', '"-1-2"', "segment 0: '-1-2' is not a span"),
        ('"1.25"', '"nan"', "segment 0: 'nan' is not a number"),
        ("engine", 'version="2" engine', "has format version 2"),
        ("</tr>", "", "not well-formed"),
        ("tr", "doc", "starts with <doc>"),
    ],
)
def test_a_faulty_trace_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_trace(saved(tmp_path, BARE.replace(old, new)))


@pytest.mark.parametrize(
    "line",
    [
        "0 ||| the |0-0| red house |1-2|  ||| lm= -3 ||| -1",
        "0 ||| the |0-0,wa=0-0| red house |1-2,wa=0-0 1-1| ||| lm= -3 ||| -1",
        "0 ||| the red house ||| lm= -3 ||| -1 ||| 0=0 1-2=1-2",
    ],
)
def test_each_way_in_which_moses_gives_spans(tmp_path, line):
    [entry] = nbest.entries(saved(tmp_path, line))
    assert (entry.text, entry.phrases) == (
        "the red house",
        [((0, 1), "the"), ((1, 3), "red house")],
    )
