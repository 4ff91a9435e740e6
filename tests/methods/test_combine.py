"""The library, and the awkward segments that break combiners."""

import pickle
import random
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fstcomb
from fstcomb import InputError

METHODS = [{}, {"method": "select"}, {"method": "vote"}, {"preset": "jhu"}, {"rerank": False}]


def one(*texts, **options):
    return fstcomb.combine([[text] for text in texts], **options)[0]


def test_the_demo_gives_the_reference_that_no_system_wrote(demo):
    results = fstcomb.combine({path.stem: path.read_text("utf-8").splitlines() for path in demo})
    assert [r.text for r in results] == (demo[0].parents[1] / "reference.txt").read_text(
        "utf-8"
    ).splitlines()
    assert [r.is_new for r in results] == [True] * 7 + [False]
    assert pickle.loads(pickle.dumps(results)) == results


@pytest.mark.parametrize("options", METHODS)
def test_empty_lines_abstain(options):
    assert one("", " ", "", **options).text == ""
    assert one("", "", None, "real text", "", **options).text == "real text"
    assert one("", "", "one", "two", **options).text in ("one", "two")


@pytest.mark.parametrize("options", METHODS)
@given(
    line=st.text(min_size=1).filter(lambda s: s.strip() and s[-1] not in "\r\n"),
    count=st.integers(1, 3),
)
def test_an_agreed_line_comes_back_byte_for_byte(options, line, count):
    result = one(*[line] * count, **options)
    assert result.text == line
    assert "".join(word.space + word.text for word in result.words) == line.rstrip()


@pytest.mark.parametrize("options", [{}, {"method": "vote"}, {"rerank": False}])
def test_special_symbols_are_plain_text(options):
    line = "x [65] <eps> <epsilon> <unk> </s> <cut> \\ ||| ￭ stays {} here and {} there"
    assert one(
        line.format("A", "Z"), line.format("Z", "B"), line.format("A", "B") + " too", **options
    ).text.startswith(line.format("A", "B"))


@pytest.mark.parametrize("method", ["network", "select", "vote"])
@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["the cat sat", "the big cat sat", "the cat sat"], "the cat sat"),
        (["Hello, world.", "Hello world", "Hello, world."], "Hello, world."),
        (["go on now", "go on", "go on now", "go on", "go on"], "go on"),
        (["a cat sat", "the cat sat", "the big cat sits"], "the cat sat"),
    ],
)
def test_in_a_lone_short_segment_the_majority_wins(method, texts, expected):
    assert one(*texts, method=method).text == expected


def test_unicode_forms_and_quote_styles_vote_together():
    composed = "She said “café” twice"
    decomposed = unicodedata.normalize("NFD", 'She said "café" twice')
    result = one("She said tea twice", composed, decomposed)
    assert result.text in (composed, decomposed)
    assert result.words[3].systems == ("system2", "system3")


def test_a_pair_of_quotes_has_one_style():
    text = one(
        "Er sagte „ja“ dazu",
        "Er sagte „ja dazu",
        "Er sagte „ja dazu",
        'Er sagte "ja" dazu',
        'Er sagte "ja" dazu',
        'Er sagte ja" dazu',
    ).text
    assert text in ("Er sagte „ja“ dazu", 'Er sagte "ja" dazu')


def test_case_and_spacing_are_voted_word_by_word():
    texts = [
        "the mayor of Paris, he said",
        "The mayor of paris, he said",
        "The mayor of Paris , he said",
    ]
    assert one(*texts).text == "The mayor of Paris, he said"
    assert one(*texts, lowercase=True).text == "the mayor of paris, he said"


def test_a_word_that_comes_first_gets_a_capital():
    texts = ["Well the dog ran", "So the dog ran", "Then the dog ran", "Dog ran"]
    result = one(*texts, require="the", forbid=["well", "so", "then"], well_formed=False)
    assert result.text == "The dog ran"


def test_chinese_is_spliced_without_spaces():
    texts = "我今天去学校里上课。", "我明天去学校里看书。", "我今天去公园里看书。"
    assert one(*texts).text == "我今天去学校里看书。"


def test_select_returns_a_line_as_it_was_written():
    texts = ["the  Cat sat down ", "a cat sat down", "the cat sits down"]
    assert one(*texts, method="select").text == texts[0]


def test_a_runaway_is_set_aside():
    result = one("the cat sat", "the cat " + "and so on " * 1700, "the cat sat down")
    assert result.set_aside == ("system2",)
    assert result.text.startswith("the cat sat")


def test_a_loop_inside_one_word_does_not_win():
    assert one("it is fine", "it is fine too", "it is " + "ha" * 5000).text.startswith("it is fine")


def test_the_limits_are_refused():
    with pytest.raises(InputError, match="1,000"):
        one(*map(str, range(1001)))
    with pytest.raises(InputError, match="100,000"):
        one(" ".join(map(str, range(100_001))), " ".join(map(str, range(100_002))))


@pytest.mark.parametrize("options", [{}, {"method": "vote"}, {"rerank": False}])
def test_a_document_on_one_line_is_mended_all_along(options):
    chance = random.Random(0)
    truth = ["".join(chance.choices("abcdefgh", k=5)) + "." * (at % 17 == 16) for at in range(1500)]
    systems = [
        ["wrong" if at % 15 == 3 * n and at % 17 != 16 and at else w for at, w in enumerate(truth)]
        for n in range(5)
    ]
    del systems[0][400:700]
    result = one(*map(" ".join, systems), **options)
    assert result.text == " ".join(truth)
    assert "".join(word.space + word.text for word in result.words) == result.text


def test_a_long_digression_in_a_document_is_outvoted():
    document, digression = (" ".join(f"{letter}{at}" for at in range(3000)) for letter in "ab")
    assert one(f"{document} {digression}", document, document).text == document


def test_provenance_names_writers_and_alternatives():
    result = fstcomb.combine(
        {"a": ["the cat sat"], "b": ["the dog sat"], "c": ["the cat sat"], "d": ["the sat"]}
    )[0]
    the, cat, _ = result.words
    assert (the.systems, cat.systems) == (("a", "b", "c", "d"), ("a", "c"))
    assert {(other.text, other.systems) for other in cat.alternatives} == {
        ("dog", ("b",)),
        ("", ("d",)),
    }
    assert 0 < cat.confidence < the.confidence < 1
    assert one("the cat sat", "a dog stood", "my bird flew").confidence < result.confidence


def test_nbest_is_distinct_and_falling():
    result = one("a cat sat", "the cat sat", "the cat sits", nbest=4, splice="free")
    texts, scores = zip(*((c.text, c.score) for c in result.candidates), strict=True)
    assert (texts[0], len(set(texts))) == (result.text, 4)
    assert list(scores) == sorted(scores, reverse=True)


@pytest.mark.parametrize(
    ("systems", "options", "message"),
    [
        (["a cat", "the cat"], {}, "found str where a list belongs"),
        ([["a", "b"], ["a"]], {}, "system2  1 segments"),
        ([[1], ["a"]], {}, "system1, segment 1: found int"),
        ([], {}, "no systems"),
        ([["a"]], {"method": "best"}, "network, select"),
        ([["a"]], {"alpha": 0.5}, "--method vote"),
        ([["a"]], {"glossary": {"x": "y"}}, "--source"),
        ([["a"]], {"lm": "nowhere.arpa"}, "does not exist"),
    ],
)
def test_bad_input_is_explained(systems, options, message):
    with pytest.raises(InputError, match=message):
        fstcomb.combine(systems, **options)
