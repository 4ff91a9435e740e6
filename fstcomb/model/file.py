"""Models as readable, versioned JSON."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from fstcomb.errors import InputError
from fstcomb.model.model import Evaluation, Model, Posterior
from fstcomb.model.options import FILE_OPTIONS, Options
from fstcomb.text.files import read_lines
from fstcomb.text.output import text_output
from fstcomb.tuning.perceptron import Features, Perceptron

FORMAT, VERSION = "fstcomb model", 2


def write_model(model: Model, path: str | Path) -> None:
    write_versioned(path, FORMAT, VERSION, model_content(model, path))


def read_model(path: str | Path) -> Model:
    with versioned(path, FORMAT, VERSION, "tune") as content:
        return model_of(content, path)


def write_versioned(path: str | Path, format: str, version: int, content: dict[str, Any]) -> None:
    with text_output(path) as stream:
        stream.write(_indented({"format": format, "version": version} | content) + "\n")


@contextmanager
def versioned(path: str | Path, format: str, version: int, command: str) -> Iterator[Any]:
    """Yield the JSON that a command wrote. If the block cannot use it, the file is damaged."""
    fix = f"Give a file that `fstcomb {command}` wrote."
    try:
        content = json.loads("\n".join(read_lines(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON ({error.msg})\n{fix}") from None
    if not isinstance(content, dict) or content.get("format") != format:
        raise InputError(f"{path} is not an {format}\n{fix}")
    if content.get("version") not in range(1, version + 1):
        raise InputError(
            f"{path} has format version {content.get('version')}, and this fstcomb reads "
            f"up to version {version}\nUpgrade fstcomb, or tune again."
        )
    try:
        yield content
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        problem = f"it lacks {error}" if isinstance(error, KeyError) else str(error).split("\n")[0]
        raise InputError(f"{path} is damaged: {problem}\nRestore it, or tune again.") from None


def model_content(model: Model, path: str | Path) -> dict[str, Any]:
    defaults = Options()
    options = {
        option.name: value
        for option in fields(Options)
        if (value := getattr(model.options, option.name)) != getattr(defaults, option.name)
    }
    # Relative to the model, so that a folder with both can be moved.
    for name in set(FILE_OPTIONS) & set(options):
        options[name] = os.path.relpath(options[name], Path(path).absolute().parent)
    return {
        "options": {"method": model.options.method, "splice": model.options.splicing} | options,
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
    files = {
        name: os.path.normpath(folder / given[name]) for name in FILE_OPTIONS if given.get(name)
    }
    if content["passthrough"] not in (None, *content["system_weights"]):
        raise ValueError("the system to pass through is none of its systems")
    evaluation = content["evaluation"]
    return Model(
        options=Options().updated(given | files),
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


def checked_numbers(values: Mapping[str, Any], least: float = -math.inf) -> dict[str, float]:
    for name, value in values.items():
        if not isinstance(value, int | float) or not math.isfinite(value) or value < least:
            raise ValueError(f"{name!r} has the value {value!r}")
    return dict(values)


def _indented(value: Any, margin: str = "\n") -> str:
    """Give each key a line, but keep a list of numbers on one."""
    if not isinstance(value, Mapping) or not value:
        return json.dumps(value, ensure_ascii=False)
    inner = margin + "  "
    entries = (f"{inner}{_indented(key)}: {_indented(item, inner)}" for key, item in value.items())
    return "{" + ",".join(entries) + margin + "}"
