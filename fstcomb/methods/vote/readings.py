"""What the systems wrote for each stretch, at the cost that the vote gave to its common form."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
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
_WORD_TIE = 1e-4
_NOTHING: dict[Keys, Branch] = {(): Branch(0.0, 1.0)}


class Readings(NamedTuple):
    """A segment's hypotheses, and the weight of each on words, on punctuation and on case."""

    keys: Sequence[Keys]
    labels: Sequence[Sequence[int]]
    forms: Sequence[CommonForm]
    on_words: Sequence[float]
    on_marks: Sequence[float]
    on_case: Sequence[float]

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
        yield Fork(self._voted(opening), opening)
        # The marks after a word that loses are voted with those after the last word that wins.
        winners = [at for at, (stretch, _) in enumerate(found) if stretch.best] or [0]
        next_winner = dict(pairwise(winners))
        for at, (stretch, gaps) in enumerate(found):
            yield stretch
            zone = [gap for _, own in found[at : next_winner.get(at, at)] for gap in own]
            zone = list(filter(self._is_inner, zone))
            if any(start < end for _, start, end in zone or gaps):
                yield Fork(self._voted(zone), list(filter(self._is_inner, gaps)), True)
        closing = [(row, form.ends[-1], len(self.keys[row])) for row, form in enumerate(self.forms)]
        last = [gap for _, own in found[winners[-1] :] for gap in own if self._is_inner(gap)]
        yield Fork(self._voted(last + closing), closing)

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

    def _is_inner(self, gap: Span) -> bool:
        return gap[2] < len(self.keys[gap[0]])

    def _stretch(
        self, firsts: list[int], ends: list[int], totals: list[float], width: int
    ) -> tuple[Fork, list[Span]]:
        """Return the fork, and the gap after it of each hypothesis that has a word in it."""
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
            return Fork(dict.fromkeys(writers, Branch(-totals[0], totals[0] / width)), spans), gaps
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
        return Fork(dict(sorted(options.items(), key=lambda item: item[1].cost)), spans), gaps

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
