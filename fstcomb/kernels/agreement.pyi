import numpy as np
from numpy.typing import NDArray

class Items:
    """The n-grams of some sentences, to order 4. A second occurrence is an item of its own."""

    def __init__(self, words: NDArray[np.int32], offsets: NDArray[np.int32]) -> None: ...
    def table(self) -> NDArray[np.int32]:
        """Return rows of: order, repeat, prefix item, suffix item, last word, first occurrence."""
    def held(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Return each sentence's items, end to end, and their offsets."""
    def describe(
        self, votes: NDArray[np.float32], words: NDArray[np.float32], concentration: float
    ) -> NDArray[np.float32]:
        """Return each item's features, given each sentence's votes and each word's traits."""
    def by_item(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return, for each item, the sum of the rows of the sentences that hold it."""
    def found_in(self, words: NDArray[np.int32], offsets: NDArray[np.int32]) -> NDArray[np.uint8]:
        """Mark the items that any of these other sentences holds."""
    def tally(
        self, words: NDArray[np.int32], offsets: NDArray[np.int32], values: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Sum the values of each sentence's items, and count its unseen bigrams, edges included."""
    def overlaps(self, chosen: NDArray[np.int32]) -> NDArray[np.int32]:
        """Count the items that each chosen sentence has in common with each sentence."""
    def automaton(
        self,
        lattice: NDArray[np.int32],
        lattice_states: int,
        gains: NDArray[np.float64],
        word_costs: NDArray[np.float64],
        novel_cost: float,
    ) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]:
        """Return the part of the agreement automaton that a lattice's output side can reach."""
