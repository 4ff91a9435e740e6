"""Word translation: the general tables, those of the input at hand, and Model 1 (§3.1)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fstcomb.methods.glass_box.counts import Pair, StoredCounts, Words
from fstcomb.text.sentences import Floats
from fstcomb.translation.bitext import NULL_WORD

NULL = ""
FLOOR = 1e-4
"""The least probability of one word given another, so that two unknown words can be linked."""

WordCount = tuple[str, str, float]
WordTable = Mapping[str, Mapping[str, float]]
"""``table[given][word]`` is t(word | given)."""


def word_table(counts: Iterable[WordCount]) -> WordTable:
    """Return the relative frequencies of counts of a given word and a word."""
    rows: dict[str, dict[str, float]] = defaultdict(dict)
    for given, word, count in counts:
        if word != NULL:
            rows[given][word] = rows[given].get(word, 0.0) + count
    totals = {given: sum(row.values()) for given, row in rows.items()}
    return {g: {word: count / totals[g] for word, count in row.items()} for g, row in rows.items()}


def word_links(stored: StoredCounts) -> list[WordCount]:
    """Return the links of a translator's bitext or, failing those, its one-word phrase pairs."""
    store = stored.store
    if store.word_links is None:
        return list(stored.word_pairs())
    names = dict(enumerate(store.words)) | {NULL_WORD: NULL}
    return [(names[f], names[e], count) for f, e, count in store.word_links.tolist()]


def viterbi(table: WordTable, givens: Words, words: Words) -> list[int | None]:
    """Return each word's likeliest partner under Model 1, or None. Ties go to the diagonal."""
    rows, nulls = [table.get(given, {}) for given in givens], table.get(NULL, {})
    partners: list[int | None] = []
    for position, word in enumerate(words):
        diagonal = (position + 0.5) * len(givens) / len(words) - 0.5
        choices = ((max(r.get(word, 0), FLOOR), -abs(n - diagonal), n) for n, r in enumerate(rows))
        chance, _, partner = max(choices, default=(-1, 0, 0))
        partners.append(partner if chance >= nulls.get(word, 0) else None)
    return partners


class Lexicon(NamedTuple):
    forward: WordTable
    """t(e | f)"""
    backward: WordTable
    """t(f | e)"""

    @classmethod
    def of(cls, counts: Sequence[WordCount]) -> "Lexicon":
        """Take counts of a source word and a target word."""
        return cls(word_table(counts), word_table((e, f, count) for f, e, count in counts))

    def specific(self, phrases: Mapping[tuple[Words, Words], float]) -> "Lexicon":
        """Align the words inside some counted phrase pairs, and return the tables of the links."""

        def counts(table: WordTable, side: int) -> Iterable[WordCount]:
            for pair, count in phrases.items():
                givens, words = pair[side], pair[1 - side]
                for word, partner in zip(words, viterbi(table, givens, words), strict=True):
                    yield NULL if partner is None else givens[partner], word, count

        return Lexicon(word_table(counts(self.forward, 0)), word_table(counts(self.backward, 1)))

    def reading_order(self, source: Words, target: Words) -> list[int]:
        """Return a phrase's source positions as its translation has them, without the NULL ones."""
        partners = enumerate(viterbi(self.backward, target, source))
        return [at for _, at in sorted((j, at) for at, j in partners if j is not None)]

    def grids(self, source: Sequence[str], target: Sequence[str]) -> Floats:
        """Return t(f | e) and then t(e | f), each with a row for each target word."""
        shape = len(source), len(target)
        backward = _grid(self.backward, target, source).reshape(shape[::-1])
        return np.stack((backward, _grid(self.forward, source, target).reshape(shape).T))


def interpolated(specific: Floats, general: Floats, gamma: float) -> Floats:
    """Equation 4."""
    return gamma * specific + (1 - gamma) * general


def lexical_scores(pairs: Sequence[Pair], vocabulary: Sequence[str], grids: Floats) -> Floats:
    """Return each pair's log p(f | e) and log p(e | f), by unnormalised Model 1 (eq. 2)."""
    numbers = {word: number for number, word in enumerate(vocabulary)}
    owners = np.arange(len(pairs)).repeat([len(target) for _, target in pairs])
    words = [numbers[word] for _, target in pairs for word in target]
    starts, ends = np.array([span for span, _ in pairs], int).reshape(-1, 2).T
    positions = np.arange(grids.shape[2])
    inside = (starts[:, None] <= positions) & (positions < ends[:, None])
    by_source = np.zeros(inside.shape)
    np.add.at(by_source, owners, grids[0, words])
    by_target = (grids[1, words] * inside[owners]).sum(axis=1)
    backward = (np.log(np.maximum(by_source, FLOOR)) * inside).sum(axis=1)
    forward = np.bincount(owners, np.log(np.maximum(by_target, FLOOR)), len(pairs))
    return np.column_stack((backward, forward))


def _grid(table: WordTable, givens: Sequence[str], words: Sequence[str]) -> Floats:
    rows = (table.get(given, {}) for given in givens)
    return np.array([row.get(word, 0.0) for row in rows for word in words], float)
