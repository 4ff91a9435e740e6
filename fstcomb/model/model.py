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

    Besides ``save`` and ``load``, only these attributes are public.

    Attributes:
        system_weights: Each system's share of the votes, by name.
        passthrough: The system to output unchanged, where combining did not beat it; else None.
        evaluation: How it did on lines held out from tuning. Its fields are ``metric``,
            ``signature``, ``segments``, ``system_scores``, ``best_system``, ``score``, the ``gain``
            over that system, and the gain's 95% ``interval``.

    >>> systems = {"good": ["the cat sat", "it rained"], "poor": ["a cat sits", "it rains"]}
    >>> fstcomb.tune(systems, [["the cat sat", "it rained"]]).evaluation.best_system
    'good'
    """

    options: Options
    system_weights: Mapping[str, float]
    quality: Mapping[str, float] = field(default_factory=dict, repr=False)
    """How much better each system is than the mean, apart from the segment at hand."""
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"quality": {}} | state)  # Release 0.1 pickled none.

    def save(self, path: str | Path) -> None:
        """Write the model as JSON, for ``load`` and for ``fstcomb combine --model``.

        Args:
            path: The file, which appears whole or not at all.

        Raises:
            InputError: If the file cannot be written.

        >>> fstcomb.tune([["a", "b"], ["a", "c"]], [["a", "b"]]).save("model.json")
        """
        from fstcomb.model.file import write_model

        write_model(self, path)

    @staticmethod
    def load(path: str | Path) -> "Model":
        """Read a model that ``save`` or ``fstcomb tune`` wrote, in this or an earlier release.

        Args:
            path: The file.

        Returns:
            The model, for ``combine``.

        Raises:
            InputError: If the file is no model, or is of a later release.

        >>> fstcomb.tune([["a", "b"], ["a", "c"]], [["a", "b"]]).save("model.json")
        >>> sorted(Model.load("model.json").system_weights)
        ['system1', 'system2']
        """
        from fstcomb.model.file import read_model

        return read_model(path)
