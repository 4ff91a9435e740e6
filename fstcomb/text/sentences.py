"""Sentences as arrays of labels, and their scores: the forms that the kernels take."""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Sentences(NamedTuple):
    """Laid end to end: number i is ``labels[offsets[i]:offsets[i + 1]]``."""

    labels: NDArray[np.int32]
    offsets: NDArray[np.int32]

    @classmethod
    def of(cls, sequences: Sequence[Sequence[int]]) -> "Sentences":
        offsets = np.array([0, *accumulate(map(len, sequences))], np.int32)
        return cls(np.fromiter(chain.from_iterable(sequences), np.int32, offsets[-1]), offsets)

    @property
    def lengths(self) -> NDArray[np.int32]:
        return self.offsets[1:] - self.offsets[:-1]

    def span(self, number: int) -> slice:
        return slice(self.offsets[number], self.offsets[number + 1])

    def sequences(self) -> list[list[int]]:
        labels = self.labels.tolist()
        return [labels[start:end] for start, end in pairwise(self.offsets.tolist())]

    def followed_by(self, others: "Sentences") -> "Sentences":
        return Sentences(
            np.concatenate((self.labels, others.labels)),
            np.concatenate((self.offsets, others.offsets[1:] + self.offsets[-1])),
        )

    def sums(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each sentence's total, given a value for each label."""
        running = np.concatenate(([0.0], values[self.labels].cumsum()))[self.offsets]
        totals: NDArray[np.float64] = running[1:] - running[:-1]
        return totals
