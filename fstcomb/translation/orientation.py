"""The maximum-entropy choice between straight and inverted (Xiong, Liu and Lin 2006)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.translation.bitext import Bitext

_SLOTS = 4
_PRECISION, _SWEEPS = 1.0, 20


class Orientation(NamedTuple):
    """The log odds that two neighbouring blocks swap are the bias plus four words' weights."""

    bias: float = 0.0
    weights: Mapping[str, Sequence[float]] = {}
    """As the last source word of the left and the right block, then as their last target word."""

    @classmethod
    def train(cls, bitext: Bitext) -> "Orientation":
        """Fit under a Gaussian prior, by Newton steps on one slot at a time."""
        *slots, inverted = bitext.corpus().orientations().T
        size = len(bitext.words)
        table = np.zeros((_SLOTS + 1, size))
        odds = np.zeros(len(inverted))
        for _ in range(_SWEEPS):
            for row, words in zip(table, [np.zeros_like(inverted), *slots], strict=True):
                chance = 1 / (1 + np.exp(-odds))
                slope = np.bincount(words, inverted - chance, size) - _PRECISION * row
                curve = np.bincount(words, chance * (1 - chance), size) + _PRECISION
                step = np.clip(slope / curve, -1, 1)
                row += step
                odds += step[words]
        rows = zip(bitext.words, table[1:].T.round(3).tolist(), strict=True)
        return cls(round(float(table[0, 0]), 3), {word: row for word, row in rows if any(row)})

    def check(self) -> None:
        if any(len(row) != _SLOTS for row in self.weights.values()):
            raise ValueError(f"each word of its orientation needs {_SLOTS} weights")

    def table(self, words: Sequence[str]) -> NDArray[np.float32]:
        rows = [self.weights.get(word, (0,) * _SLOTS) for word in words]
        return np.array(rows, np.float32).reshape(-1, _SLOTS)
