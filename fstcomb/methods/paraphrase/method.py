"""``--method paraphrase``."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fstcomb.methods.network.method import NETWORK
from fstcomb.methods.paraphrase.search import ParaphraseSearch
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.model.registry import Method
from fstcomb.text.segments import Segments

if TYPE_CHECKING:
    from fstcomb.fitting.tuning_set import TuningSet


def _estimate(segments: Segments, options: Options) -> Model:
    model = NETWORK.estimate(segments, options)
    return replace(model, weights={**model.weights, **dict(ParaphraseSearch.own_weights)})


def _train(tuning: "TuningSet", options: Options) -> list[Model]:
    from fstcomb.methods.network.training import train

    return train(tuning, options, ParaphraseSearch)


PARAPHRASE = Method(ParaphraseSearch, _estimate, _train)
