from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Corpus:
    def __init__(self, arrays: Sequence[NDArray[np.int32]]) -> None:
        """Take the values and offsets of the source sentences, the targets and the links."""

    def instances(
        self, weights: Sequence[NDArray[np.float32]], longest: int, gaps: int
    ) -> tuple[Any, Any]:
        """Find the rules in phrases of ``longest`` words, given each word's lexical weight."""

    def orientations(self) -> NDArray[np.int32]:
        """Return a row for each pair of neighbouring blocks.

        It holds their last source words, their last target words, and 1 if they swap.
        """

class Instances:
    def add_part(self, sides: Any, instances: Any) -> None:
        """Take what ``Corpus.instances`` found in the next part of a bitext."""

    def scored(self) -> tuple[NDArray[Any], ...]:
        """Return the fields of ``RuleArrays``. This uses the instances up."""
