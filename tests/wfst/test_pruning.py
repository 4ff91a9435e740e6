"""Composition with a beam, against OpenFst's composition in full."""

import math
from functools import reduce
from operator import matmul

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fstcomb import InputError, Lattice, build
from fstcomb.lm.model import estimate_lm
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst import pruning
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import from_table, to_table

MODEL = estimate_lm(map(str.split, ["a b c", "a b b", "b c a b", "c c", "c a b c"]), 3)
symbols, states = st.sampled_from(["a", "a", "b", EPSILON]), st.integers(0, 2)


def lattice(arcs, *finals):
    return from_table(ArcTable.of(arcs, dict.fromkeys(finals, 0)))


def sausage(bins):
    return lattice([(n, n + 1, w, w, c) for n, own in enumerate(bins) for w, c in own], len(bins))


def networks(words):
    choices = st.lists(st.tuples(words, st.integers(-2, 5)), min_size=1, max_size=3)
    return st.lists(choices, max_size=4).map(sausage)


@st.composite
def transducers(draw):
    """They have cycles, epsilons on either side, and several arcs with one label."""
    arcs = draw(
        st.lists(st.tuples(states, states, symbols, symbols, st.integers(1, 4)), min_size=6)
    )
    return lattice(arcs, 0, draw(states))


def costs(composed):
    return {path.symbols: path.cost for path in composed.nbest(40)}


@pytest.mark.parametrize("looks_ahead", [True, False])
@settings(max_examples=150)
@given(networks(symbols), st.lists(transducers(), min_size=1, max_size=3), st.integers(0, 4))
def test_a_beam_keeps_a_part_of_the_composition_and_never_nothing(looks_ahead, first, rest, beam):
    full = costs(reduce(matmul, rest, first))
    with pytest.MonkeyPatch.context() as patch:
        if not looks_ahead:
            patch.setattr(pruning, "_FREE_PAIRS", -(10**6))
        wide, kept = (costs(first.compose(*rest, beam=width)) for width in (math.inf, beam))
    assert wide == pytest.approx(full, abs=0.01)
    assert bool(kept) == bool(full)
    assert all(cost >= full[words] - 0.01 for words, cost in kept.items())


@given(networks(symbols), transducers(), st.integers(0, 4))
def test_two_operands_keep_every_path_within_the_beam(first, second, beam):
    full, kept = costs(first @ second), costs(first.compose(second, beam=beam))
    near = {words: cost for words, cost in full.items() if cost <= min(full.values()) + beam}
    assert {words: kept.get(words) for words in near} == pytest.approx(near, abs=0.01)


@given(networks(st.sampled_from([*"abcx", EPSILON])))
def test_with_a_beam_the_backoff_form_has_the_models_own_scores(network):
    unk = build.unk(network, MODEL)
    backoff = network.compose(unk, build.lm(network, MODEL, form="backoff"), beam=math.inf)
    own = costs(network)
    for path in backoff.nbest(5):
        expected = own.get(path.symbols) or (network @ Lattice.of(path.symbols)).best().cost
        assert path.cost == pytest.approx(expected + MODEL.costs([path.symbols])[0], abs=0.01)


def test_a_composition_too_large_to_make_is_pruned():
    """Together the three counters have a million states at each position."""
    network = sausage([[("a", 0), ("b", 3), ("c", 3), ("d", 3)]] * 400)
    counters = [
        lattice(
            [(n, (n + (w == own)) % 100, w, w, 0) for n in range(100) for w in "abcd"], *range(100)
        )
        for own in "bcd"
    ]
    pruned = network.compose(*counters, beam=4)
    assert pruned.best().text == " ".join("a" * 400)
    assert len(to_table(pruned).finals) < 2000


def test_the_beam_widens_if_the_last_operand_refuses_all_that_it_kept():
    network = sausage([[("a", 0), ("b", 50)], [("c", 0)]])
    anything = lattice([(0, 0, word, word, 0) for word in "abc"], 0)
    picky = lattice([(0, 1, "a", "a", 0), (0, 2, "b", "b", 0), (2, 3, "c", "c", 0)], 3)
    assert network.compose(anything, picky, beam=0).best().text == "b c"


@pytest.mark.parametrize(
    ("first", "second", "beam", "message"),
    [
        (lattice([(0, 0, "a", "a", 0)], 0), Lattice.of("a"), 1, "first operand has a cycle"),
        (Lattice.of(""), lattice([(0, 0, EPSILON, "a", -1)], 0), 1, "negative cost"),
        (Lattice.of("a"), Lattice.of("a"), math.nan, "--beam must be"),
        (Lattice.of("a"), "a", 1, "only a Lattice"),
    ],
)
def test_what_cannot_be_pruned_is_refused(first, second, beam, message):
    with pytest.raises(InputError, match=message):
        first.compose(second, beam=beam)


def test_rounding_of_large_costs_does_not_empty_a_narrow_beam():
    costs = [10000.1, 20000.3, 10000.3, 0.3]
    chain = ArcTable.of([(n, n + 1, "a", "a", cost) for n, cost in enumerate(costs)], {4: 0.3})
    anything = lattice([(0, 0, "a", "a", 0)], 0)
    assert from_table(chain).compose(anything, beam=0).best().text == "a a a a"
