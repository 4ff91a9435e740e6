"""What the systems wrote for each stretch, at the cost that the vote gave to its common form."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from math import exp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.methods.vote.forks import Branch, Fork, Keys, Span
from fstcomb.methods.vote.forms import CommonForm
from fstcomb.methods.vote.punctuation import gap_costs
from fstcomb.text.sentences import Floats

_OTHER_FORM, _DIGITS, _SHARPNESS = 0.002, 20, 3
_WORD_TIE, _CLOCK = 1e-4, 1.5
_NEAR, _EARLY = 2, 4
_NOTHING: dict[Keys, Branch] = {(): Branch(0.0, 1.0)}


class _Stretch(NamedTuple):
    fork: Fork
    gaps: list[Span]
    """After it, of each hypothesis that has a word in it."""
    backers: Collection[int]
    """The hypotheses that said what wins, in whatever form."""


def _stopping_early(found: Sequence[_Stretch]) -> set[int]:
    """Find the hypotheses whose last mark belongs after their last word, and not at the end."""
    words, late = 0, set()
    for stretch in reversed(found):
        late |= {row for row, _, _ in stretch.gaps}
        if (words := words + len(stretch.fork.best)) > _EARLY:
            break
    return {row for stretch in found for row, _, _ in stretch.gaps} - late


class Readings(NamedTuple):
    """A segment's hypotheses, and the weight of each on words, on punctuation and on case."""

    keys: Sequence[Keys]
    labels: Sequence[Sequence[int]]
    forms: Sequence[CommonForm]
    on_words: Sequence[float]
    on_marks: Sequence[float]
    on_case: Sequence[float]
    shortens: Callable[[int, int], bool]
    """Whether the dot before this place in this hypothesis may end no sentence."""

    def forks(
        self, is_word: NDArray[np.bool_], scores: Floats, starts: NDArray[np.intp]
    ) -> Iterator[Fork]:
        """Yield each stretch, and the gaps around them.

        ``is_word`` and ``scores`` say, for each hypothesis and bin of the vote, whether it has a
        word there, and what its choice there scored. ``starts`` are the stretches' first bins.
        """
        starts = self._without_needless(starts, is_word)
        sizes = np.add.reduceat(is_word, starts, axis=1, dtype=int)
        ends = sizes.cumsum(axis=1)
        totals = np.add.reduceat(scores, starts, axis=1).T.tolist()
        widths = np.diff(starts, append=is_word.shape[1]).tolist()
        found = list(map(self._stretch, (ends - sizes).T.tolist(), ends.T.tolist(), totals, widths))
        opening = [(row, 0, form.starts[0]) for row, form in enumerate(self.forms)]
        options: dict[Keys, Branch] = {}
        for keys, branch in self._voted(opening).items():  # The comma of "Um," goes with it.
            options.setdefault(() if keys == (",",) else keys, branch)
        yield Fork(options, opening)
        # The marks after a word that loses are voted with those after the last word that wins.
        winners = [at for at, stretch in enumerate(found) if stretch.fork.best] or [0]
        next_winner, early = dict(pairwise(winners)), _stopping_early(found)

        def inner(gaps: Iterable[Span]) -> list[Span]:
            return [gap for gap in gaps if gap[2] < len(self.keys[gap[0]]) or gap[0] in early]

        for at, (fork, gaps, _) in enumerate(found):
            yield fork
            zone = range(at, next_winner.get(at, at))
            written = inner(gap for near in zone for gap in found[near].gaps)
            if any(start < end for _, start, end in written or gaps):
                heard = inner(gap for near in zone for gap in self._heard(found, winners, near))
                yield Fork(self._voted(heard), inner(gaps), True)
        ends_of = ((row, form.ends[-1], len(self.keys[row])) for row, form in enumerate(self.forms))
        closing = [gap for gap in ends_of if gap[0] not in early]
        last = inner(gap for stretch in found[winners[-1] :] for gap in stretch.gaps)
        yield Fork(self._voted(last + closing), closing)

    def _heard(self, found: Sequence[_Stretch], winners: list[int], at: int) -> Iterator[Span]:
        """Leave out the dot of a "Dr." that loses, and the marks amid words that all lose."""
        place = bisect_right(winners, at)
        nearby = [found[near].backers for near in winners[max(place - _NEAR, 0) : place + _NEAR]]
        for row, start, end in found[at].gaps:
            keys = self.keys[row]
            is_dot = keys[start:end] == (".",) and end < len(keys)
            if row in found[at].backers or (
                any(row in backers for backers in nearby)
                and not (is_dot and self.shortens(row, end))
            ):
                yield row, start, end

    def _without_needless(
        self, starts: NDArray[np.intp], is_word: NDArray[np.bool_]
    ) -> NDArray[np.intp]:
        """Join the neighbours that all wrote alike, with nothing between. Most are so."""
        firsts, ends, written = np.zeros((3, *is_word.shape), np.int64)
        firsts[is_word] = [start for form in self.forms for start in form.starts]
        ends[is_word] = [end for form in self.forms for end in form.ends]
        pairs = zip(self.labels, self.forms, strict=True)
        written[is_word] = [labels[start] for labels, form in pairs for start in form.starts]
        is_start = np.zeros(is_word.shape[1] + 1, bool)
        is_start[starts] = is_start[-1] = True
        is_same = ((written == written[0]) & (ends - firsts == 1)).all(axis=0)
        is_same &= is_start[:-1] & is_start[1:]
        is_start[1:-1] &= ~(
            is_same[:-1] & is_same[1:] & (firsts[:, 1:] == ends[:, :-1]).all(axis=0)
        )
        return np.flatnonzero(is_start[:-1])

    def _stretch(
        self, firsts: list[int], ends: list[int], totals: list[float], width: int
    ) -> _Stretch:
        spans, gaps = [], []
        writers: dict[Keys, list[int]] = {}
        for row, (first, end) in enumerate(zip(firsts, ends, strict=True)):
            if first == end:
                writers.setdefault((), []).append(row)
                continue
            form, keys = self.forms[row], self.keys[row]
            start, stop = form.starts[first], form.ends[end - 1]
            spans.append((row, start, stop))
            gaps.append((row, stop, form.starts[end] if end < len(form.starts) else len(keys)))
            writers.setdefault(keys[start:stop], []).append(row)
        if len(writers) == 1:
            fork = Fork(dict.fromkeys(writers, Branch(-totals[0], totals[0] / width)), spans)
            return _Stretch(fork, gaps, range(len(firsts)))
        ways: dict[Keys, list[Keys]] = defaultdict(list)
        for keys, (row, *_) in writers.items():
            ways[tuple(self.forms[row].words[firsts[row] : ends[row]])].append(keys)
        options = {}
        for said, written in ways.items():
            total = max(totals[row] for keys in written for row in writers[keys])
            likings = [self._liking(said, keys, writers[keys]) for keys in written]
            for keys, liking in zip(written, likings, strict=True):
                cost = _OTHER_FORM * (1 - liking / max(likings)) - _WORD_TIE * bool(keys)
                options[keys] = Branch(cost - total, total / width)
        fork = Fork(dict(sorted(options.items(), key=lambda item: item[1].cost)), spans)
        same = next(written for written in ways.values() if fork.best in written)
        return _Stretch(fork, gaps, [row for keys in same for row in writers[keys]])

    def _liking(self, said: Keys, keys: Keys, rows: list[int]) -> float:
        """Figures read best in digits, so those win if a system that writes for readers has them.

        A lone digit or an ordinal is no figure: "one of them", "the first". Such systems also know
        best how to write initials.
        """
        liking = sum(self.on_words[row] for row in rows)
        is_figure = len(said) > 1 or (said and len(said[0]) > 1 and said[0][-1].isdigit())
        are_initials = len(said) > 1 and all(len(word) == 1 and word.isalpha() for word in said)
        if are_initials or (is_figure and any(map(str.isdigit, "".join(keys)))):
            liking += _DIGITS * sum(self.on_case[row] for row in rows)
        liking *= _CLOCK if ":" in "".join(keys) else 1  # "3:30" says more than "330".
        return liking / 100 if ".." in keys else liking  # As in "the U.S.."

    def _voted(self, spans: Sequence[Span]) -> dict[Keys, Branch]:
        if all(start == end for _, start, end in spans):
            return _NOTHING
        gaps: list[list[Keys]] = [[] for _ in self.keys]
        for row, start, end in spans:
            gaps[row].append(self.keys[row][start:end])
        costs = gap_costs(gaps, self.on_words, self.on_marks)
        total = sum(exp(-_SHARPNESS * cost) for cost in costs.values())
        return {gap: Branch(cost, exp(-_SHARPNESS * cost) / total) for gap, cost in costs.items()}
