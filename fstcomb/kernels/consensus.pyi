import numpy as np
from numpy.typing import NDArray

class Consensus:
    """The letter n-grams and the word bigrams of some weighted sentences."""

    letters: float
    """The length of the mean sentence."""

    def __init__(
        self,
        characters: NDArray[np.uint32],
        words: NDArray[np.int32],
        offsets: NDArray[np.int32],
        weights: NDArray[np.float64],
        votes: NDArray[np.float64],
    ) -> None:
        """``characters`` has each label's code points, and a space after each."""
    def measure(
        self, words: NDArray[np.int32], offsets: NDArray[np.int32], few_votes: float
    ) -> NDArray[np.float64]:
        """Return rows of: chrF's mean precision, its mean recall, whether the sentence is what a
        strict majority wrote at every place, and the part of its words that have few votes."""
    def majority(self) -> NDArray[np.int32]:
        """Return such a sentence, or no words if there is none."""
