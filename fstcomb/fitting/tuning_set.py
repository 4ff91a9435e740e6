"""Segments with references, their folds, and the systems' own scores."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fstcomb.hypotheses.pool import gather
from fstcomb.text.segments import Segment
from fstcomb.text.sentences import Floats
from fstcomb.text.tokens import tokenize
from fstcomb.tuning.mert import Objective
from fstcomb.tuning.metrics import BleuPlusChrf, Metric

Mask = NDArray[np.bool_]
ANY_ONE = "any one hypothesis"
"""The baseline where no system covers the corpus, as with crowd workers."""

_FOLDS, _BLOCK, COVERAGE = 4, 25, 0.9
_MARGIN, _SHORTFALL_COST = 0.3, 2.0


def folds_of(count: int) -> NDArray[np.int64]:
    """Deal segments out in blocks, so that most of a document is held out together."""
    return np.arange(count) // min(_BLOCK, max(count // (2 * _FOLDS), 1)) % _FOLDS


class TuningSet:
    def __init__(
        self,
        segments: Sequence[Segment],
        metric: Metric,
        lowercase: bool,
        jobs: int | None,
        screen: bool = False,
        lang: str | None = None,
    ) -> None:
        self.segments, self.metric, self.jobs = segments, metric, jobs
        self.hypotheses = [gather(segment, lowercase, screen, lang)[0] for segment in segments]
        self.references = [list(map(tokenize, segment.references)) for segment in segments]
        self.folds = folds_of(len(segments))

    @property
    def training_masks(self) -> list[Mask]:
        """The segments outside each fold, and last of all every segment."""
        return [self.folds != fold for fold in range(int(self.folds.max()) + 2)]

    @cached_property
    def system_statistics(self) -> dict[str, dict[int, Floats]]:
        """For each system, the statistics of its first hypothesis in each segment that it has."""
        found: dict[str, dict[int, Floats]] = defaultdict(dict)
        for number, segment in enumerate(self.segments):
            firsts: dict[str, str] = {}
            for hypothesis in segment.hypotheses:
                firsts.setdefault(hypothesis.system, hypothesis.text)
            rows = self.metric.statistics(list(firsts.values()), segment.references)
            for system, row in zip(firsts, rows, strict=True):
                found[system][number] = row
        return dict(found)

    @cached_property
    def system_scores(self) -> dict[str, float]:
        """Best first."""
        totals = {
            s: np.sum(list(rows.values()), axis=0) for s, rows in self.system_statistics.items()
        }
        ranked = sorted(totals, key=lambda system: -float(self.metric.objective(totals[system])))
        return {system: float(self.metric.score(totals[system])) for system in ranked}

    def leads(self, mask: Mask) -> dict[str, float]:
        """Return how far each system scores above the median one, as a part of 100 points."""
        scores = {
            system: float(self.metric.objective(np.sum(rows, axis=0)))
            for system, own in self.system_statistics.items()
            if len(rows := [row for number, row in own.items() if mask[number]]) >= _BLOCK
        }
        usual = median(scores.values() or [0])
        return {system: round((score - usual) / 100, 4) for system, score in scores.items()}

    @cached_property
    def baseline(self) -> tuple[str, Floats]:
        """The best system, and its statistics in every segment."""
        least = COVERAGE * len(self.segments)
        best = next(
            (s for s in self.system_scores if len(self.system_statistics[s]) >= least), ANY_ONE
        )
        rows = []
        for number, segment in enumerate(self.segments):
            own = self.system_statistics.get(best, {}).get(number)
            texts = [h.text for h in segment.hypotheses if best == ANY_ONE] or [""]
            rows.append(
                self.metric.statistics(texts, segment.references).mean(axis=0)
                if own is None
                else own
            )
        return best, np.array(rows)

    def objective(self, mask: Mask) -> Objective:
        """Return the metric, except that a gain in BLEU may not be bought by losing on chrF.

        Each of the two has to stay a margin above the best system's, or pays for its shortfall.
        """
        metric = self.metric
        if not isinstance(metric, BleuPlusChrf):
            return metric.objective
        floors = [part + _MARGIN for part in metric.part_scores(self.baseline[1][mask].sum(axis=0))]

        def guarded(totals: Floats) -> Floats:
            parts = zip(metric.part_scores(totals), floors, strict=True)
            bleu, chrf = (
                part - _SHORTFALL_COST * np.maximum(floor - part, 0) for part, floor in parts
            )
            return bleu + chrf

        return guarded
