import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.text.symbols import EPSILON, GLUE
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.oracle import best_selection, oracle_candidates
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import from_table

WORDS = ["a", "A", "b", "b.", "c"]


def network(bins):
    arcs = [(i, i + 1, w, w, cost) for i, words in enumerate(bins) for cost, w in enumerate(words)]
    return from_table(ArcTable.of(arcs, {len(bins): 0}))


@given(
    st.lists(st.lists(st.sampled_from([*WORDS, EPSILON]), min_size=1, max_size=3), max_size=6),
    st.lists(st.lists(st.sampled_from(WORDS), max_size=6).map(" ".join), min_size=1, max_size=2),
    st.booleans(),
)
def test_the_wer_oracle_is_the_best_of_all_paths(bins, references, lowercase):
    paths = [" ".join(w for w in path if w != EPSILON) for path in itertools.product(*bins)]
    found = oracle_candidates(network(bins), references, lowercase)
    assert set(found) <= set(paths)
    ours, best = (metric("wer", lowercase).statistics(x, references)[:, 0] for x in (found, paths))
    assert ours.min() == best.min()


def test_a_reference_is_found_among_glued_symbols():
    bins = [["A", "The"], ["dog", "cat"], [GLUE + ",", EPSILON], ["sits", "sat"], [GLUE + "."]]
    found = oracle_candidates(network(bins), ["The cat sat."], lowercase=False)
    assert found[:2] == ["A dog, sits.", "The cat sat."]


def test_candidates_include_a_reordering_that_edit_distance_would_shun():
    first, second = ["a", "b", "c", "d", "e"], ["f", "g", "h", "i", "j"]
    bins = [[f"x{i}", word] for i, word in enumerate(second + first)]
    found = oracle_candidates(network(bins), [" ".join(first + second)], lowercase=False)
    assert " ".join(second + first) in found


@pytest.mark.parametrize("name", ["bleu", "ter"])
def test_selection_finds_the_best_combination(name):
    own = metric(name)
    segments = [
        own.statistics(["a b", "a b c d x x", "a b c d"], ["a b c d e"]),
        own.statistics(["x", "f g h i", "f g h i j k"], ["f g h i j"]),
    ]
    best = own.objective(np.sum(list(itertools.product(*segments)), axis=1)).max()
    assert own.objective(best_selection(own, segments).sum(axis=0)) == best
