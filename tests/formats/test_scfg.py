import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.errors import InputError
from fstcomb.formats.annotations.pharaoh import parse_links, read_alignments
from fstcomb.formats.models.phrase_table import Gap, TranslationRule, escape_word, unescape_word
from fstcomb.formats.models.scfg import STYLES, read_rules, write_rules

AWKWARD = ("|||", "[X]", "[X,1]", "[X][X]", "&amp;", "&", "a b", "<s>", "\\", "#")
NP, COMMA = Gap("NP", 0), Gap(",", 1)


def read(tmp_path, text):
    (tmp_path / "rules").write_text(text, "utf-8")
    return list(read_rules(tmp_path / "rules"))


@pytest.mark.parametrize(
    "line",
    [
        "[X][NP] de [X][,] [X] ||| [X][,] 's [X][NP] [S] ||| 0.5 ||| 0-2 1-1 2-0 ||| 1 1",
        "[S] ||| [NP,1] de [,,2] ||| [,,2] 's [NP,1] ||| 0.6931472 ||| 1-1",
        "[S] ||| [NP,2] de [,,1] ||| [1] &apos;s [2] ||| tm0=-0.6931472 ||| 1-1",
        "(S [NP] (P de) [,]) ||| [2] 's [1] ||| tm0=-0.6931472 ||| 1-1",
    ],
)
def test_every_format_gives_the_same_rule(tmp_path, line):
    half = pytest.approx({"tm0": math.log(0.5)})
    assert read(tmp_path, line) == [
        TranslationRule((NP, "de", COMMA), (COMMA, "'s", NP), half, ((1, 1),), "S")
    ]


@pytest.mark.parametrize("style", STYLES)
def test_markup_in_words_stays_text(tmp_path, style):
    gaps = () if style == "phrases" else (NP, COMMA)
    rule = TranslationRule(
        (*AWKWARD, *gaps), (*AWKWARD, *gaps[::-1]), {"tm0": -1.5, "tm1": 0}, ((0, 1),)
    )
    write_rules([rule], tmp_path / "out.gz", style)
    [found] = read_rules(tmp_path / "out.gz")
    assert found == rule._replace(scores=pytest.approx(rule.scores, abs=1e-5))


@given(st.text("&#;amp1[| \n", min_size=1))
def test_escaping_is_lossless(word):
    assert unescape_word(escape_word(word)) == word
    assert len(escape_word(word).split()) == 1


def test_real_files_are_read_whole_and_written_back(shared, tmp_path):
    paths = [*shared.glob("formats/scfg/*"), *shared.glob("formats/moses-phrase-table/*")]
    assert len(paths) == 11
    for path in paths:
        rules = list(read_rules(path))
        assert len(rules) == len(path.read_bytes().splitlines())
        write_rules(rules, tmp_path / "out", "cdec")
        again = read_rules(tmp_path / "out")
        assert [r._replace(scores=pytest.approx(r.scores, rel=1e-5)) for r in again] == rules


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("a ||| b ||| 1\nplain text", "line 2: this is not a rule"),
        ("a ||| b ||| -2", "negative"),
        ("a ||| b ||| nan", "not a score"),
        ("a ||| b ||| 1 ||| 0-1", "outside the rule"),
        ("[X] ||| a [X,1] ||| [X,2] ||| 1", "do not pair up"),
        ("[X] ||| [X,1] [X,1] ||| [X,1] ||| 1", "do not pair up"),
        ("a [X][X] [X] ||| [X][X] [X] ||| 1 |||", "do not pair up"),
        ("[X] ||| ||| b ||| 1", "source side is empty"),
    ],
)
def test_bad_rules(tmp_path, text, problem):
    with pytest.raises(InputError, match=problem):
        read(tmp_path, text)


def test_links(shared):
    assert parse_links("1-0 0?1 2p2 0-0", "") == (((0, 0), (1, 0)), ((0, 1), (2, 2)))
    gold = list(read_alignments(shared / "bitext-fr-en/hand.align"))
    assert [sum(map(len, kind)) for kind in zip(*gold, strict=True)] == [4038, 13400]
    with pytest.raises(InputError, match="here: '1:2' is not a link"):
        parse_links("1:2", "here")
