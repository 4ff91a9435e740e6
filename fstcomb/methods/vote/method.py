"""``--method vote``."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from fstcomb.build.method import Method
from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.hypotheses.weighting import normalised, sample
from fstcomb.methods.vote.forms import as_spoken
from fstcomb.methods.vote.habits import habits
from fstcomb.methods.vote.search import vote_search
from fstcomb.methods.vote.survey import Context, blended, reliabilities, usage
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.text.segments import Segments

if TYPE_CHECKING:
    from fstcomb.fitting.tuning_set import TuningSet

# A worker is in few segments, so the sample has to be large; but memory has to be bounded.
_MOST_SEGMENTS, _MOST_HYPOTHESES = 20_000, 200_000
_WEIGHTS = {"alpha": 0.8, "null confidence": 0.7, "words": 0.0}
_ROVER_WEIGHTS = {"alpha": 1.0, "null confidence": 0.0}
_LM_WEIGHTS = {"lm": 0.01, "words": 0.06}


def estimate(segments: Segments, options: Options) -> Model:
    first = next(iter(segments), None)
    count = min(_MOST_SEGMENTS, _MOST_HYPOTHESES // (len(first.hypotheses) + 1) if first else 1)
    sampled = sample(segments, max(count, 1), options.lowercase)
    pools = [Pool(part if options.rover else as_spoken(part, options.lang)) for part in sampled]
    weights = reliabilities(pools)
    return Model(
        options=options,
        system_weights=normalised(dict.fromkeys(weights, 1.0)) if options.rover else weights,
        weights=_WEIGHTS
        | (_ROVER_WEIGHTS if options.rover else {})
        | (_LM_WEIGHTS if options.lm else {}),
        posterior=builtin_model("vote").posterior,
        context=Context(usage(pools), habits(chain.from_iterable(sampled))),
    )


def adapt(segments: Segments, model: Model) -> Model:
    here = estimate(segments, model.options)
    weights = blended(here.system_weights, model.system_weights)
    return replace(model, system_weights=weights, context=here.context)


def _cut(hypotheses: Sequence[Tokenized], model: Model, _: bool) -> list[Sequence[Tokenized]]:
    """A mark and the capital after it have to be voted in one part."""
    return cut(hypotheses, between_words=not model.options.rover)


def _respells(hypotheses: Sequence[Tokenized], model: Model) -> bool:
    """What only an engine without capitals heard has to look like the rest."""
    return not model.options.rover and model.context.habits.outshines(hypotheses)


def _train(tuning: "TuningSet", options: Options) -> list[Model]:
    from fstcomb.methods.vote.training import train  # Combining has no use for metrics.

    return train(tuning, estimate(tuning.segments, options))


METHOD = Method(
    vote_search,
    estimate,
    _train,
    adapt,
    _cut,
    _respells,
    takes_new_systems=True,
    metric="wer",
    normalizes=True,
)
