"""A candidate's mean chrF against the hypotheses (Popović 2015).

Recall counts four times as much as precision, so it does not pay to leave out what is disputed.
"""

import numpy as np

from fstcomb.hypotheses.pool import Pool
from fstcomb.kernels.consensus import Consensus
from fstcomb.text.sentences import Floats, Sentences

CHRF = "chrF"
MEASURES = (CHRF, "recall", "majority", "lone words")
"""The last two: whether most wrote it at every place, and the part that only one system has."""

_RECALL, _ORDER, _USUAL_CHRF = 4.0, 6, 0.7
LETTER_COST = _USUAL_CHRF / (1 + _RECALL)
"""What a letter takes off the chrF if it matches nothing. A match adds 1."""


class Chrf:
    def __init__(self, pool: Pool, row_weights: Floats) -> None:
        spellings = " ".join(["", *pool.symbols[1:], ""]).encode("utf-32-le")
        votes = pool.plain_votes / pool.plain_votes.sum()
        characters = np.frombuffer(spellings, np.uint32)
        self._kernel = Consensus(characters, *pool.sentences, row_weights, votes)
        self.letters = self._kernel.letters
        self._few_votes = 1.5 / len(pool.hypotheses)

    def measure(self, sentences: Sentences) -> Floats:
        """Return the ``MEASURES``, times the mean hypothesis's letters so that sentences add up."""
        table = self._kernel.measure(*sentences, self._few_votes)
        precision, recall = table.T[:2]
        table[:, 0] = (1 + _RECALL) * precision * recall / (_RECALL * precision + recall + 1e-12)
        return self.letters * table

    def majority(self) -> list[int]:
        """Return what a strict majority wrote at every place, or no words."""
        labels: list[int] = self._kernel.majority().tolist()
        return labels


def letters_within(lengths: Floats) -> Floats:
    """Return how many of a word's letter n-grams lie within it, as a mean over their orders."""
    return np.asarray(np.maximum(lengths[:, None] - np.arange(_ORDER), 0).mean(axis=1))
