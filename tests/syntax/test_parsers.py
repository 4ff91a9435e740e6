import sys

import pytest

from fstcomb.errors import InputError, InputWarning
from fstcomb.syntax import parsers
from fstcomb.syntax.parsers import Parser, english_parser
from fstcomb.syntax.parsers.sentences import sentence_spans
from fstcomb.syntax.trees import constituents

AWKWARD = [
    "!quit",
    "% not a comment",
    "",
    "He said (twice): “it's [65] {name} <eps> | \\ $5km.” Then  he left.",
    "猫 sat on the café's mat",
    "so " * 150,
]


@pytest.fixture(params=["spacy", "link-grammar", "udpipe"])
def parser(request, needs):
    if request.param == "udpipe":
        return Parser(f"udpipe:{request.getfixturevalue('tiny_udpipe')}")
    if request.param == "spacy":
        return english_parser()
    needs("link-parser", "link-grammar")
    return Parser("link-grammar")


def test_no_character_is_lost_or_changed(parser):
    for line, parse in zip(AWKWARD, parser.parse(AWKWARD), strict=True):
        assert "".join(parse.tree.words()) == "".join(line.split())
        assert [word.word for word in parse.dependencies] == parse.tree.words()


def test_given_tokens_are_kept(parser):
    lines = ["i don't like U.S. well-being ( yet ) .", "我们 喜欢 猫 。"]
    parses = parser.parse(lines, tokenised=True)
    assert [parse.tree.words() for parse in parses] == [line.split() for line in lines]


@pytest.mark.parametrize("parser", ["spacy", "link-grammar"], indirect=True)
def test_english_parsers_find_the_phrases(parser):
    (parse,) = parser.parse(["The dog chased a cat."])
    found = {(start, end, node.label) for start, end, node in constituents(parse.tree)}
    assert found >= {(0, 2, "NP"), (2, 5, "VP"), (3, 5, "NP"), (2, 3, "VBD")}


def test_every_parser_gives_best_trees_over_the_given_words(parser):
    lines = [*AWKWARD, "the well - known men , " * 9 + "left ."]
    for line, trees in zip(lines, parser.best_trees(lines, 3), strict=True):
        assert trees or not line
        assert all(tree.words() == line.split() for tree in trees)


@pytest.mark.parametrize("parser", ["link-grammar"], indirect=True)
def test_link_grammar_ranks_distinct_trees(parser):
    line = "he saw the man on the hill with a telescope ."
    [[best]], [several] = parser.best_trees([line]), parser.best_trees([line], 3)
    assert len(set(several)) == 3
    assert several[0] == best


def test_a_line_is_parsed_once(parser, monkeypatch):
    (first,) = parser.parse(["A dog barked."])
    monkeypatch.setattr(parsers._adapter(parser.name), "parse", pytest.fail)
    assert [parse.tree for parse in parser.parse(["A  dog barked. "])] == [first.tree]


def test_a_broken_cache_costs_only_a_warning(cache):
    cache.mkdir()
    (cache / "parses-1.sqlite").write_text("not a database")
    with pytest.warns(InputWarning, match="FSTCOMB_CACHE"):
        (parse,) = english_parser().parse(["Dogs bark"])
    assert parse.tree.words() == ["Dogs", "bark"]


def test_trees_from_files_are_found_by_their_text(tmp_path):
    (tmp_path / "a.ptb").write_text("(S (VB Do) (RB n't) (. .))\n(S (`` ``) (VB go))\n")
    parser = Parser(f"trees:{tmp_path}")
    (parse,) = parser.parse(["don't. “Go"], tokenised=True)
    assert str(parse.tree) == "(ROOT (S (VB don't.)) (S (`` “Go)))"
    with pytest.raises(InputError, match="no tree for: Stop"):
        list(parser.parse(["Stop"]))


@pytest.mark.parametrize(
    ("name", "fix"),
    [
        ("stanford", "spacy:MODEL, link-grammar"),
        ("spacy", "spacy:MODEL, link-grammar"),
        ("spacy:xx_none", "python -m spacy download xx_none"),
        ("link-grammar", "apt-get install link-grammar"),
        ("udpipe:any", r"pip install '.\[udpipe\]'"),
    ],
)
def test_what_is_missing_names_its_fix(name, fix, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "ufal", None)
    monkeypatch.delitem(sys.modules, "fstcomb.syntax.parsers.udpipe", raising=False)
    monkeypatch.setattr(parsers, "_adapter", parsers._adapter.__wrapped__)
    with pytest.raises(InputError, match=fix):
        Parser(name)


def test_sentences_end_at_full_stops_but_not_after_titles():
    words = ["Dr", ".", "Li", "left", ".", "”", "He", "ran", "!", "and", "hid", ".", "好", "。"]
    assert sentence_spans(words) == [(0, 6), (6, 12), (12, 14)]
