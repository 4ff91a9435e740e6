"""The n-grams that a segment's hypotheses hold, and how likely a reference is to hold each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fstcomb.hypotheses.pool import Pool
from fstcomb.kernels.agreement import Items
from fstcomb.model.model import Posterior
from fstcomb.tuning.perceptron import Features, logistic

ORDER = 4
FEATURES = (
    *("share", "log share", "central share", "plain share", "log plain share", "best writer"),
    *("weaker part", "stronger part", "share of part", "repeat", "other occurrences"),
    *("extends left", "extends right", "mean word share", "least word share", "word length"),
    *("marks", "digits", "starts with mark", "ends with mark", "agreement", "log length"),
    *("concentration", "constant", "order 1", "order 2", "order 3", "order 4"),
)
"""As kernels/evidence.hpp computes them."""


class Ngrams:
    """A pool's *items*: each n-gram's first occurrence in a sentence, its second, and so on."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.index = Items(*pool.sentences)
        self.orders, self.repeats, self.prefixes, _, self.words, self.firsts = self.index.table().T

    def features(self, hypothesis_weights: NDArray[np.float64]) -> Features:
        pool = self.pool
        votes = np.empty((len(pool.keys), 2), np.float32)
        votes[:, 0], votes[:, 1] = pool.by_row(hypothesis_weights), pool.plain_shares
        return self.index.describe(
            votes, pool.word_traits, float(hypothesis_weights @ hypothesis_weights)
        )

    def writers(self, systems: Sequence[str]) -> Features:
        """Return how much of each of these systems' vote each item has."""
        return self.index.by_item(self._votes_by_row(systems))

    def phrases(self) -> tuple[NDArray[np.intp], list[str]]:
        """Return the items of order 1 and 2, and their text."""
        items = np.flatnonzero(self.orders <= 2)
        symbols, prefixes = self.pool.symbols, self.prefixes[items]
        before = np.where(prefixes < 0, 0, self.words[prefixes]).tolist()
        pairs = zip(before, self.words[items].tolist(), strict=True)
        return items, [f"{symbols[a]} {symbols[b]}" if a else symbols[b] for a, b in pairs]

    def probabilities(self, features: Features, posterior: Posterior) -> NDArray[np.float64]:
        by_writers = None
        if posterior.systems:
            inputs = np.array(list(posterior.systems.values()))
            by_writers = self.index.by_item(self._votes_by_row(list(posterior.systems)) @ inputs)
        logits = posterior.perceptron.logits(features, by_writers)
        if posterior.phrases:
            items, phrases = self.phrases()
            logits[items] += [posterior.phrases.get(phrase, 0.0) for phrase in phrases]
        return logistic(logits)

    def _votes_by_row(self, systems: Sequence[str]) -> Features:
        columns = {system: column for column, system in enumerate(systems)}
        votes = np.zeros((len(self.pool.keys), len(systems)), np.float32)
        for hypothesis, row in zip(self.pool.hypotheses, self.pool.rows, strict=True):
            if hypothesis.system in columns:
                votes[row, columns[hypothesis.system]] += hypothesis.share
        return votes
