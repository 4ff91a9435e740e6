from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.tuning.decoding import tune_decoder
from fstcomb.tuning.mert import KBestLists, Mert
from fstcomb.tuning.metrics import metric

TRUTH = np.array([1.0, -2.0, 0.5, 3.0])


def total(statistics):
    return statistics[..., 0]


@pytest.fixture(scope="module")
def planted():
    """Lists in which a candidate is as good as its score under TRUTH."""
    features = np.random.default_rng(0).normal(size=(200, 20, 4))
    return KBestLists.of((rows, (rows @ TRUTH)[:, None] / 200) for rows in features)


@given(st.integers(0, 10**6))
def test_a_line_search_finds_what_brute_force_finds(seed):
    generator = np.random.default_rng(seed)
    # Small integers, so that lines often coincide, run parallel or cross at one point.
    lists = KBestLists.of(
        (generator.integers(-3, 4, (size, 2)), generator.integers(9, size=(size, 1)))
        for size in generator.integers(1, 7, size=4)
    )
    pairs = combinations(lists.features, 2)
    crossings = np.array([0, *((a[0] - b[0]) / (b[1] - a[1]) for a, b in pairs if a[1] != b[1])])
    steps = [0.123, *(crossings - 1e-3), *(crossings + 1e-3)]
    found = Mert(fixed=[0], restarts=0, smoothing=0).optimize(lists, total, [1, 0.123])
    assert found.objective == max(total(lists.totals([1, step])) for step in steps)


def test_planted_weights_are_recovered_the_same_way_each_time(planted):
    first, second = (Mert(fixed=[0]).optimize(planted, total, [1, 0, 0, 0]) for _ in range(2))
    assert first.weights[0] == 1
    assert first.weights == pytest.approx(TRUTH, rel=0.15)
    assert first.weights.tolist() == second.weights.tolist()


def test_the_scale_of_a_feature_does_not_matter(planted):
    scales = np.array([1, 1024, 1 / 1024, 1])
    scaled = planted._replace(features=planted.features * scales)
    plain, found = (Mert(pull=1).optimize(x, total, [1, 0, 0, 0]) for x in (planted, scaled))
    assert found.weights * scales == pytest.approx(plain.weights)


def test_pull_keeps_weights_near_the_start(planted):
    found = [Mert(fixed=[0], pull=p).optimize(planted, total, [1, 0, 0, 0]) for p in (0, 1, 1e9)]
    free, pulled, held = (np.linalg.norm(optimum.weights[1:]) for optimum in found)
    assert free > pulled > held == 0


def test_bounded_weights_stay_nonnegative(planted):
    weights = Mert(nonnegative=[1]).optimize(planted, total, [1, 1, 1, 1]).weights
    assert 0 <= weights[1] < 0.1 * weights[3]


def test_smoothing_prefers_a_plateau_to_a_spike():
    def gain_above(threshold, gain):
        return [[0, 0], [-threshold, 1]], [[0], [gain]]

    spike, plateau = [(1, 10), (1.001, -10)], [(2, 8), (3, -8)]
    lists = KBestLists.of(gain_above(*edge) for edge in spike + plateau)
    sharp, smooth = (
        Mert(fixed=[0], restarts=0, smoothing=s).optimize(lists, total, [1, 0]) for s in (0, 0.02)
    )
    assert (sharp.objective, smooth.objective) == (10, 8)


def test_nothing_to_choose_leaves_the_start():
    lists = KBestLists.of([([[1, 2]], [[5]]), ([[3, 4], [3, 4]], [[1], [2]])])
    found = Mert().optimize(lists, total, [0.5, 0])
    assert (found.weights.tolist(), found.objective) == ([0.5, 0], 6)


def test_subset_keeps_each_segments_rows(planted):
    assert planted.subset([7, 2]).features.tolist() == [
        *planted.features[140:160].tolist(),
        *planted.features[40:60].tolist(),
    ]


def test_the_outer_loop_reaches_candidates_that_the_first_lists_lack():
    features = np.random.default_rng(1).normal(size=(40, 60, 4))
    errors = (-features @ TRUTH).argsort().argsort()

    def decode(weights):
        for rows, counts in zip(features, errors, strict=True):
            yield [("a" + " x" * counts[i], rows[i]) for i in np.argsort(-rows @ weights)[:5]]
        yield []  # A segment that cannot be translated.

    scores = []
    found = tune_decoder(
        decode, [["a"]] * 41, metric("wer"), [1, 1, 1, -1], report=lambda _, s: scores.append(s)
    )
    assert scores[0] > 3000
    assert -found.objective == min(scores) < 20
