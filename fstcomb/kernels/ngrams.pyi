from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Section: TypeAlias = tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]

def kneser_ney(
    words: NDArray[np.int32],
    offsets: NDArray[np.int32],
    weights: NDArray[np.float64],
    vocabulary: int,
    order: int,
) -> tuple[list[_Section], list[int]]:
    """Return ARPA's sections, and the orders whose discounts could not be estimated.

    Words 1 and 2 are ``<s>`` and ``</s>``, which the sentences leave out. Weights are positive.
    """

def build_index(
    sections: Sequence[_Section], vocabulary: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return the rows and hash slots that language_model.hpp reads."""

class ArpaLines:
    """Reads n-gram lines, numbering words in the order of the unigrams."""

    def read(self, text: bytes, order: int) -> tuple[_Section | None, int]:
        """Return the n-grams of whole lines, or else None and the first bad line, from 0."""

    def vocabulary(self) -> list[bytes]: ...
