"""Path imitation: a cost for reading the source in another order than the systems did (§3.3)."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fstcomb.methods.glass_box.counts import Pair, Words
from fstcomb.methods.glass_box.lexicon import Lexicon
from fstcomb.text.sentences import Floats

_LEAST_RATIO, _FAIR_SHARE = 1e-3, 0.3


class Paths:
    """The orders in which one sentence's words are translated."""

    def __init__(self, words: Words, lexicon: Lexicon) -> None:
        self._words, self._lexicon = words, lexicon
        self._inside: dict[Pair, list[int]] = {}

    def order(self, phrases: Iterable[Pair]) -> tuple[int, ...]:
        """Return the source positions along a path, without those translated as NULL."""
        order = []
        for pair in phrases:
            if pair not in self._inside:
                (start, end), target = pair
                inside = self._lexicon.reading_order(self._words[start:end], target)
                self._inside[pair] = [start + position for position in inside]
            order += self._inside[pair]
        return tuple(order)


def matching_ratios(
    orders: Sequence[Sequence[int]], shares: Iterable[float], length: int
) -> Floats:
    """Equation 8: ``ratios[a, b]`` is the share of the paths that allow word a before word b.

    A path that translates either word as NULL allows both orders.
    """
    ratios = np.ones((length, length))
    for order, share in zip(orders, shares, strict=True):
        ranks = np.full(length, np.nan)
        ranks[list(order)] = range(len(order))
        ratios -= share * (ranks[:, None] > ranks)
    return ratios.clip(0)


def path_costs(order: Sequence[int], ratios: Floats) -> tuple[float, float]:
    """Return the cost of equation 9, and how many of its word pairs the systems reverse."""
    pairs = math.comb(len(order), 2)
    if not pairs:
        return 0.0, 0.0
    matched = float(np.triu(ratios[list(order)][:, list(order)], 1).sum())
    return -math.log(max(matched / pairs, _LEAST_RATIO)), pairs - matched


def precedence(ratios: Floats, path_weight: float, reversal_weight: float) -> Floats:
    """Return what to charge an arc for each word that it reads before an unread one.

    Equation 9 is a ratio over the whole path. This is its tangent where each pair of words is in
    its likelier order, less what every path pays.
    """
    likelier = np.maximum(ratios, ratios.T)
    most_matched = max(float(np.triu(likelier, 1).sum()), 1)
    costs: Floats = (path_weight / most_matched + reversal_weight) * (likelier - ratios)
    return costs


def longest_jump(ratios: Floats) -> int:
    """Return the furthest that a word lies beyond one which a fair share of paths put after it."""
    before, after = np.nonzero(ratios <= 1 - _FAIR_SHARE)
    return int((after - before).max(initial=0))
