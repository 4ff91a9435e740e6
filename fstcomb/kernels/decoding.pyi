from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

LONGEST_HELD: int

class RuleIndex:
    def __init__(self, *arrays: NDArray[Any]) -> None:
        """Take the fields of ``RuleArrays``, less the links."""

    def phrases(
        self, source: NDArray[np.int32], words: NDArray[np.int32], offsets: NDArray[np.int32]
    ) -> NDArray[np.int32]:
        """Return the start, end and rule number of each phrase pair that matches ``source``.

        If any sentences are given, its target side must lie in one, within ``LONGEST_HELD`` words.
        """

class Settings:
    def __init__(
        self, style: int, window: int, beam: int, table_limit: int, threshold: float
    ) -> None: ...

class Builder:
    def __init__(
        self,
        rules: RuleIndex,
        settings: Settings,
        weights: Sequence[float],
        words: int,
        lm_order: int,
        lm_word: Callable[[int], int],
        orientation: NDArray[np.float32],
        bias: float,
    ) -> None: ...
    def build(
        self,
        walker: object,
        source: NDArray[np.int32],
        lm_words: NDArray[np.int32],
        start: int,
        end: int,
        spans: NDArray[np.int32],
        targets: NDArray[np.int32],
        target_offsets: NDArray[np.int32],
        features: NDArray[np.float32],
        precedence: NDArray[np.float32],
        alternatives: int,
    ) -> Unfolded:
        """Translate ``source[start:end]``, with some given phrases beside the store's rules."""

    def shortlist(self, walker: object, *arrays: NDArray[Any]) -> NDArray[np.int32]:
        """Return the numbers of the given phrases that ``build`` would try.

        It takes that method's arrays, from ``source`` to ``features``.
        """

    def phrases(
        self, walker: object, source: NDArray[np.int32], lm_words: NDArray[np.int32]
    ) -> NDArray[np.int32]:
        """Return the start, end and rule number of each phrase pair that ``build`` would try."""

class Unfolded:
    def table(
        self,
    ) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32], NDArray[np.int32]]:
        """Return the fields of an ``ArcTable``, then the word of each label from 1."""

    def derivations(self) -> tuple[NDArray[np.int32], NDArray[np.float32], int]:
        """Return a row for each arc, what each arc adds to the features, and the final state.

        A row is the source, the target, the label, and the span of a rule that ends on this arc.
        The span is empty on a word's arc and on a join's.
        """

    def applied(self) -> NDArray[np.int32]:
        """Return the number of the stored rule at each edge that the search kept."""

    def explain(
        self, labels: NDArray[np.int32], offsets: NDArray[np.int32]
    ) -> tuple[NDArray[np.float64], NDArray[np.int32], NDArray[np.int32]]:
        """Return each path's features, then all their steps' rows and the offsets of those."""
