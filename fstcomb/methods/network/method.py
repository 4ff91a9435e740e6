"""``--method network``."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from fstcomb.build.method import Method
from fstcomb.methods.network.estimation import adapt, estimate
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.model.model import Model
from fstcomb.model.options import Options

if TYPE_CHECKING:
    from fstcomb.fitting.tuning_set import TuningSet


def _train(tuning: "TuningSet", options: Options, search: type[ConsensusSearch]) -> list[Model]:
    from fstcomb.methods.network.training import train  # Combining has no use for metrics.

    return train(tuning, options, search)


def by_consensus(search: type[ConsensusSearch]) -> Method:
    def bound(step: Callable[..., Any]) -> Callable[..., Any]:
        return partial(step, search=search)

    return Method(search, bound(estimate), bound(_train), bound(adapt), search.cut)


METHOD = by_consensus(ConsensusSearch)
