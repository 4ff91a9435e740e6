"""Users' scores, of any scale, as each hypothesis's lead over its rivals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from fstcomb.errors import listed, warn
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.text.sentences import Floats

_FARTHEST = 5.0  # Deviations. One wild score must not decide a system's standing.
_WILD = 20
"""A gap of so many times the usual is a slip, or a mark of failure such as -999."""


def leads(hypotheses: Iterable[Hypothesis], spread: float) -> Floats:
    """Return how many deviations each is above its segment's mean, or NaN if that is unknown."""
    gaps = _gaps(hypotheses)
    if (np.abs(gaps) > _WILD * spread).any():  # It has dragged the mean away from the rest.
        gaps = gaps - np.nanmedian(gaps)
    return _FARTHEST * np.tanh(gaps / spread / _FARTHEST)


def spread_of(segments: Iterable[Segment]) -> float:
    """Return the scores' standard deviation within a segment, or 0 if none differ.

    Segments with a wild score are left out, since they would make all other gaps look small.
    """
    found = {segment.id: np.abs(_gaps(segment.hypotheses)) for segment in segments}
    widths = {id: np.nanmax(own) for id, own in found.items() if (own > 0).any()}
    if not widths:
        return 0.0
    limit = _WILD * np.quantile(list(widths.values()), 0.75)
    if wild := [id for id, width in widths.items() if width > limit]:
        warn(
            f"segment {listed(wild)}: a score lies far from the rest; if it is a slip, or marks "
            "that the scorer failed, leave it blank"
        )
    sizes = np.concatenate([own for id, own in found.items() if widths.get(id, 0) <= limit])
    largest = np.nanmax(sizes)
    return float(largest * np.sqrt(np.nanmean((sizes / largest) ** 2)))


def system_leads(segments: Sequence[Segment], spread: float) -> dict[str, float]:
    """Return each system's mean lead, shrunk by as much as chance explains the differences.

    So the samples of one model, which differ by chance alone, all get about none.
    """
    found = defaultdict(list)
    for segment in segments:
        own = leads(segment.hypotheses, spread).tolist()
        for hypothesis, lead in zip(segment.hypotheses, own, strict=True):
            if not math.isnan(lead):
                found[hypothesis.system].append(lead)
    counts, means = np.array([[len(own), np.mean(own)] for own in found.values()]).reshape(-1, 2).T
    if not (freedom := (counts - 1).sum()):
        return {}
    noise = sum(np.var(own) * len(own) for own in found.values()) / freedom / counts + 1e-9
    between = max(np.average(means**2 - noise, weights=counts), 0)
    return dict(zip(found, (means * between / (between + noise)).round(4).tolist(), strict=True))


def _gaps(hypotheses: Iterable[Hypothesis]) -> Floats:
    scores = np.array([each.score if each.text.strip() else math.nan for each in hypotheses])
    known = scores[~np.isnan(scores)]
    if len(known) < 2:
        return np.full(len(scores), math.nan)
    return np.asarray(scores - known[0] - (known - known[0]).mean())  # Exact where all are equal.
