from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Corpus:
    def __init__(self, arrays: Sequence[NDArray[np.int32]]) -> None:
        """Take the values and offsets of the source sentences, the targets and the links."""

    def rules(self, longest: int, gaps: int) -> tuple[NDArray[Any], ...]:
        """Return the fields of ``RuleArrays``, for rules cut from phrases of ``longest`` words."""

    def orientations(self) -> NDArray[np.int32]:
        """Return a row for each pair of neighbouring blocks.

        It holds their last source words, their last target words, and 1 if they swap.
        """
