"""Everything that decides a combination, whether tuned or estimated, and its file."""

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fstcomb.formats.models.versioned import checked_numbers, versioned, write_versioned
from fstcomb.model.declarations import declared
from fstcomb.model.options import Options
from fstcomb.tuning.perceptron import Features, Perceptron

FORMAT, VERSION = "fstcomb model", 2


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

    spread: float = field(default=0.0, repr=False)
    """That of the scores in the corpus at hand, within a segment; 0 if it has none."""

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
        write_versioned(path, FORMAT, VERSION, model_content(self, path))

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
        with versioned(path, FORMAT, VERSION, "tune") as content:
            return model_of(content, path)


def model_content(model: Model, path: str | Path) -> dict[str, Any]:
    # Paths are relative to the model, so that a folder with both can be moved.
    chosen = {"method": model.options.method, "splice": model.options.splice} | model.options.given
    folder = Path(path).absolute().parent
    return {
        "options": _with_paths(chosen, lambda file: os.path.relpath(file, folder)),
        "passthrough": model.passthrough,
        "evaluation": model.evaluation and asdict(model.evaluation),
        "system_weights": model.system_weights,
        "quality": model.quality,
        "weights": model.weights,
        "style": model.style,
        "confidence": model.confidence,
        "posterior": model.posterior and _posterior_content(model.posterior),
    }


def model_of(content: dict[str, Any], path: str | Path) -> Model:
    folder = Path(path).absolute().parent
    given = {"splice": "free"} | content["options"]  # Version 1 had no other.
    if content["passthrough"] not in (None, *content["system_weights"]):
        raise ValueError("the system to pass through is none of its systems")
    evaluation = content["evaluation"]
    return Model(
        options=Options(**_with_paths(given, lambda file: os.path.normpath(folder / file))),
        system_weights=checked_numbers(content["system_weights"], least=0),
        quality=checked_numbers(content.get("quality", {})),
        weights=checked_numbers(content["weights"]),
        posterior=content["posterior"] and _posterior(content["posterior"]),
        confidence={
            name: checked_numbers(values) for name, values in content["confidence"].items()
        },
        style=checked_numbers(content["style"], least=0),
        passthrough=content["passthrough"],
        evaluation=evaluation
        and Evaluation(**evaluation | {"interval": tuple(evaluation["interval"])}),
    )


def _with_paths(options: dict[str, Any], move: Callable[[str], str]) -> dict[str, Any]:
    paths = [name for name, option in declared().items() if option.kind == "path"]
    return options | {name: move(options[name]) for name in paths if options.get(name)}


def _posterior_content(posterior: Posterior) -> dict[str, Any]:
    def rounded(values: Features) -> Any:
        return values.astype(float).round(4).tolist()

    return {
        "inputs": dict(zip(posterior.features, rounded(posterior.perceptron.inputs), strict=True)),
        "outputs": rounded(posterior.perceptron.outputs),
        "systems": {system: rounded(inputs) for system, inputs in posterior.systems.items()},
        "phrases": posterior.phrases,
    }


def _posterior(content: dict[str, Any]) -> Posterior:
    inputs = _array(list(content["inputs"].values()))
    systems = {system: _array(values) for system, values in content["systems"].items()}
    perceptron = Perceptron(inputs, _array(content["outputs"]))
    return Posterior(
        tuple(content["inputs"]), perceptron, systems, checked_numbers(content["phrases"])
    )


def _array(values: Any) -> Features:
    array = np.array(values, np.float32)
    if not np.isfinite(array).all():
        raise ValueError("a weight of its posterior is not a number")
    return array
