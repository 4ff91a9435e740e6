"""What stands between two words: marks, voted among the systems that write them, and fillers."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from fstcomb.methods.vote.forms import is_mark
from fstcomb.text.marks import SENTENCE_ENDS

Gap = tuple[str, ...]

BREAKS = SENTENCE_ENDS | frozenset(",;:、،؛–—") | {"...", "--"}
_OTHER_MARK, _FILLER, _TIE = 0.3, 3.0, 1e-3


@lru_cache(10_000)
def strength(gap: Gap) -> int:
    """Return 2 for the end of a sentence, 1 for a pause, and else 0."""
    return 2 if not SENTENCE_ENDS.isdisjoint(gap) else int(not BREAKS.isdisjoint(gap))


def gap_costs(
    gaps: Sequence[Sequence[Gap]], weights: Sequence[float], say: Sequence[float]
) -> dict[Gap, float]:
    """Return what may stand in one place, best first, each with its cost above the best.

    A hypothesis has several gaps there if it has words that lost, and none if it has no word.
    The median strength wins: a comma and a full stop both count against no mark at all.
    """
    marks: dict[Gap, float] = defaultdict(float, {(): 0.0})
    filled: dict[Gap, float] = defaultdict(float)
    for own, weight, own_say in zip(gaps, weights, say, strict=True):
        if any(own):
            marks[max(map(_marks, own), key=_rank)] += own_say
            if not all(map(is_mark, own[0])):
                filled[own[0]] += weight
        elif own:
            marks[()] += own_say
    total, hesitant = sum(marks.values()) or 1, sum(filled.values()) / sum(weights)

    def cost(option: Gap) -> float:
        own = _marks(option)
        distance = sum(
            vote * (abs(strength(own) - strength(other)) + _OTHER_MARK * (own != other))
            for other, vote in marks.items()
        )
        against = 1 - hesitant if option in filled else hesitant
        liking = filled.get(option, 0) + (strength(own) if any(marks.values()) else -len(own))
        return distance / total + _FILLER * against - _TIE * liking

    costs = sorted((cost(option), option) for option in [*marks, *filled])
    return {option: own - costs[0][0] for own, option in costs}


@lru_cache(10_000)
def _marks(gap: Gap) -> Gap:
    """Without its filler, ", uh ," is one comma."""
    runs = (tuple(run) for are_marks, run in groupby(gap, is_mark) if are_marks)
    return max(runs, key=_rank, default=())


def _rank(marks: Gap) -> tuple[int, int]:
    return strength(marks), len(marks)
