"""Which stages run, with what weights, and the file that keeps them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fstcomb.formats.models.versioned import checked_numbers, versioned, write_versioned
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.network.evidence import FEATURES
from fstcomb.model.model import Model, model_content, model_of

FORMAT, VERSION = "fstcomb re-decoding model", 1


class Mixture(NamedTuple):
    """How far the systems' evidence overrides the translator's tables."""

    gamma: float = 0.8
    """The share of the input's own word tables (eq. 4)."""
    alpha: float = 10.0
    """What a phrase pair counts in the trace of a system of average weight (eq. 5)."""
    table_alpha: float = 1.0
    """The same, in a whole table."""
    beta: float = 0.7
    """The factor on the cost of a pair that a system used (eq. 7)."""
    trust: float = 0.3
    """The factor on the translator's own weights, among the starting weights."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    stages: frozenset[str]
    systems: Model
    """The systems' weights, and the posterior of their n-grams."""
    selection: Model | None = None
    mixture: Mixture = field(default_factory=Mixture)
    weights: Mapping[str, float] = field(default_factory=dict)
    """Of the re-decoder's features. One that is not here has its starting value."""

    def save(self, path: str | Path) -> None:
        content = {
            "stages": [stage for stage in STAGES if stage in self.stages],
            "mixture": self.mixture._asdict(),
            "weights": self.weights,
            "systems": model_content(self.systems, path),
            "selection": self.selection and model_content(self.selection, path),
        }
        write_versioned(path, FORMAT, VERSION, content)

    @classmethod
    def load(cls, path: str | Path) -> "Settings":
        with versioned(path, FORMAT, VERSION, "train redecoder") as content:
            stages = frozenset(content["stages"])
            mixture = Mixture(**checked_numbers(content["mixture"], least=0))
            if strangers := stages.difference(STAGES):
                raise ValueError(f"there is no stage {min(strangers)!r}")
            if max(mixture.gamma, mixture.beta) > 1 or not min(mixture[1:]):
                raise ValueError("gamma and beta must be at most 1, and all but gamma above 0")
            systems = model_of(content["systems"], path)
            if not systems.posterior or systems.posterior.features != FEATURES:
                raise ValueError("its posterior is misshapen")
            return cls(
                stages=stages,
                systems=systems,
                selection=model_of(content["selection"], path) if "selection" in stages else None,
                mixture=mixture,
                weights=checked_numbers(content["weights"]),
            )
