import math
from collections import Counter, defaultdict
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.formats.models.phrase_table import Gap
from fstcomb.formats.models.scfg import read_rules
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.rules import RuleStore

SOURCE, TARGET = "abcdefg", "TUVWXYZ"
links = st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=3) | st.permutations(
    range(7)
).map(lambda order: set(list(enumerate(order))[1:]))


def blocks(links, longest):
    """Every pair of spans that holds a link, and that no link leaves."""
    spans = [range(i, j) for i, j in combinations(range(8), 2) if j - i <= longest]
    return [
        (upper, lower)
        for upper, lower in product(spans, spans)
        if any(i in upper for i, _ in links) and all((i in upper) == (j in lower) for i, j in links)
    ]


def spelled(words, span, holes):
    starts = {hole.start: Gap("X", number) for number, hole in enumerate(holes)}
    kept = [at for at in span if at in starts or not any(at in hole for hole in holes)]
    return tuple(starts.get(at, words[at]) for at in kept)


@given(links, st.integers(2, 7))
def test_extraction_matches_the_definition(links, longest):
    phrases = blocks(links, longest)
    expected = {
        (spelled(SOURCE, upper, []), spelled(TARGET, lower, [])) for upper, lower in phrases
    }
    bitext = Bitext.of([SOURCE], [TARGET], [sorted(links)])
    assert {rule[:2] for rule in RuleStore.extract(bitext, 0, longest)} == expected

    rows, columns = {i for i, _ in links}, {j for _, j in links}
    tight = [(s, t) for s, t in phrases if {s[0], s[-1]} <= rows and {t[0], t[-1]} <= columns]
    for upper, lower in tight:
        inner = [block for block in tight if set(block[0]) < set(upper)]
        apart = [(a, b) for a, b in product(inner, inner) if a[0].stop < b[0].start]
        for holes in [*zip(inner), *apart]:
            source = spelled(SOURCE, upper, [s for s, _ in holes])
            if len(source) <= 5 and any(SOURCE[i] in source for i in rows):
                expected.add((source, spelled(TARGET, lower, [t for _, t in holes])))
    store = RuleStore.extract(bitext, 2, longest)
    assert Counter(rule[:2] for rule in store) == Counter(expected)
    for rule in store:
        for i, j in rule.links:
            assert (SOURCE.index(rule.source[i]), TARGET.index(rule.target[j])) in links
    for score, side in (("tm0", 1), ("tm2", 0)):
        totals = defaultdict(float)
        for rule in store:
            totals[rule[side]] += math.exp(rule.scores[score])
        assert list(totals.values()) == pytest.approx([1] * len(totals), abs=1e-5)


def test_the_four_scores():
    bitext = Bitext.of(
        ["ab", "a", "a", "b"],
        ["xyz", "x", "w", "yx"],
        [[(0, 0), (1, 1)], [(0, 0)], [(0, 0)], [(0, 1)]],
    )
    scores = {
        ("".join(rule.source), "".join(rule.target)): np.exp(list(rule.scores.values()))
        for rule in RuleStore.extract(bitext)
    }
    assert scores["a", "x"] == pytest.approx([2 / 3, 2 / 3, 2 / 3, 2 / 3])
    # The null word has given y and z once each.
    assert scores["ab", "xyz"] == pytest.approx([1, 2 / 3 * 1, 1 / 2, 2 / 3 * 1 / 2 * 1 / 2])
    assert scores["b", "yx"] == pytest.approx([1, 1 / 3, 1 / 4, 1 / 2 * 1 / 2])


def test_a_stored_grammar_gives_its_rules_back(shared, tmp_path):
    rules = list(read_rules(shared / "formats/scfg/joshua.bn-en.samt.grammar"))
    RuleStore.of(rules).save(tmp_path / "store")

    def comparable(rule):
        return rule._replace(scores=np.float32(list(rule.scores.values())).tobytes())

    stored = RuleStore.open(tmp_path / "store")
    assert Counter(map(comparable, stored)) == Counter(map(comparable, rules))


def test_orientation_examples_are_small_if_straight_and_large_if_inverted():
    bitext = Bitext.of(["abc"], ["zxy"], [[(0, 1), (1, 2), (2, 0)]])
    rows = bitext.corpus().orientations().tolist()
    examples = [("".join(bitext.words[n] for n in row[:4]), row[4]) for row in rows]
    assert examples == [("abxy", 0), ("bcyz", 1)]


def test_orientation_learns_which_word_swaps():
    straight, swapped = [(0, 0), (1, 1)], [(0, 1), (1, 0)]
    bitext = Bitext.of(["ac", "bc"] * 100, ["xz", "zy"] * 100, [straight, swapped] * 100)
    model = Orientation.train(bitext)
    assert model.bias + model.table(list("acxz")).trace() < -3
    assert model.bias + model.table(list("bcyz")).trace() > 3
