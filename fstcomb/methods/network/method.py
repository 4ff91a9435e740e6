"""``--method network`` and ``--method select``."""

from functools import partial
from typing import TYPE_CHECKING

from fstcomb.methods.network.estimation import adapt, estimate
from fstcomb.methods.network.search import ConsensusSearch, SelectSearch
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.model.registry import Method

if TYPE_CHECKING:
    from fstcomb.fitting.tuning_set import TuningSet


def _train(tuning: "TuningSet", options: Options, search: type[ConsensusSearch]) -> list[Model]:
    from fstcomb.methods.network.training import train  # Combining has no use for metrics.

    return train(tuning, options, search)


def by_consensus(search: type[ConsensusSearch]) -> Method:
    steps = (partial(step, search=search) for step in (estimate, _train, adapt))
    return Method(search, *steps, search.cut)  # type: ignore[arg-type]


NETWORK, SELECT = by_consensus(ConsensusSearch), by_consensus(SelectSearch)
