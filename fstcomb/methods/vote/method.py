"""``--method vote``."""

from dataclasses import replace
from statistics import fmean
from typing import TYPE_CHECKING

from fstcomb.hypotheses.pool import Pool
from fstcomb.hypotheses.weighting import normalised, sample
from fstcomb.methods.vote.search import VoteSearch
from fstcomb.methods.vote.survey import reliabilities, usage
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.model.registry import Method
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
    pools = list(map(Pool, sample(segments, max(count, 1), options.lowercase)))
    weights = reliabilities(pools)
    return Model(
        options=options,
        system_weights=normalised(dict.fromkeys(weights, 1.0)) if options.rover else weights,
        weights=_WEIGHTS
        | (_ROVER_WEIGHTS if options.rover else {})
        | (_LM_WEIGHTS if options.lm else {}),
        posterior=builtin_model("vote").posterior,
        context=usage(pools),
    )


def adapt(segments: Segments, model: Model) -> Model:
    """Blend the tuned reliabilities with those seen here. New workers have only the latter."""
    here = estimate(segments, model.options)
    known = [system for system in here.system_weights if model.system_weights.get(system)]
    weights = dict(here.system_weights)
    if known:
        scale = fmean(weights[s] for s in known) / fmean(model.system_weights[s] for s in known)
        weights |= {s: (weights[s] * scale * model.system_weights[s]) ** 0.5 for s in known}
    return replace(model, system_weights=normalised(weights), context=here.context)


def _train(tuning: "TuningSet", options: Options) -> list[Model]:
    from fstcomb.methods.vote.training import train  # Combining has no use for metrics.

    return train(tuning, estimate(tuning.segments, options))


VOTE = Method(VoteSearch, estimate, _train, adapt, metric="wer")
