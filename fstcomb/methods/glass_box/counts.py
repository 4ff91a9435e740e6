"""Phrase pairs with their counts, from a translator's store or from traces."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from heapq import nlargest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.kernels.decoding import LONGEST_HELD, RuleIndex
from fstcomb.text.sentences import Sentences
from fstcomb.translation.decoder import Span
from fstcomb.translation.rules import USUAL_SCORES, RuleStore

Words = tuple[str, ...]
Pair = tuple[Span, Words]
"""A phrase pair in one sentence."""

_MOST_COUNTED = 1e9  # A table may round a probability to 0.


class Matches(NamedTuple):
    """What one table has for one sentence: C(f, e), C(f) and C(e)."""

    pairs: dict[Pair, float]
    sources: dict[Span, float]
    targets: dict[Words, float]


class StoredCounts:
    """A store holds relative frequencies, and its counts are worked out from them.

    A phrase's rarest partner is taken to have been seen once. That holds for nearly all, and where
    it does not, one of the partners usually tells.
    """

    def __init__(self, store: RuleStore, name: str) -> None:
        if tuple(store.features[:4]) != USUAL_SCORES or not len(store):
            raise InputError(
                f"{name} lacks the four scores of a Moses phrase table, which re-decoding needs\n"
                "Make one with: fstcomb train translator SRC TGT -o DIR"
            )
        self.store = store
        arrays = store.arrays
        backward, forward, targets = arrays.scores[:, 0], arrays.scores[:, 2], arrays.rules[:, 1]
        rarest = np.zeros(len(arrays.target_offsets), np.float32)
        np.minimum.at(rarest, targets, backward)
        logs = np.maximum.reduceat(backward - rarest[targets] - forward, arrays.first_rules[:-1])
        self._source_counts = np.exp(logs.clip(0, math.log(_MOST_COUNTED)))
        self._ranked: dict[tuple[int, int], list[int]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_indexes"}

    def matches(
        self, words: Sequence[str], outputs: Sequence[Words], spare: int
    ) -> tuple[Matches, NDArray[np.float32]]:
        """Return the pairs that the outputs hold, and each span's ``spare`` best, with scores."""
        arrays, sides = self.store.arrays, self._sides(words)
        rows = self._indexes[0].phrases(*self._numbered(words, outputs)).tolist() if outputs else []
        if spare:
            rows += [(*span, rule) for span in sides for rule in self._best(sides[span], spare)]
        targets = self._targets([rule for _, _, rule in rows])
        found = {((a, b), target): rule for (a, b, rule), target in zip(rows, targets, strict=True)}
        scores = arrays.scores[list(found.values())]
        sources = {span: float(self._source_counts[side]) for span, side in sides.items()}
        backward, forward = np.exp(scores[:, [0, 2]].clip(-50, 0), dtype=float).T
        joint = forward * [sources[span] for span, _ in found]
        of_targets = zip((target for _, target in found), (joint / backward).tolist(), strict=True)
        pairs = dict(zip(found, joint.tolist(), strict=True))
        return Matches(pairs, sources, dict(of_targets)), scores

    def size(self, words: Sequence[str]) -> int:
        """Count a sentence's phrase pairs."""
        first = self.store.arrays.first_rules
        return sum(int(first[side + 1] - first[side]) for side in self._sides(words).values())

    def word_pairs(self) -> Iterator[tuple[str, str, float]]:
        """Yield the pairs with one word on each side, and their counts."""
        arrays, words = self.store.arrays, self.store.words
        sides = np.arange(len(self._source_counts)).repeat(np.diff(arrays.first_rules))
        is_word = np.diff(arrays.source_offsets)[sides] == 1
        is_word &= np.diff(arrays.target_offsets)[arrays.rules[:, 1]] == 1
        sides, rules = sides[is_word], np.flatnonzero(is_word)
        counts = self._source_counts[sides] * np.exp(arrays.scores[rules, 2].clip(-50, 0))
        sources = arrays.sources[arrays.source_offsets[sides]]
        targets = arrays.targets[arrays.target_offsets[arrays.rules[rules, 1]]]
        triples = zip(sources.tolist(), targets.tolist(), counts.tolist(), strict=True)
        return ((words[f], words[e], count) for f, e, count in triples if min(f, e) >= 0)

    def _sides(self, words: Sequence[str]) -> dict[Span, int]:
        rows = self._indexes[1].phrases(*self._numbered(words, ())).tolist()
        return {(start, end): side for start, end, side in rows}

    def _best(self, side: int, count: int) -> list[int]:
        if (side, count) not in self._ranked:
            first, end = self.store.arrays.first_rules[side : side + 2]
            costs = -self.store.arrays.scores[first:end, :4].sum(axis=1)
            self._ranked[side, count] = (first + costs.argsort(kind="stable")[:count]).tolist()
        return self._ranked[side, count]

    def _targets(self, rules: Sequence[int]) -> Iterator[Words]:
        arrays, word = self.store.arrays, self.store.words.__getitem__
        sides = arrays.rules[rules, 1]
        bounds = arrays.target_offsets[sides].tolist(), arrays.target_offsets[sides + 1].tolist()
        for low, high in zip(*bounds, strict=True):
            yield tuple(map(word, arrays.targets[low:high].tolist()))

    def _numbered(self, words: Sequence[str], outputs: Sequence[Words]) -> list[NDArray[np.int32]]:
        numbers, unknown = self.store.numbers, len(self.store.words)
        source, *texts = ([numbers.get(w, unknown) for w in text] for text in (words, *outputs))
        return [np.array(source, np.int32), *Sentences.of(texts)]

    @cached_property
    def _indexes(self) -> tuple[RuleIndex, RuleIndex]:
        """The second has one rule for each source side, since a comma may have thousands."""
        arrays = self.store.arrays
        sides = arrays._replace(
            first_rules=np.arange(len(arrays.first_rules), dtype=np.int32),
            rules=arrays.rules[arrays.first_rules[:-1]],
            scores=self._source_counts[:, None],
        )
        return self.store.index(), replace(self.store, arrays=sides).index()


class TracedCounts:
    """How often the systems used each phrase pair, over the whole input."""

    def __init__(self, counts: Mapping[tuple[Words, Words], float]) -> None:
        self._pairs: dict[Words, dict[Words, float]] = defaultdict(dict)
        self._targets: dict[Words, float] = defaultdict(float)
        for (source, target), count in counts.items():
            self._pairs[source][target] = count
            self._targets[target] += count
        self._sources = {source: sum(row.values()) for source, row in self._pairs.items()}
        self._longest = max(map(len, self._sources), default=0)

    def matches(self, words: Words, outputs: Sequence[Words], spare: int) -> Matches:
        """Return the pairs that the outputs hold, and each span's ``spare`` most frequent."""
        held, found = _phrases(outputs), Matches({}, {}, {})
        for start in range(len(words)):
            for end in range(start + 1, min(start + self._longest, len(words)) + 1):
                if row := self._pairs.get(words[start:end]):
                    found.sources[start, end] = self._sources[words[start:end]]
                    frequent = nlargest(spare, row, key=row.__getitem__) if spare else []
                    for target in (*sorted(row.keys() & held), *frequent):
                        found.pairs[(start, end), target] = row[target]
                        found.targets[target] = self._targets[target]
        return found


def _phrases(outputs: Sequence[Words]) -> set[Words]:
    stretches = {text[at : at + LONGEST_HELD] for text in outputs for at in range(len(text))}
    return {each[:end] for each in stretches for end in range(1, len(each) + 1)}
