"""Tune voting on references: reliabilities, the posterior, and the confidences' part."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from fstcomb.combining.combiner import Combiner
from fstcomb.fitting.tuning_set import Mask, TuningSet
from fstcomb.hypotheses.weighting import normalised
from fstcomb.methods.vote.examples import Ballots, Example, examples
from fstcomb.methods.vote.survey import blended
from fstcomb.model.model import Model, Posterior
from fstcomb.parallel import ordered_map
from fstcomb.text.sentences import Floats
from fstcomb.tuning.perceptron import Perceptron

_PRIOR_ERRORS = 5.0
_STEPS, _PULL, _RATE = 800, 200, 0.005


def train(tuning: TuningSet, estimated: Model) -> list[Model]:
    masks = tuning.training_masks
    models = [estimated] * len(masks) if estimated.options.rover else _fitted(tuning, estimated)
    grid = _grid(tuning, estimated)
    if len(grid) == 1:
        return models
    task = partial(_grid_statistics, tuning, models, grid)
    statistics = np.array(list(ordered_map(task, range(len(tuning.segments)), tuning.jobs)))
    best = [tuning.metric.objective(statistics[mask].sum(axis=0)).argmax() for mask in masks]
    return [replace(model, weights=grid[point]) for model, point in zip(models, best, strict=True)]


def _fitted(tuning: TuningSet, estimated: Model) -> list[Model]:
    assert estimated.posterior
    masks, systems = tuning.training_masks, list(estimated.context.usage.regulars)
    parts = [
        list(examples(hypotheses, references[0], estimated.options.lang))
        for hypotheses, references in zip(tuning.hypotheses, tuning.references, strict=True)
    ]
    errors = list(map(_word_errors, parts))
    weights = [_reliabilities(errors, mask, estimated) for mask in masks]
    # Combining blends the stored weights with those that it sees, so the folds must too.
    weights[:-1] = [blended(estimated.system_weights, own) for own in weights[:-1]]
    models = [replace(estimated, system_weights=own) for own in weights]
    # Labelled with the weights that have not seen them, as new segments will be.
    labelled = [
        [part.ballots(models[fold], systems) for part in own]
        for own, fold in zip(parts, tuning.folds, strict=True)
    ]
    learnt = (
        Ballots.joined(b for i in np.flatnonzero(mask) for b in labelled[i]) for mask in masks
    )
    # The built-in perceptron trains further, with new inputs for who wrote a word.
    prior = estimated.posterior.perceptron
    start = Perceptron(np.pad(prior.inputs, ((0, len(systems)), (0, 0))), prior.outputs)
    fits = [start.fitted(*own, steps=_STEPS, pull=_PULL, rate=_RATE) for own in learnt]
    held_out = [
        (fits[fold], b) for own, fold in zip(labelled, tuning.folds, strict=True) for b in own
    ]
    if sum(b.loss(fit) - b.loss(start) for fit, b in held_out) >= 0:
        return models
    return [
        replace(model, posterior=_posterior(estimated.posterior, fit, systems))
        for model, fit in zip(models, fits, strict=True)
    ]


def _posterior(prior: Posterior, fit: Perceptron, systems: Sequence[str]) -> Posterior:
    size = len(prior.features)
    own = dict(zip(systems, fit.inputs[size:], strict=True))
    return Posterior(prior.features, Perceptron(fit.inputs[:size], fit.outputs), own)


def _word_errors(parts: Sequence[Example]) -> Counter[str]:
    counted: Counter[str] = Counter()
    for part in parts:
        counted.update(part.errors())
    return counted


def _reliabilities(errors: list[Counter[str]], mask: Mask, estimated: Model) -> dict[str, float]:
    """Weigh by errors against what is usual there, with the estimate as the prior."""
    made: dict[str, float] = defaultdict(float)
    usual: dict[str, float] = defaultdict(float)
    for own in (errors[number] for number in np.flatnonzero(mask)):
        mean = sum(own.values()) / len(own)
        for system, count in own.items():
            made[system] += count
            usual[system] += mean
    prior, weights = estimated.system_weights, {}
    for system, weight in prior.items():
        ratio = ((made[system] + _PRIOR_ERRORS) / (usual[system] + _PRIOR_ERRORS)) ** -1.5
        trust = usual[system] / (usual[system] + 10 * _PRIOR_ERRORS)
        weights[system] = ratio**trust * (weight * len(prior)) ** (1 - trust)
    return normalised(weights)


def _grid(tuning: TuningSet, estimated: Model) -> list[Mapping[str, float]]:
    """List the settings to try, the estimate's first so that it wins a tie."""
    axes: list[list[dict[str, float]]] = []
    if any(
        not np.isnan(t[2])
        for hypotheses in tuning.hypotheses
        for m in hypotheses
        for t in m.timings
    ):
        mixes = product((0.3, 0.5, 0.7, 0.9), (0.2, 0.5, 0.8))
        axes.append([{}, {"alpha": 1.0}, *({"alpha": a, "null confidence": c} for a, c in mixes)])
    if estimated.options.lm:
        axes.append([{}, *({"lm": w, "words": 6 * w} for w in (0.0, 0.02, 0.04, 0.07))])
    return [
        {**estimated.weights, **{k: v for axis in point for k, v in axis.items()}}
        for point in product(*axes)
    ]


def _grid_statistics(
    tuning: TuningSet, models: list[Model], grid: list[Mapping[str, float]], number: int
) -> Floats:
    model, segment = models[tuning.folds[number]], tuning.segments[number]
    texts = [Combiner(replace(model, weights=weights))(segment).result.text for weights in grid]
    return tuning.metric.statistics(texts, segment.references)
