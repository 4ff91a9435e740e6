"""Everything that decides a combination, whether tuned or estimated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fstcomb.model.options import Options
from fstcomb.tuning.perceptron import Features, Perceptron


@dataclass(frozen=True, eq=False)
class Posterior:
    """Estimates the probability that a reference holds an n-gram, or a bin's word."""

    features: tuple[str, ...]
    """The names of the perceptron's inputs."""
    perceptron: Perceptron
    systems: Mapping[str, Features] = field(default_factory=dict)
    """The perceptron's input weights for "this system wrote it"."""
    phrases: Mapping[str, float] = field(default_factory=dict)
    """Log-odds that the references add to some words and bigrams."""


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """How a tuned combination did on lines that it was not tuned on."""

    metric: str
    signature: str
    segments: int
    system_scores: Mapping[str, float]
    best_system: str
    score: float
    gain: float
    """Over the best system; positive is better, for error rates too."""
    interval: tuple[float, float]
    """Of the gain, at 95%, by the paired bootstrap."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """What ``tune`` returns, and ``combine`` takes.

    Public: ``save``, ``load``, ``system_weights``, ``evaluation`` and ``passthrough``.
    """

    options: Options
    system_weights: Mapping[str, float]
    weights: Mapping[str, float] = field(default_factory=dict, repr=False)
    """Of the method's features and settings, by name."""
    posterior: Posterior | None = field(default=None, repr=False)
    confidence: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    """Logistic coefficients for "word" and "segment", where they are tuned."""
    style: Mapping[str, float] = field(default_factory=dict, repr=False)
    """How much more the references use each quote and apostrophe than the systems do."""
    passthrough: str | None = None
    """The system to output unchanged, where combining did not beat it."""
    evaluation: Evaluation | None = field(default=None, repr=False)
    context: Any = field(default=None, repr=False)
    """What the method gathered from the corpus at hand. It is never stored."""

    def save(self, path: str | Path) -> None:
        from fstcomb.model.file import write_model

        write_model(self, path)

    @staticmethod
    def load(path: str | Path) -> "Model":
        from fstcomb.model.file import read_model

        return read_model(path)
