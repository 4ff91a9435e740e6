"""A logistic regression with one small hidden layer beside it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Features = NDArray[np.float32]
_BATCH, _MOMENTUM, _SMOOTHING = 512, 0.9, 0.99


@dataclass(frozen=True, eq=False)
class Perceptron:
    inputs: Features
    """A row for each feature. Column 0 is the linear part, and the others are rectified units."""
    outputs: Features
    """A weight for each column."""

    @classmethod
    def random(cls, features: int, units: int) -> "Perceptron":
        inputs = np.random.default_rng(0).normal(0, features**-0.5, (features, 1 + units))
        inputs[:, 0] = 0
        return cls(inputs.astype(np.float32), np.eye(1 + units, dtype=np.float32)[0])

    def logits(self, features: Features, more_sums: Features | None = None) -> NDArray[np.float64]:
        """``more_sums`` is what further inputs add to each column."""
        sums = features @ self.inputs
        if more_sums is not None:
            sums += more_sums
        return (_rectified(sums) @ self.outputs).astype(np.float64)

    def fitted(
        self,
        features: Features,
        labels: Features,
        groups: NDArray[np.intp] | None = None,
        *,
        steps: int,
        pull: float,
        rate: float = 0.01,
    ) -> "Perceptron":
        """Minimise cross-entropy by Adam, starting from this model and drawn back by ``pull``.

        Each row of ``groups`` lists examples, padded with -1, of which at most one is true. They
        share a softmax with "none of them". Without groups, that is the logistic function.
        """
        if groups is None:
            groups = np.arange(len(labels))[:, None]
        if not len(groups):
            return self
        start = np.vstack([self.inputs, self.outputs])
        weights, mean, square = start.copy(), np.zeros_like(start), np.zeros_like(start)
        generator = np.random.default_rng(0)
        for step in range(steps):
            batch = groups[generator.integers(len(groups), size=_BATCH)]
            rows = features[batch.ravel()]
            units = _rectified(rows @ weights[:-1])
            odds = np.exp(np.minimum(units @ weights[-1], 30)).reshape(batch.shape) * (batch >= 0)
            errors = odds / (1 + odds.sum(axis=1, keepdims=True)) - labels[batch] * (batch >= 0)
            errors = errors.ravel() / _BATCH
            active = units > 0
            active[:, 0] = True
            gradient = np.vstack(
                [(rows.T * errors) @ active.astype(np.float32) * weights[-1], errors @ units]
            )
            gradient += pull / len(groups) * (weights - start)
            mean += (1 - _MOMENTUM) * (gradient - mean)
            square += (1 - _SMOOTHING) * (gradient * gradient - square)
            weights -= rate * (1 - step / steps) * mean / (np.sqrt(square) + 1e-8)
        # Rounded as a model file rounds them, so that saving a model does not change it.
        weights = weights.astype(np.float64).round(4).astype(np.float32)
        return Perceptron(weights[:-1], weights[-1])


def logistic(logits: NDArray[np.float64]) -> NDArray[np.float64]:
    probabilities: NDArray[np.float64] = 1 / (1 + np.exp(np.minimum(-logits, 50)))
    return probabilities


def _rectified(sums: Features) -> Features:
    units = np.maximum(sums, 0)
    units[:, 0] = sums[:, 0]
    return units
