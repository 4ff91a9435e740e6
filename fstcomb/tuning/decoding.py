"""MERT's outer loop: decode, merge the k-best lists, optimise, and decode again."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fstcomb.text.sentences import Floats
from fstcomb.tuning.mert import KBestLists, Mert, Optimum
from fstcomb.tuning.metrics import Metric

KBest = Sequence[tuple[str, ArrayLike]]
"""One segment's translations with their features, best first. Empty if decoding failed."""


def tune_decoder(
    decode: Callable[[Floats], Iterable[KBest]],
    references: Sequence[Sequence[str]],
    metric: Metric,
    start: ArrayLike,
    mert: Mert | None = None,
    rounds: int = 8,
    report: Callable[[int, float], object] | None = None,
) -> Optimum:
    """Return the weights that did best in at most ``rounds`` decodings, the start among them.

    ``references`` has each segment's references. ``report`` hears each round's number and score.
    """
    mert = mert or Mert()
    weights = prior = np.array(start, float)
    pools = [_Pool(metric, lines, len(prior)) for lines in references]
    tried = []
    for number in range(1, rounds + 1):
        known = sum(map(len, pools))
        firsts = [pool.merge(kbest) for pool, kbest in zip(pools, decode(weights), strict=True)]
        totals = np.sum(firsts, axis=0)
        tried.append(Optimum(weights, float(metric.objective(totals))))
        if report:
            report(number, float(metric.score(totals)))
        if number == rounds or sum(map(len, pools)) == known:
            break
        lists = KBestLists.of(pool.table() for pool in pools)
        # The last weights may have led the decoder astray, so the search sets out from the best.
        best = max(tried, key=lambda optimum: optimum.objective).weights
        seeded = replace(mert, seed=mert.seed + number)
        weights = seeded.optimize(lists, metric.objective, best, prior).weights
        if any(np.array_equal(weights, optimum.weights) for optimum in tried):
            break
    return max(tried, key=lambda optimum: optimum.objective)


class _Pool:
    """Every distinct candidate that one segment has had."""

    def __init__(self, metric: Metric, references: Sequence[str], width: int) -> None:
        self._metric, self._references, self._width = metric, references, width
        self._statistics: dict[str, Floats] = {}
        self._features: dict[tuple[str, bytes], Floats] = {}

    def __len__(self) -> int:
        return len(self._features)

    def merge(self, kbest: KBest) -> Floats:
        """Add a list, and return the statistics of its first entry."""
        texts = [text for text, _ in kbest] or [""]
        new = [text for text in dict.fromkeys(texts) if text not in self._statistics]
        rows = self._metric.statistics(new, self._references)
        self._statistics.update(zip(new, rows, strict=True))
        for text, features in kbest:
            row = np.array(features, float)
            self._features.setdefault((text, row.round(4).tobytes()), row)
        return self._statistics[texts[0]]

    def table(self) -> tuple[ArrayLike, ArrayLike]:
        if not self._features:
            return np.zeros((1, self._width)), [self._statistics[""]]
        return list(self._features.values()), [self._statistics[text] for text, _ in self._features]
