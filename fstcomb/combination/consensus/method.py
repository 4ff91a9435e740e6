"""``--method network`` and ``--method select``."""

from functools import partial
from typing import TYPE_CHECKING

from fstcomb.combination.consensus.estimation import estimate
from fstcomb.combination.consensus.search import ConsensusSearch, SelectSearch
from fstcomb.combination.methods import Method
from fstcomb.combination.model import Model
from fstcomb.combination.options import Options

if TYPE_CHECKING:
    from fstcomb.combination.tuning_set import TuningSet


def _train(tuning: "TuningSet", options: Options, search: type[ConsensusSearch]) -> list[Model]:
    from fstcomb.combination.consensus.training import train  # Combining has no use for metrics.

    return train(tuning, options, search)


NETWORK, SELECT = (
    Method(search, partial(estimate, search=search), partial(_train, search=search))
    for search in (ConsensusSearch, SelectSearch)
)
