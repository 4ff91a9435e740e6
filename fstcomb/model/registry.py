"""The combination methods, by name."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from fstcomb.build.search import Search
from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.sentence_cuts import Parts
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.text.segments import Segments

if TYPE_CHECKING:
    from fstcomb.fitting.tuning_set import TuningSet


class Method(NamedTuple):
    search: Callable[[Sequence[Tokenized], Model], Search]
    estimate: Callable[[Segments, Options], Model]
    """Makes a model without references."""
    train: Callable[["TuningSet", Options], list[Model]]
    """Makes a model for each of the set's ``training_masks``."""
    adapt: Callable[[Segments, Model], Model] | None = None
    """Adds what a tuned model needs from the corpus at hand."""
    cut: Callable[[Sequence[Tokenized], Model, bool], Parts] = lambda given, *_: cut(given)
    """Cuts a segment into parts. If the flag is set, any hypothesis has to stay fit for output."""
    takes_new_systems: bool = False
    metric: str = "bleu+chrf"
    may_pass_through: bool = True
    ignores_case: bool = False
    """Whether it is tuned without regard to case, whatever the options."""
    normalizes: bool = False
    """Whether its WER is by default taken after Whisper's normaliser."""


_HOMES = {
    "network": "network.method.NETWORK",
    "select": "network.method.SELECT",
    "paraphrase": "paraphrase.method.PARAPHRASE",
    "vote": "vote.method.VOTE",
    "jhu": "jhu.method.JHU",
}


def method_of(options: Options) -> Method:
    return _imported(options.preset or options.method)


@cache
def _imported(name: str) -> Method:
    module, _, attribute = _HOMES[name].rpartition(".")
    method: Method = getattr(import_module(f"fstcomb.methods.{module}"), attribute)
    return method
