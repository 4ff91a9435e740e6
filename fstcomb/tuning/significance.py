"""The paired bootstrap (Koehn 2004), on the same resamples as sacreBLEU's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fstcomb.text.sentences import Floats
from fstcomb.tuning.metrics import Metric

RESAMPLES, SEED = 1000, 12345


class Comparison(NamedTuple):
    """A system's score minus the baseline's, with its 95% interval."""

    difference: float
    low: float
    high: float
    p_value: float


def compare(metric: Metric, baseline: Floats, system: Floats) -> Comparison:
    """Compare two outputs, given the statistics of each: a row for each segment."""
    return compare_all(metric, baseline, [system])[0]


def compare_all(metric: Metric, baseline: Floats, systems: Sequence[Floats]) -> list[Comparison]:
    tables = np.stack([baseline, *systems], axis=1)
    scores = metric.score(tables.sum(axis=0))
    resampled = metric.score(_resampled_totals(tables))
    # Were two systems alike, one would still win all of n segments once in 2^(n-1) times.
    least = 2.0 ** (1 - len(baseline))
    found = (
        _comparison(float(scores[i] - scores[0]), resampled[:, i] - resampled[:, 0])
        for i in range(1, len(scores))
    )
    return [each._replace(p_value=min(max(each.p_value, least), 1)) for each in found]


def mean_interval(values: Floats) -> tuple[float, float]:
    """Return the 95% interval of a mean over segments."""
    return _comparison(0.0, _resampled_totals(values[:, None])[:, 0] / len(values))[1:3]


def _resampled_totals(tables: Floats) -> Floats:
    count = len(tables)
    generator = np.random.default_rng(SEED)
    rows = tables.reshape(count, -1)
    totals = []
    for _ in range(0, RESAMPLES, 20):  # In batches, so that a large corpus fits in memory.
        draws = generator.integers(count, size=(20, count))
        totals.append(
            np.array([np.bincount(draw, minlength=count) for draw in draws], float) @ rows
        )
    return np.concatenate(totals).reshape(RESAMPLES, *tables.shape[1:])


def _comparison(difference: float, resampled: Floats) -> Comparison:
    sizes = np.abs(resampled)
    # sacreBLEU counts strictly larger sizes, and so finds two equal outputs significantly apart.
    as_large = (
        np.count_nonzero(sizes - sizes.mean() >= abs(difference)) if difference else RESAMPLES
    )
    low, high = np.sort(resampled)[[RESAMPLES // 40, -1 - RESAMPLES // 40]]
    return Comparison(difference, float(low), float(high), (int(as_large) + 1) / (RESAMPLES + 1))
