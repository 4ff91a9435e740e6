"""Tune voting on references: reliabilities, the posterior, and the confidences' part."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.aligner import Networks
from fstcomb.build.bins import BIN, WORD
from fstcomb.combining.combiner import Combiner
from fstcomb.fitting.tuning_set import Mask, TuningSet
from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.weighting import normalised
from fstcomb.methods.vote.ballots import bin_labels
from fstcomb.methods.vote.search import VoteSearch
from fstcomb.model.model import Model
from fstcomb.parallel import ordered_map
from fstcomb.text.sentences import Floats
from fstcomb.text.tokens import Tokens
from fstcomb.tuning.metrics import Wer
from fstcomb.tuning.perceptron import Features

_MOST_RIVALS, _PRIOR_ERRORS = 5, 5.0
_REFERENCE = "\0"


class Ballots(NamedTuple):
    """Arcs' features, whether each has the reference's word, and each bin's strongest arcs."""

    features: Features
    labels: Features
    groups: NDArray[np.intp]

    @classmethod
    def joined(cls, many: Iterable["Ballots"]) -> "Ballots":
        features, labels, groups = zip(*many, strict=True)
        starts = np.cumsum([0, *map(len, labels)])
        moved = [
            np.where(own < 0, -1, own + start) for own, start in zip(groups, starts, strict=False)
        ]
        return cls(np.concatenate(features), np.concatenate(labels), np.concatenate(moved))


def train(tuning: TuningSet, estimated: Model) -> list[Model]:
    assert estimated.posterior
    masks, errors = tuning.training_masks, _word_errors(tuning)
    models = [estimated] * len(masks)
    if not estimated.options.rover:
        models = [
            replace(estimated, system_weights=_reliabilities(errors, m, estimated)) for m in masks
        ]
        # Labelled with the weights that have not seen them, as new segments will be.
        labelled = [
            ballots(hypotheses, references[0], models[fold])
            for hypotheses, references, fold in zip(
                tuning.hypotheses, tuning.references, tuning.folds, strict=True
            )
        ]
        for number, mask in enumerate(masks):
            own = Ballots.joined(part for i in np.flatnonzero(mask) for part in labelled[i])
            fit = estimated.posterior.perceptron.fitted(*own, steps=400, pull=20, rate=0.005)
            models[number] = replace(
                models[number], posterior=replace(estimated.posterior, perceptron=fit)
            )
    grid = _grid(tuning, estimated)
    if len(grid) == 1:
        return models
    task = partial(_grid_statistics, tuning, models, grid)
    statistics = np.array(list(ordered_map(task, range(len(tuning.segments)), tuning.jobs)))
    best = [tuning.metric.objective(statistics[mask].sum(axis=0)).argmax() for mask in masks]
    return [replace(model, weights=grid[point]) for model, point in zip(models, best, strict=True)]


def ballots(hypotheses: Sequence[Tokenized], reference: Tokens, model: Model) -> list[Ballots]:
    """Label a segment's arcs. A long segment is cut together with its reference."""
    found = []
    for part in cut([*hypotheses, Tokenized(_REFERENCE, 1, reference)]):
        if voters := [hypothesis for hypothesis in part if hypothesis.system != _REFERENCE]:
            truth = part[-1].tokens.keys if part[-1].system == _REFERENCE else []
            found.append(_labelled(VoteSearch(voters, model), truth))
    return found


def _labelled(search: VoteSearch, truth: list[str]) -> Ballots:
    network, pool = search.network, search.pool
    # Every word of a bin counts alike, so that the reference finds it even if few wrote it.
    bins = [dict.fromkeys(set(column) - {0}, 1) for column in bin_labels(network).T.tolist()]
    words = pool.numbered([truth]).labels
    networks = Networks.of_bins(
        [bins, [{word: 1} for word in words.tolist()]], [max(map(len, bins)), 1]
    )
    links = search.model.options.alignment.link(networks, 0, pool.symbols)[len(bins) :]
    wanted = np.zeros(len(bins) + 1, np.int32)
    wanted[links] = words
    groups = np.full((len(bins), _MOST_RIVALS), -1)
    filled = [0] * len(bins)
    for arc in np.argsort(-network.shares, kind="stable").tolist():
        if filled[bin := network.arcs[arc, BIN]] < _MOST_RIVALS:
            groups[bin, filled[bin]] = arc
            filled[bin] += 1
    labels = wanted[network.arcs[:, BIN]] == network.arcs[:, WORD]
    return Ballots(search.features, labels.astype(np.float32), groups[groups[:, 1] >= 0])


def _word_errors(tuning: TuningSet) -> list[dict[str, float]]:
    """Return each system's errors in each segment, counted on keys."""
    counted = []
    for hypotheses, references in zip(tuning.hypotheses, tuning.references, strict=True):
        firsts = {
            hypothesis.system: " ".join(hypothesis.tokens.keys)
            for hypothesis in reversed(hypotheses)
        }
        edits = Wer().statistics(list(firsts.values()), [" ".join(r.keys) for r in references])
        counted.append(dict(zip(firsts, edits[:, 0].tolist(), strict=True)))
    return counted


def _reliabilities(
    errors: list[dict[str, float]], mask: Mask, estimated: Model
) -> dict[str, float]:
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
