"""Tune the posterior on n-grams, and then a few feature weights by MERT."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fstcomb.combining.choice import best_joinings
from fstcomb.fitting.tuning_set import Mask, TuningSet
from fstcomb.hypotheses.spelling import quick_speller
from fstcomb.hypotheses.weighting import sample
from fstcomb.methods.network.estimation import SAFE, balanced
from fstcomb.methods.network.features import MATCHES, MIXED_LM, SCORES, TER_CONSENSUS, weight_vector
from fstcomb.methods.network.posterior import models_by_fold
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.parallel import ordered_map
from fstcomb.text.sentences import Floats
from fstcomb.tuning.mert import KBestLists, Mert

_SCOUTED, _JOININGS = 200, 30
_LENGTH = ("words", "quality", "lm", "unknown words", MIXED_LM)
_FREE = (*_LENGTH, "letters", "1-gram letters", "2-gram letters", TER_CONSENSUS)
_SAFE = {name: 2 * weight for name, weight in SAFE.items()} | {"votes": 0.0}
"""chrF keeps this weight, so that no reference can teach a model to leave things out."""
_REWARDS = [SCORES.index(name) for name in ("lm", MIXED_LM, "quality")]
_MERT = Mert(restarts=1, pull=2.0, smoothing=0.05, nonnegative=_REWARDS)


def train(tuning: TuningSet, options: Options, search: type[ConsensusSearch]) -> list[Model]:
    models, masks = models_by_fold(tuning, options), tuning.training_masks
    if options.splice != "free":
        models = [
            replace(m, quality=tuning.leads(mask)) for m, mask in zip(models, masks, strict=True)
        ]
    start = balanced(models[-1], sample(tuning.segments, _SCOUTED, *options.gathering), search)
    safe = {} if options.splice == "free" else _SAFE
    start = replace(start, weights={**start.weights, **safe, **search.own_weights(options)})

    def decoded(mask: Mask, like: Model) -> KBestLists:
        """Each segment is decoded with the posterior that has not seen it."""
        by_fold = [replace(model, weights=like.weights) for model in models]
        task = partial(_candidates, tuning, by_fold, search)
        return KBestLists.of(ordered_map(task, np.flatnonzero(mask).tolist(), tuning.jobs))

    # The lists hold only what is near the weights that made them, so find the length first.
    scouts = np.arange(len(tuning.segments)) % -(-len(tuning.segments) // _SCOUTED) == 0
    start = _optimised(start, start, decoded(scouts, start), tuning, scouts, _LENGTH)
    lists = decoded(masks[-1], start)
    return [
        _optimised(model, start, lists.subset(mask), tuning, mask, _FREE)
        for model, mask in zip(models, masks, strict=True)
    ]


def _optimised(
    model: Model,
    start: Model,
    lists: KBestLists,
    tuning: TuningSet,
    mask: Mask,
    free: Sequence[str],
) -> Model:
    fixed = [number for number, name in enumerate(SCORES) if name not in free]
    # Few segments are weak evidence against the starting weights.
    mert = replace(_MERT, fixed=fixed, pull=_MERT.pull * max(500 / mask.sum(), 1))
    if model.options.splice != "free":  # Whatever the references say, a match is no fault.
        mert = replace(mert, nonnegative=[*_REWARDS, *map(SCORES.index, (*MATCHES, TER_CONSENSUS))])
    best = mert.optimize(lists, tuning.objective(mask), weight_vector(start.weights)).weights
    tuned = {
        name: round(w, 4)
        for name, w in zip(SCORES, best.tolist(), strict=True)
        if name in start.weights
    }
    return replace(model, weights={**start.weights, **tuned})


def _candidates(
    tuning: TuningSet, models: Sequence[Model], search: type[ConsensusSearch], number: int
) -> tuple[Floats, Floats]:
    """Return the features and statistics of a segment's candidates."""
    model = models[tuning.folds[number]]
    searches = [search(part, model) for part in search.cut(tuning.hypotheses[number], model)]
    parts = list(map(_spelled_candidates, searches))
    # The k-th candidates of all parts differ widely, and the best joinings narrowly.
    joinings = [[rank % len(part) for part in parts] for rank in range(max(map(len, parts)))]
    if len(parts) > 1 and model.options.splice != "free":
        vector = weight_vector(model.weights)
        joinings += best_joinings(
            [[float(row @ vector) for _, row in part] for part in parts], _JOININGS
        )
    ranks = [list(map(list.__getitem__, parts, joining)) for joining in joinings]
    texts = ["".join(text for text, _ in rank) for rank in ranks]
    features = np.array([sum(row for _, row in rank) for rank in ranks])
    return features, tuning.metric.statistics(texts, tuning.segments[number].references)


def _spelled_candidates(search: ConsensusSearch) -> list[tuple[str, Floats]]:
    sentences, features = search.candidates(search.composed())
    scores = features @ weight_vector(search.model.weights)
    spell, sequences = quick_speller(search.speller, search.pool.symbols), sentences.sequences()
    distinct: dict[str, Floats] = {}
    for index in np.argsort(-scores, kind="stable").tolist():
        distinct.setdefault(spell(sequences[index]), features[index])
    return list(distinct.items())
