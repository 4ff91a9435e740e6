import numpy as np
from numpy.typing import NDArray

def number_words(
    characters: NDArray[np.int32], offsets: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Cut lines of code points at spaces, and return the words' numbers and the lines' offsets."""

def clipped_matches(
    tokens: NDArray[np.int32],
    offsets: NDArray[np.int32],
    hypotheses: int,
    first_reference: int,
    end_reference: int,
    order: int,
) -> NDArray[np.int32]:
    """Count the n-grams of each order that the first lines share with a range of later ones.

    An n-gram counts at most as often as one reference holds it.
    """
