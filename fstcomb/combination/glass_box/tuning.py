"""Tune the stages on a dev set, one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fstcomb.combination.consensus.posterior import LabelledNgrams
from fstcomb.combination.glass_box.combiner import Material, with_redecoded
from fstcomb.combination.glass_box.evidence import Evidence
from fstcomb.combination.glass_box.redecoder import PATH, REVERSALS, Redecoder
from fstcomb.combination.glass_box.settings import Mixture, Settings
from fstcomb.combination.glass_box.spelling import spelled
from fstcomb.combination.glass_box.tables import Table, Tables
from fstcomb.combination.model import Model
from fstcomb.combination.options import Options
from fstcomb.combination.search import Floats
from fstcomb.combination.training import tuned_model
from fstcomb.combination.tuning_set import TuningSet
from fstcomb.errors import InputError
from fstcomb.parallel import Workers, ordered_map
from fstcomb.translation.tuning import Report
from fstcomb.translation.writing import Writing
from fstcomb.tuning.decoding import KBest, tune_decoder
from fstcomb.tuning.mert import Mert
from fstcomb.tuning.metrics import metric

_ROUNDS, _LIST_LENGTH, _PULL = 5, 60, 2.0
_RIVALS = {"alpha": (2.0, 50.0), "table_alpha": (0.25, 4.0), "beta": (0.4, 1.0)}
_CLEAR_GAIN = 0.1


def tuned_settings(
    material: Material,
    references: Sequence[Sequence[str]],
    stages: frozenset[str],
    selection: Options,
    metric_name: str,
    report: Report,
    jobs: Workers = 1,
) -> Settings:
    """``references`` is a list of streams."""
    corpus = _usable(material.corpus, references)
    measure = metric(metric_name, references=references[0])
    tuning = TuningSet([evidence.segment for evidence in corpus], measure, False, jobs)
    for system, score in tuning.system_scores.items():
        report(f"{system}: {measure.label} {score:.2f}")
    tuner = _Tuner(material, corpus, tuning, _system_models(tuning, stages), report)
    settings = Settings(stages=stages, systems=tuner.by_fold[-1], selection=None)
    settings = tuner.with_mixture(settings)
    tables = tuner.tables(settings)
    settings = tuner.with_weights(settings, tables)
    if "selection" not in stages:
        return settings
    segments = list(map(with_redecoded, corpus, tuner.firsts(settings, tables)))
    model = tuned_model(segments, material.selection_options(selection), metric_name, jobs)
    assert model.evaluation
    outcome = f"; it keeps to {model.passthrough}" if model.passthrough else ""
    report(f"selection, cross-validated: {measure.label} {model.evaluation.score:.2f}{outcome}")
    # The translator's own language model is found wherever the translator then is.
    options = replace(model.options, lm=selection.lm)
    return replace(settings, selection=replace(model, options=options))


def _usable(corpus: Sequence[Evidence], references: Sequence[Sequence[str]]) -> list[Evidence]:
    lists = (tuple(filter(str.strip, lines)) for lines in zip(*references, strict=True))
    usable = [
        evidence._replace(segment=evidence.segment._replace(references=lines))
        for evidence, lines in zip(corpus, lists, strict=True)
        if lines and evidence.outputs
    ]
    if len(usable) < 2:
        raise InputError(
            f"{len(usable)} of {len(corpus)} segments have both a translation and a reference\n"
            "Give a few hundred."
        )
    return usable


def _system_models(tuning: TuningSet, stages: frozenset[str]) -> list[Model]:
    """Return the systems' weights and their n-grams' posterior without each fold, then with all."""
    labelled, models = LabelledNgrams(tuning), []
    for mask in tuning.training_masks:
        weights = labelled.system_weights(mask)
        posterior = labelled.posterior(mask, weights) if "consensus" in stages else None
        models.append(Model(options=Options(), system_weights=weights, posterior=posterior))
    return models


@dataclass(frozen=True)
class _Tuner:
    material: Material
    corpus: Sequence[Evidence]
    tuning: TuningSet
    by_fold: Sequence[Model]
    report: Report

    def with_mixture(self, settings: Settings) -> Settings:
        """Try other values of α and β, and move only for a clear gain."""
        names = ["alpha"] * ("phrases" in settings.stages)
        names += ["table_alpha"] * bool(names and self.material.knowledge.whole_tables)
        names += ["beta"] * ("boost" in settings.stages)
        best = self._objective(settings) if names else 0.0
        for name in names:
            for value in _RIVALS[name]:
                mixture = Mixture(**settings.mixture._asdict() | {name: value})
                rival = replace(settings, mixture=mixture)
                if (objective := self._objective(rival)) > best + _CLEAR_GAIN:
                    settings, best = rival, objective
            self.report(f"{name}: {getattr(settings.mixture, name):g}")
        return settings

    def with_weights(self, settings: Settings, tables: Sequence[Table]) -> Settings:
        start = settings.weights
        names, measure = list(start), self.tuning.metric

        def weighted(weights: Floats) -> Settings:
            return replace(
                settings, weights=dict(zip(names, weights.round(4).tolist(), strict=True))
            )

        def places(*features: str) -> list[int]:
            return [names.index(name) for name in features if name in names]

        optimum = tune_decoder(
            lambda weights: self._lists(weighted(weights), tables, _LIST_LENGTH),
            [evidence.segment.references for evidence in self.corpus],
            measure,
            list(start.values()),
            Mert(
                fixed=places("lm", "unknown"),
                nonnegative=places(PATH, REVERSALS),
                restarts=1,
                pull=_PULL,
            ),
            _ROUNDS,
            lambda n, score: self.report(f"re-decoding, round {n}: {measure.label} {score:.2f}"),
        )
        return weighted(optimum.weights)

    def tables(self, settings: Settings) -> list[Table]:
        tables = Tables(self.material.knowledge, self.material.corpus, settings)
        return list(ordered_map(tables.table, self.corpus, self.tuning.jobs))

    def firsts(self, settings: Settings, tables: Sequence[Table]) -> list[str]:
        return [kbest[0][0] for kbest in self._lists(settings, tables, 1)]

    def _objective(self, settings: Settings) -> float:
        measure, texts = self.tuning.metric, self.firsts(settings, self.tables(settings))
        pairs = zip(texts, self.corpus, strict=True)
        totals = sum(measure.statistics([t], e.segment.references)[0] for t, e in pairs)
        return float(measure.objective(np.asarray(totals)))

    def _lists(self, settings: Settings, tables: Sequence[Table], count: int) -> Iterator[KBest]:
        """Each segment is decoded with the posterior that has not seen it."""
        model, lexicon = self.material.model, self.material.knowledge.lexicon
        redecoders = [Redecoder(model, lexicon, replace(settings, systems=m)) for m in self.by_fold]
        task = partial(_kbest, redecoders, model.target, settings.systems, count)
        sentences = zip(self.tuning.folds.tolist(), self.corpus, tables, strict=True)
        return ordered_map(task, sentences, self.tuning.jobs)


def _kbest(
    redecoders: Sequence[Redecoder],
    writing: Writing,
    systems: Model,
    count: int,
    sentence: tuple[int, Evidence, Table],
) -> KBest:
    fold, evidence, table = sentence
    found, _ = redecoders[fold].translations(evidence, table, count)
    texts = spelled([each.words for each in found], evidence.outputs, writing, systems)
    return [(text, each.features) for text, each in zip(texts, found, strict=True)]
