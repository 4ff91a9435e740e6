import numpy as np
from numpy.typing import NDArray

class Consensus:
    """The letter n-grams and the word bigrams of some weighted sentences."""

    letters: float
    """The length of the mean sentence."""

    def __init__(
        self,
        spellings: bytes,
        words: NDArray[np.int32],
        offsets: NDArray[np.int32],
        weights: NDArray[np.float64],
        votes: NDArray[np.float64],
    ) -> None:
        """``spellings`` has each label's word in UTF-32, and a space after each."""
    def measure(
        self, words: NDArray[np.int32], offsets: NDArray[np.int32], few_votes: float
    ) -> NDArray[np.float64]:
        """Return rows of: the mean chrF, its recall, whether the sentence is what a strict majority
        wrote at every place, and the part of its words that have few votes. All times ``letters``.
        """
    def majority(self) -> list[int]:
        """Return such a sentence, or no words if there is none."""
    def has_shared_path(self) -> bool:
        """Tell whether bigrams that two sentences have lead from the start to the end."""
