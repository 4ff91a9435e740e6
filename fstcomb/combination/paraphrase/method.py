"""``--method paraphrase``."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fstcomb.combination.consensus.method import NETWORK
from fstcomb.combination.methods import Method
from fstcomb.combination.model import Model
from fstcomb.combination.options import Options
from fstcomb.combination.paraphrase.search import ParaphraseSearch
from fstcomb.text.segments import Segments

if TYPE_CHECKING:
    from fstcomb.combination.tuning_set import TuningSet


def _estimate(segments: Segments, options: Options) -> Model:
    model = NETWORK.estimate(segments, options)
    return replace(model, weights={**model.weights, **dict(ParaphraseSearch.own_weights)})


def _train(tuning: "TuningSet", options: Options) -> list[Model]:
    from fstcomb.combination.consensus.training import train

    return train(tuning, options, ParaphraseSearch)


PARAPHRASE = Method(ParaphraseSearch, _estimate, _train)
