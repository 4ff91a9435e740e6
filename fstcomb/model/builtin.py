"""The models that ship in data/models, for combining without references."""

from collections.abc import Mapping
from functools import cache

from fstcomb.model.model import Model
from fstcomb.resources import resource


@cache
def builtin_model(method: str) -> Model:
    """tools/fit_builtin.py makes these, from tuning data alone."""
    return Model.load(resource(f"data/models/{method}.json"))


def confidence_coefficients(model: Model) -> Mapping[str, Mapping[str, float]]:
    declaration = model.options.declaration
    builtin = builtin_model(declaration.builtin).confidence
    tuned = model.confidence or builtin
    return tuned if declaration.has_one_truth else {**tuned, "word": builtin["word"]}
