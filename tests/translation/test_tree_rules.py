"""String-to-tree rules against their definitions, worked out by brute force."""

import math
import tempfile
from collections import Counter, defaultdict
from itertools import combinations, count, pairwise, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.formats.models.phrase_table import Gap
from fstcomb.syntax.trees import constituents
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.decoder import Translation
from fstcomb.translation.rules import RuleStore
from fstcomb.translation.trees import extraction
from fstcomb.translation.trees.extraction import Limits, extract_rules
from fstcomb.translation.trees.shapes import target_tree
from tests.brackets import read_tree

ALL = Limits(99, 99, 99, 99)
MINIMAL = ALL._replace(phrase=0, composed=1)


@st.composite
def trees(draw, words, labels, widest):
    if len(words) == 1 and draw(st.integers(0, 3)):
        return Tree(next(labels), word=words[0])
    inner = st.sets(st.integers(1, max(len(words) - 1, 1)), min_size=1, max_size=widest - 1)
    cuts = [0, *sorted(draw(inner) if len(words) > 1 else ()), len(words)]
    parts = (words[a:b] for a, b in pairwise(cuts))
    return Tree(next(labels), tuple(draw(trees(part, labels, widest)) for part in parts))


@st.composite
def pairs(draw, widest=2):
    """Each word and each label is unlike any other, so that a rule shows where it came from."""
    source, target = ([f"{side}{n}" for n in range(draw(st.integers(1, 7)))] for side in "fe")
    link = st.tuples(st.integers(0, len(source) - 1), st.integers(0, len(target) - 1))
    tree = draw(trees(target, (f"N{n}" for n in count()), widest))
    return source, sorted(draw(st.sets(link, min_size=1, max_size=6))), tree


@st.composite
def corpora(draw):
    """Few words and labels, so that rules recur. Each pair has a tree from two parsers."""
    found = []
    for source, links, tree in draw(st.lists(pairs(), min_size=1, max_size=4)):
        upper, lower = (
            [draw(st.sampled_from(letters)) for _ in side]
            for letters, side in (("ab", source), ("xy", tree.words()))
        )
        labels = (draw(st.sampled_from("AB")) for _ in count())
        found.append((upper, links, *([draw(trees(lower, labels, 3))] for _ in "12")))
    return found


def extracted(corpus, limits=ALL):
    """Take a source, links, and a list of trees from each parser, for each pair."""
    sources, links, *parsers = zip(*corpus, strict=True)
    bitext = Bitext.of(sources, [best[0].words() for best in parsers[0]], links)
    with tempfile.TemporaryDirectory() as scratch:
        given = zip(*parsers, strict=True)
        return extract_rules(bitext, given, len(parsers), Path(scratch, "rules"), limits)


def minimal_rules(source, links, tree):
    store = extracted([(source, links, [tree])], MINIMAL)
    return store, {rule.label: (number, rule) for number, rule in enumerate(store)}


def spelled(rule):
    return rule.label, *(tuple(getattr(s, "label", s) for s in side) for side in rule[:2])


def counts(store):
    return {spelled(rule): -math.log(rule.scores["rare"]) for rule in store}


@given(pairs())
def test_the_frontier_set_is_that_of_the_definition(pair):
    _, links, tree = pair
    frontier = set()
    for start, end, node in constituents(tree):
        span = {i for i, j in links if start <= j < end}
        complement = {i for i, j in links if not start <= j < end}
        if span and complement.isdisjoint(range(min(span), max(span) + 1)):
            frontier.add(node.label)
    store, rules = minimal_rules(*pair)
    assert set(rules) == frontier
    assert len(store) == len(frontier)


@given(pairs(widest=3))
def test_minimal_rules_rebuild_the_tree_and_the_source(pair):
    source, _, tree = pair
    store, rules = minimal_rules(*pair)
    steps = []

    def derive(label):
        number, rule = rules.pop(label)
        parts = {gap: derive(gap.label) for gap in rule.target if isinstance(gap, Gap)}
        steps.append([0, number, 0, 0, 0, 0])
        return [word for symbol in rule.source for word in parts.get(symbol, [symbol])]

    assert derive(tree.label) == source
    assert not rules
    translation = Translation([], np.zeros(0), 0, np.array(steps))
    assert target_tree(store, translation) == Tree(ROOT, (tree,))


@given(pairs())
def test_compositions_are_those_of_two_or_three_minimal_rules(pair):
    minimal = {label: spelled(rule) for label, (_, rule) in minimal_rules(*pair)[1].items()}

    def grown(rules):
        return {
            (root, *(sum((new if s == gap else (s,) for s in old), ()) for old, new in both))
            for root, *sides in rules
            for gap in set(sides[0]) & set(minimal)
            for both in [list(zip(sides, minimal[gap][1:], strict=True))]
        }

    ones = set(minimal.values())
    store = extracted([(*pair[:2], [pair[2]])], ALL._replace(phrase=0))
    composed = grown(ones) | grown(grown(ones))
    abstract = {rule for rule in composed if len(rule[1]) > 2 and set(rule[1]) <= set(minimal)}
    assert set(map(spelled, store)) == ones | composed - abstract


@given(pairs())
def test_each_phrase_pair_has_a_tree_rule_and_can_be_used_alone(pair):
    source, links, tree = pair
    store = extracted([(source, links, [tree])], ALL._replace(composed=1))
    phrases = {rule[:2] for rule in store if not any(isinstance(s, Gap) for s in rule.source)}
    for start, end in combinations(range(len(source) + 1), 2):
        inside = [j for i, j in links if start <= i < end]
        if inside and all(start <= i < end for i, j in links if min(inside) <= j <= max(inside)):
            words = {*source[start:end], *tree.words()[min(inside) : max(inside) + 1]}
            holders = [r for r in store if words <= {*r.source, *r.target} and r.label != "@"]
            assert holders
            assert any(upper == tuple(source[start:end]) for upper, _ in phrases)


def test_a_phrase_that_is_no_constituent_gets_a_variable_beside_it():
    tree = read_tree("(S (NP (PRP he)) (VP (VBD met) (NP (NNS friends))))")
    store = extracted([(["他", "见", "了", "朋友"], [(0, 0), (1, 1), (3, 2)], [tree])], Limits())
    rules = {spelled(rule): rule for rule in store}
    assert rules["S", ("他", "见", "了", "NP"), ("he", "met", "NP")].links == ((0, 0), (1, 1))
    assert ("VP", ("VBD", "了", "NP"), ("VBD", "NP")) in rules
    assert ("VBD", ("见", "了"), ("met",)) in rules
    assert rules["@", ("他", "见"), ("he", "met")].scores["parser1"] == 0
    assert ("NNS", ("X",), ("X",)) in rules


@settings(max_examples=20)
@given(corpora())
def test_each_probability_sums_to_one(corpus):
    sums, bare = defaultdict(float), {}
    for rule in extracted(corpus):
        source, target = (tuple(getattr(s, "number", s) for s in side) for side in rule[:2])
        givens = {"root": rule.label, "source": source, "target": spelled(rule)[::2]}
        for name, value in givens.items():
            sums[name, value] += math.exp(rule.scores[f"given_{name}"])
        bare[source, target] = rule.scores
    for (source, target), scores in bare.items():
        sums["tm2", source] += math.exp(scores["tm2"])
        sums["tm0", tuple(s if isinstance(s, str) else 0 for s in target)] += math.exp(
            scores["tm0"]
        )
    assert list(sums.values()) == pytest.approx([1] * len(sums), abs=1e-4)


@settings(max_examples=20)
@given(corpora())
def test_a_count_is_the_share_of_parsers_that_find_the_rule_in_each_pair(corpus):
    def keyed(store):  # The rules for unknown words depend on the whole bitext.
        return {(r.label, *r[:2]): r.scores for r in store if r.source != (Gap("X", 0),)}

    expected, finders = Counter(), defaultdict(set)
    for (source, links, *best), parser in product(corpus, (0, 1)):
        for key in keyed(extracted([(source, links, best[parser])])):
            expected[key] += 1 / 2
            finders[key] |= {parser} if key[0] != "@" else set()
    found = keyed(extracted(corpus))
    assert {key: -math.log(s["rare"]) for key, s in found.items()} == pytest.approx(expected)
    for key, scores in found.items():
        assert {n for n in (0, 1) if scores[f"parser{n + 1}"]} == finders[key]


def test_a_parser_divides_its_share_among_its_best_trees():
    one, two, three = (Tree(label, word="x") for label in "ABC")
    store = extracted([(["a"], [(0, 0)], [one, two], [one], [three])], MINIMAL)
    found = {label: count for (label, *_), count in counts(store).items()}
    assert found == pytest.approx({"A": 1 / 2, "B": 1 / 6, "C": 1 / 3})


@settings(max_examples=20)
@given(corpora())
def test_buckets_and_batches_leave_no_mark(corpus):
    whole = list(extracted(corpus))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(extraction, "_BUCKET_WORDS", 2)
        patch.setattr(extraction, "_BATCH_TREES", 1)
        assert list(extracted(corpus)) == whole


@given(pairs())
def test_lexical_weights_are_those_of_the_phrase_table(pair):
    source, links, tree = pair
    table = {
        rule[:2]: rule for rule in RuleStore.extract(Bitext.of([source], [tree.words()], [links]))
    }
    shared = [(r, table[r[:2]]) for r in extracted([(source, links, [tree])]) if r[:2] in table]
    assert shared
    for ours, theirs in shared:
        assert ours.links == theirs.links
        for name in ("tm1", "tm3"):
            assert ours.scores[name] == pytest.approx(theirs.scores[name], abs=1e-4)


def test_heads_take_their_right_neighbours_first_and_punctuation_last():
    tree = read_tree("(VP (RB often) (VB send) (NP (NN it)) (RB back) (. .))")
    store = extracted([(list("abcde"), [(n, n) for n in range(5)], [tree])], MINIMAL)
    sides = {" ".join(target) for _, _, target in map(spelled, store) if len(target) > 1}
    assert sides == {"VB NP", "@VP RB", "RB @VP", "@VP ."}
