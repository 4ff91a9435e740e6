"""A candidate's mean chrF against the hypotheses (Popović 2015).

Recall counts four times as much as precision, so it does not pay to leave out what is disputed.
"""

import numpy as np

from fstcomb.hypotheses.pool import LONGEST_WORD, Pool
from fstcomb.kernels.consensus import Consensus
from fstcomb.text.sentences import Floats, Sentences

CHRF = "chrF"
MEASURES = (CHRF, "recall", "majority", "lone words")
"""The last two: whether most wrote it at every place, and the part that only one system has."""

_RECALL, _ORDER, _USUAL_CHRF = 4.0, 6, 0.7
LETTER_COST = _USUAL_CHRF / (1 + _RECALL)
"""What a letter takes off the chrF if it matches nothing. A match adds 1."""
_WITHIN: Floats = np.maximum(np.arange(LONGEST_WORD + 1)[:, None] - range(_ORDER), 0).mean(axis=1)


class MeanChrf:
    def __init__(self, pool: Pool, row_weights: Floats) -> None:
        spellings = " ".join(["", *pool.symbols[1:], ""]).encode("utf-32-le")
        self._kernel = Consensus(spellings, *pool.sentences, row_weights, pool.plain_shares)
        self.letters = self._kernel.letters
        self._few_votes = 1.5 / len(pool.hypotheses)

    def measure(self, sentences: Sentences) -> Floats:
        """Return the ``MEASURES``, times the mean hypothesis's letters so that sentences add up."""
        return self._kernel.measure(*sentences, self._few_votes)

    def majority(self) -> list[int]:
        """Return what a strict majority wrote at every place, or no words."""
        return self._kernel.majority()

    def has_shared_path(self) -> bool:
        """Tell whether a whole sentence can be made of bigrams that two rows wrote."""
        return self._kernel.has_shared_path()


def letters_within(lengths: Floats) -> Floats:
    """Return how many of a word's letter n-grams lie within it, as a mean over their orders."""
    return _WITHIN[lengths.astype(np.intp)]
