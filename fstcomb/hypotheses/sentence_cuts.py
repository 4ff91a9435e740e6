"""Cut a segment where most systems end a sentence, so that each sentence is chosen by itself."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fstcomb.hypotheses.cuts import (
    LONGEST_DIGRESSION,
    LONGEST_UNCUT,
    Anchors,
    anchors_to,
    best_gaps,
    carried,
    excerpt,
)
from fstcomb.hypotheses.pool import Standing, Tokenized, shares
from fstcomb.hypotheses.sentence_ends import sentence_ends
from fstcomb.text.sentences import Floats
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE

Parts = list[Sequence[Tokenized]]

_MOST = 0.5001
_LEADER = 0.3  # A system with this share, and twice the mean, is too good to be left out.
_MOVED_TOKENS, _RARE = 4, 3
_SHIFTED_BYTES = 10
_PAUSE = re.compile(",|;|、|،".encode())
_OPENERS = frozenset({OPEN_QUOTE, CLOSE_QUOTE, "'", "*", "`"})


class _Sides(NamedTuple):
    before: set[str]
    after: set[str]
    earlier: set[str]
    later: set[str]


def cut_sentences(
    hypotheses: Sequence[Tokenized], system_weights: Mapping[str, float], unanimous: bool = False
) -> Parts:
    """Return each sentence's hypotheses. One that merges or moves a sentence is a fragment there.

    If ``unanimous``, only the ends that all share are cut, and so there are no fragments.
    """
    ends = [sentence_ends(hypothesis.tokens) for hypothesis in hypotheses]
    if not any(ends):
        return [hypotheses]
    weights = shares(hypotheses, system_weights)
    sizes = [(len(own), len(h.tokens.keys)) for own, h in zip(ends, hypotheses, strict=True)]
    usual = _median(sizes, weights)
    if not ends[usual]:
        return [hypotheses]
    pivot = hypotheses[usual].tokens.keys
    anchors = anchors_to(pivot, hypotheses)
    same_ends = _Pivot(pivot, ends[usual]).same_ends
    matches = [
        same_ends(hypothesis.tokens.keys, own_ends, own_anchors)
        for hypothesis, own_ends, own_anchors in zip(hypotheses, ends, anchors, strict=True)
    ]
    gaps = _agreed(ends[usual], matches, weights, unanimous)
    return _parts(hypotheses, pivot, gaps, matches, anchors)


def cut_long_sentence(
    hypotheses: Sequence[Tokenized], system_weights: Mapping[str, float], unanimous: bool = False
) -> Parts:
    """Cut a sentence that is too long to align, between two words that most wrote together."""
    if max([len(hypothesis.tokens.keys) for hypothesis in hypotheses]) <= LONGEST_UNCUT:
        return [hypotheses]
    weights = shares(hypotheses, system_weights)
    pivot = hypotheses[_median([(len(h.tokens.keys),) for h in hypotheses], weights)].tokens.keys
    if len(pivot) <= LONGEST_UNCUT:
        return [hypotheses]
    anchors = anchors_to(pivot, hypotheses)
    matches = [
        {} if hypothesis.standing == Standing.FRAGMENT else own
        for hypothesis, own in zip(hypotheses, anchors, strict=True)
    ]
    gaps = _agreed(best_gaps(pivot, anchors), matches, weights, unanimous)
    return _parts(hypotheses, pivot, gaps, matches, anchors)


def _median(sizes: Sequence[tuple[int, ...]], weights: Floats) -> int:
    rising = sorted(range(len(sizes)), key=sizes.__getitem__)
    return rising[int(weights[rising].cumsum().searchsorted(0.5))]


class _Pivot:
    """The hypothesis whose sentence ends are sought in the others."""

    def __init__(self, keys: list[str], ends: list[int]) -> None:
        self._keys, self._ends, self._counts = keys, ends, Counter(keys)
        self._texts = cache(partial(_texts, keys))
        bounds = [0, *ends, len(keys)]
        self._sides, self._quoted = _sides(keys, bounds), _left_open(keys, bounds)

    def same_ends(self, keys: list[str], ends: list[int], anchors: Anchors) -> Anchors:
        """Pair the sentence ends that have the same text before them, and the same after."""
        pivot, pivot_ends = self._keys, self._ends
        if not ends:
            return {}
        if keys == pivot:
            return {end: end for end in pivot_ends if end in ends}
        ours, theirs = [0, *anchors, len(pivot)], [0, *anchors.values(), len(keys)]
        bounds, rivals = [0, *ends, len(keys)], []
        sides = _sides(keys, bounds)
        for end, pivot_sides in zip(pivot_ends, self._sides, strict=True):
            # The end lies on an anchor or between two, and so must its partner.
            left, right = bisect_right(ours, end) - 1, bisect_left(ours, end)
            guess = theirs[left] + end - ours[left]
            first, last = bisect_left(ends, theirs[left]), bisect_right(ends, theirs[right])
            near = bisect_left(ends, guess)
            for other in range(max(first, near - 2), min(last, near + 2)):
                more_before = ends[other] - guess
                more_after = theirs[right] - ends[other] - ours[right] + end
                moved = max(min(more_before, -more_after), min(-more_before, more_after))
                if moved < _MOVED_TOKENS and not _crosses(pivot_sides, sides[other], self._counts):
                    rivals.append((abs(more_before) + abs(more_after), end, ends[other]))
        rivals.sort(reverse=True)
        best = {end: own for _, end, own in rivals}
        best_of_own = {own: end for _, end, own in rivals}
        matches, last = {}, 0
        quoted = _left_open(keys, bounds)
        for end in pivot_ends:
            is_mutual = best.get(end, 0) > last and best_of_own[best[end]] == end
            if is_mutual and quoted[best[end]] == self._quoted[end]:
                last = matches[end] = best[end]
        return self._in_proportion(matches, keys)

    def _in_proportion(self, matches: Anchors, keys: list[str]) -> Anchors:
        """Drop the pairs at which one text is longer before and shorter after, worst first.

        That shows a clause on the other side even where it is in other words.
        """
        while matches:
            ours, theirs = self._texts(tuple(matches)), _texts(keys, matches.values())
            shifts = list(map(_shift, ours, ours[1:], theirs, theirs[1:]))
            if max(shifts) < 1:
                break
            ends = list(matches)
            # A long segment would else take a pass for each end.
            for at, shift in enumerate(shifts):
                if shift >= 1 and shift == max(shifts[max(at - 1, 0) : at + 2]):
                    del matches[ends[at]]
        return matches


def _texts(keys: list[str], ends: Iterable[int]) -> list[bytes]:
    """Bytes weigh the scripts about alike."""
    return ["".join(keys[start:end]).encode() for start, end in pairwise([0, *ends, len(keys)])]


def _shift(before: bytes, after: bytes, their_before: bytes, their_after: bytes) -> float:
    """Return how much text has crossed an end. From 1 on it is likely a clause.

    Any amount will do if a comma has crossed with it.
    """
    gained, lost = len(their_before) - len(before), len(after) - len(their_after)
    if gained * lost <= 0:
        return 0.0
    a, b, c, d = (len(_PAUSE.findall(own)) for own in (before, after, their_before, their_after))
    with_pause = (c - a) * gained > 0 and (b - d) * lost > 0
    return min(abs(gained), abs(lost)) / (1 if with_pause else _SHIFTED_BYTES)


def _left_open(keys: list[str], bounds: list[int]) -> dict[int, tuple[int, int, int]]:
    """Count the quotes that are open at each bound, Markdown's bold, and single marks such as `."""
    found = dict.fromkeys(bounds, (0, 0, 0))
    if not _OPENERS.isdisjoint(keys):
        for start, end in pairwise(bounds):
            own, (quotes, bold, singles) = keys[start:end], found[start]
            quotes += own.count(OPEN_QUOTE) - own.count(CLOSE_QUOTE)
            bold += " ".join(own).count("* *")
            found[end] = quotes, bold % 2, (singles + own.count("`") + own.count("'")) % 2
    return found


def _sides(keys: list[str], bounds: list[int]) -> list[_Sides]:
    """Return the words that are on only one side of each end, within one sentence and within two.

    A swap can put an end a whole sentence off.
    """
    sentences = [set(keys[start:end]) for start, end in pairwise(bounds)]
    sides = []
    for at, (before, after) in enumerate(pairwise(sentences)):
        earlier, later = (
            before.union(*sentences[:at][-1:]),
            after.union(*sentences[at + 2 : at + 3]),
        )
        sides.append(_Sides(before - after, after - before, earlier - later, later - earlier))
    return sides


def _crosses(ours: _Sides, theirs: _Sides, counts: Counter[str]) -> bool:
    """Tell whether two hypotheses have telling words on opposite sides of a bound."""
    crossing = ours.before & theirs.after | ours.after & theirs.before
    crossing |= ours.earlier & theirs.later | ours.later & theirs.earlier
    if not crossing:
        return False
    telling = (key for key in crossing if len(key) > 3 or not key.isascii() or key.isdecimal())
    count = sum(counts[key] <= _RARE for key in telling)
    shared = len(ours.before & theirs.before) + len(ours.after & theirs.after)
    return count > 1 or (count == 1 and shared < 8)


def _agreed(gaps: list[int], matches: list[Anchors], weights: Floats, unanimous: bool) -> list[int]:
    """Keep the gaps that leave most hypotheses whole in every part."""
    if all(gap in own for own in matches for gap in gaps):
        return gaps
    needed = unanimous | (weights >= max(_LEADER, 2 / len(weights)))
    agreed, started = [], np.ones(len(weights), bool)
    for gap in gaps:
        has_it = np.array([gap in own for own in matches])
        if weights @ (started & has_it) > _MOST and has_it[needed].all():
            agreed.append(gap)
            started = has_it
    return agreed


def _parts(
    hypotheses: Sequence[Tokenized],
    pivot: list[str],
    gaps: list[int],
    matches: list[Anchors],
    anchors: list[Anchors],
) -> Parts:
    if not gaps:
        return [hypotheses]
    parts: list[list[Tokenized]] = [[] for _ in range(len(gaps) + 1)]
    for hypothesis, own, own_anchors in zip(hypotheses, matches, anchors, strict=True):
        keys = hypothesis.tokens.keys
        sure = [0, *map(own.get, gaps), len(keys)]
        bounds = [bound or 0 for bound in sure]
        if None in sure:
            guesses = carried(gaps, pivot, keys, own_anchors)
            for at in range(len(gaps), 0, -1):
                bounds[at] = sure[at] or min(guesses[at - 1], bounds[at + 1])
            bounds = np.maximum.accumulate(bounds).tolist()
        for part, (start, end), edges in zip(parts, pairwise(bounds), pairwise(sure), strict=True):
            if None not in edges:
                part.append(excerpt(hypothesis, start, end))
            elif 0 < end - start <= LONGEST_DIGRESSION:
                part.append(excerpt(hypothesis, start, end)._replace(standing=Standing.FRAGMENT))
    return list(parts)
