"""Minimum error rate training (Och 2003): exact line searches over k-best lists.

A segment's winner is its candidate with the highest ``features @ weights``, or the first of a tie.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fstcomb.kernels import envelope
from fstcomb.text.sentences import Floats

Objective = Callable[[Floats], Floats]
"""Takes summed statistics, along the last axis, to a score. Higher is better."""

# Lengths are in units of the starting weights' norm, with each feature scaled to unit spread.
_REACH, _NARROWEST, _MARGIN, _RESTART_SPREAD = 1e4, 1e-7, 0.1, 0.5
_MOST_SWEEPS, _LEAST_GAIN = 12, 1e-3


class KBestLists(NamedTuple):
    """A row for each candidate. Segment i has rows ``offsets[i]:offsets[i + 1]``, one at least."""

    features: Floats
    statistics: Floats
    offsets: NDArray[np.int32]

    @classmethod
    def of(cls, segments: Iterable[tuple[ArrayLike, ArrayLike]]) -> "KBestLists":
        """Stack each segment's features and statistics."""
        features, statistics = zip(*segments, strict=True)
        offsets = np.cumsum([0, *map(len, features)], dtype=np.int32)
        return cls(np.vstack(features, dtype=float), np.vstack(statistics, dtype=float), offsets)

    def subset(self, segments: ArrayLike) -> "KBestLists":
        """Return the lists of some segments, given by number or by a mask."""
        chosen = np.asarray(segments)
        starts, sizes = self.offsets[:-1][chosen], np.diff(self.offsets)[chosen]
        offsets = np.cumsum([0, *sizes], dtype=np.int32)
        rows = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)
        return KBestLists(self.features[rows], self.statistics[rows], offsets)

    def winners(self, weights: ArrayLike) -> NDArray[np.intp]:
        """Return the row of each segment's winner."""
        scores = _scores(self.features.T, np.asarray(weights))
        starts = self.offsets[:-1]
        best = np.repeat(np.maximum.reduceat(scores, starts), np.diff(self.offsets))
        leaders = np.flatnonzero(scores == best)
        return leaders[np.searchsorted(leaders, starts)]

    def totals(self, weights: ArrayLike) -> Floats:
        return np.asarray(self.statistics[self.winners(weights)].sum(axis=0))


class Optimum(NamedTuple):
    weights: Floats
    objective: float


@dataclass(frozen=True, kw_only=True)
class Mert:
    """The optimiser's settings: ``Mert(fixed=[0]).optimize(lists, metric.objective, start)``."""

    fixed: Sequence[int] = ()
    """Features whose weights stay as they start."""
    nonnegative: Sequence[int] = ()
    """Features whose weights may not fall below zero."""
    restarts: int = 4
    """Random starts, besides the given one."""
    pull: float = 0.0
    """The points that it costs to move the weights by their own length; quadratic in the move."""
    smoothing: float = 0.02
    """A step is judged by the mean objective this far to either side, relative to the weights'
    length, so that a plateau beats a spike. At 0, each line search finds the highest point."""
    seed: int = 0

    def optimize(
        self,
        lists: KBestLists,
        objective: Objective,
        start: ArrayLike,
        prior: ArrayLike | None = None,
    ) -> Optimum:
        """Return weights no worse than ``start``. ``pull`` draws to ``prior``, or to the start."""
        initial = np.array(start, float)
        centre = initial if prior is None else np.array(prior, float)
        if not (np.isfinite(lists.features).all() and np.isfinite(initial).all()):
            raise ValueError("features and weights must be finite")
        climber = _Climber(self, lists, objective, centre)
        starts = [initial, *(climber.scatter(initial) for _ in range(self.restarts))]
        weights = max([initial, *map(climber.climb, starts)], key=climber.value)
        return Optimum(weights, float(objective(lists.totals(weights))))


class _Climber:
    """Searches along each free axis and some random directions, until none gains."""

    def __init__(self, mert: Mert, lists: KBestLists, objective: Objective, centre: Floats) -> None:
        self._mert, self._objective, self._centre = mert, objective, centre
        self._lists = lists._replace(features=np.asfortranarray(lists.features, float))
        self._columns = self._lists.features.T
        self._generator = np.random.default_rng(mert.seed)
        firsts = np.repeat(lists.offsets[:-1], np.diff(lists.offsets))
        spreads = np.sqrt(np.square(self._columns - self._columns[:, firsts]).mean(axis=1))
        # Weights times this are in the units above, so that no feature's own scale matters.
        self._units = spreads / (np.linalg.norm(spreads * centre) or 1.0)
        self._free = np.setdiff1d(np.flatnonzero(spreads > 1e-12), mert.fixed)
        self._bounded = np.intersect1d(self._free, mert.nonnegative).astype(int)

    def value(self, weights: Floats) -> float:
        distance = np.square((weights - self._centre) * self._units).sum()
        return float(self._objective(self._lists.totals(weights)) - self._mert.pull * distance)

    def scatter(self, weights: Floats) -> Floats:
        moved = weights + _RESTART_SPREAD * self._random_direction()
        moved[self._bounded] = np.abs(moved[self._bounded])
        return moved

    def climb(self, weights: Floats) -> Floats:
        value = self.value(weights)
        axes = [np.eye(len(weights))[axis] / self._units[axis] for axis in self._free]
        for _ in range(_MOST_SWEEPS):
            before = value
            heights = _scores(self._columns, weights)
            for direction in axes + [self._random_direction() for _ in axes[1::2]]:
                slopes = _scores(self._columns, direction)
                step, value = self._line_search(weights, value, direction, heights, slopes)
                if step:
                    weights, heights = weights + step * direction, heights + step * slopes
            if value - before < _LEAST_GAIN:
                break
        return weights

    def _random_direction(self) -> Floats:
        draw = self._generator.normal(size=len(self._free))
        direction = np.zeros(len(self._centre))
        direction[self._free] = draw / np.linalg.norm(draw) / self._units[self._free]
        return direction

    def _line_search(
        self, weights: Floats, value: float, direction: Floats, heights: Floats, slopes: Floats
    ) -> tuple[float, float]:
        """Return the step to take, which is 0 if none gains, and the value there."""
        bounds, totals = envelope.sweep(
            heights, slopes, self._lists.statistics, self._lists.offsets,
            *self._limits(weights, direction),
        )  # fmt: skip
        levels, widths = self._objective(totals), np.diff(bounds)
        offset = (weights - self._centre) * self._units
        nearest = -float(offset @ (direction * self._units))
        # In each interval, stay clear of the ends and otherwise as near the centre as may be.
        margins = np.minimum(widths / 2, _MARGIN)
        steps = np.append(np.clip(nearest, bounds[:-1] + margins, bounds[1:] - margins), 0.0)
        penalties = self._mert.pull * (offset @ offset + steps * (steps - 2 * nearest))
        values = np.append(levels - penalties[:-1], value)
        merits = values
        if radius := self._mert.smoothing * float(np.linalg.norm(weights * self._units)):
            merits = _window_means(bounds, levels, steps, radius) - penalties
        gains = (values[:-1] > value + 1e-9) & (widths > _NARROWEST) & (merits[:-1] > merits[-1])
        if not gains.any():
            return 0.0, value
        best = np.where(gains, merits[:-1], -np.inf).argmax()
        return float(steps[best]), float(values[best])

    def _limits(self, weights: Floats, direction: Floats) -> tuple[float, float]:
        low, high = -_REACH, _REACH
        for weight, rate in zip(weights[self._bounded], direction[self._bounded], strict=True):
            if rate > 0:
                low = max(low, -weight / rate)
            elif rate < 0:
                high = min(high, -weight / rate)
        return low, max(low, high)


def _scores(columns: Floats, weights: Floats) -> Floats:
    """Unlike BLAS, this rounds every row alike, so that equal candidates tie exactly."""
    scores = np.zeros(columns.shape[1])
    for column, weight in zip(columns, weights, strict=True):
        if weight:
            scores += weight * column
    return scores


def _window_means(bounds: Floats, levels: Floats, steps: Floats, radius: float) -> Floats:
    """Average a step function round each step, extending its ends."""
    edges = np.concatenate([[bounds[0] - radius], bounds[1:-1], [bounds[-1] + radius]])
    areas = np.concatenate([[0], np.cumsum(levels * np.diff(edges))])
    within = np.interp(steps + radius, edges, areas) - np.interp(steps - radius, edges, areas)
    return np.asarray(within / (2 * radius))
