"""Systems' weights without references, from how they agree with one another."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Pool, Tokenized, gather
from fstcomb.kernels.agreement import Items
from fstcomb.text.segments import Segment, Segments
from fstcomb.text.sentences import Floats

_MOST_COMPARED = 200
_ENOUGH_SUPPORT, _PRIOR_SEGMENTS = 0.85, 8


class Agreement(NamedTuple):
    """The mean F-measure of n-grams between each two systems; NaN if they never meet."""

    systems: list[str]
    matrix: Floats
    segments: Floats
    """How many segments each system had a hypothesis for."""


def evenly_spaced(segments: Segments, count: int) -> Iterator[Segment]:
    return islice(segments, 0, None, max(-(-len(segments) // count), 1))


def sample(
    segments: Segments, count: int, lowercase: bool, screen: bool = False, lang: str | None = None
) -> list[Sequence[Tokenized]]:
    """Return the hypotheses of at most ``count`` segments or parts, from all over the corpus."""
    each = max(count // max(len(segments), 1), 1)
    # Refusals and the like stay, since they show which systems to trust less.
    gathered = (
        gather(segment, lowercase, screen, lang, keeps_strays=True)[0]
        for segment in evenly_spaced(segments, count)
    )
    return [part for hypotheses in gathered if hypotheses for part in cut(hypotheses)[:each]]


def row_similarities(
    pool: Pool, rows: NDArray[np.int32] | None = None, index: Items | None = None
) -> Floats:
    """Return the F-measure of n-grams between each of some rows, by default all, and every row."""
    index = index or Items(*pool.sentences)
    rows = np.arange(len(pool.keys), dtype=np.int32) if rows is None else rows
    sizes = np.diff(index.held()[1])
    return np.asarray(2 * index.overlaps(rows) / (sizes + sizes[rows, None]))


def pairwise_agreement(sampled: Sequence[Sequence[Tokenized]]) -> Agreement:
    """Compare the systems that occur most, each by its first hypothesis."""
    counts = Counter(
        system for hypotheses in sampled for system in dict.fromkeys(m.system for m in hypotheses)
    )
    systems = [system for system, _ in counts.most_common(_MOST_COMPARED)]
    numbers = {system: number for number, system in enumerate(systems)}
    totals, meetings = np.zeros((2, len(systems), len(systems)))
    for hypotheses in sampled:
        firsts = {m.system: m for m in reversed(hypotheses) if m.system in numbers}
        if not firsts:
            continue
        pool = Pool(list(firsts.values()))
        present = np.array([numbers[system] for system in firsts])
        measures = row_similarities(pool)[pool.rows][:, pool.rows]
        # A long segment says more than a heading on which all agree.
        size = median(map(len, pool.keys)) ** 0.5
        totals[present[:, None], present] += size * measures
        meetings[present[:, None], present] += size
    matrix = totals / np.where(meetings > 0, meetings, np.nan)
    return Agreement(systems, matrix, np.array([counts[system] for system in systems], float))


def agreement_weights(agreement: Agreement, twin_power: float = 1.5) -> dict[str, float]:
    """Let near-duplicates share one vote, and discount a system that agrees with hardly any.

    Short of that, agreeing more is no sign of being better: the best system is often unusual.
    The higher ``twin_power``, the nearer two systems have to be.
    """
    systems, matrix, segments = agreement
    met = ~np.isnan(matrix) & ~np.eye(len(systems), dtype=bool)
    if not met.any():
        return normalised(dict.fromkeys(systems, 1.0))
    similar = np.where(met, matrix, 0)
    usual = np.array([_median(row[own]) for row, own in zip(similar, met, strict=True)])
    expected = np.minimum(np.maximum.outer(usual, usual), 0.99)
    twins = 1 + np.sum(np.maximum((similar - expected) / (1 - expected), 0) ** twin_power, axis=1)
    support = 0.01 + similar @ (1 / twins) / np.maximum(met @ (1 / twins), 1e-9)
    weights = np.minimum(support / _median(support), _ENOUGH_SUPPORT) ** 2 / twins
    certainty = segments / (segments + _PRIOR_SEGMENTS)
    weights = certainty * weights + (1 - certainty) * weights.mean()
    return normalised(dict(zip(systems, weights.tolist(), strict=True)))


def _median(values: Floats) -> float:
    return float(median(values.tolist() or [0]))


def normalised(weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {system: float(f"{weight / total:.5g}") for system, weight in weights.items()}
