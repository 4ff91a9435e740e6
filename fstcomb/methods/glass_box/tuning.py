"""Tune the stages on a dev set, one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from statistics import fmean

import numpy as np

from fstcomb.errors import InputError
from fstcomb.fitting.cross_validation import tuned_model
from fstcomb.fitting.tuning_set import TuningSet
from fstcomb.methods.glass_box.combiner import with_redecoded
from fstcomb.methods.glass_box.evidence import Evidence
from fstcomb.methods.glass_box.length import at_systems_length
from fstcomb.methods.glass_box.redecoder import PATH, REVERSALS, Redecoder
from fstcomb.methods.glass_box.settings import Mixture, Settings
from fstcomb.methods.glass_box.spelling import spelled
from fstcomb.methods.glass_box.tables import PhraseTable, PhraseTables
from fstcomb.methods.glass_box.traced_input import TracedInput
from fstcomb.methods.glass_box.wording import Wording
from fstcomb.methods.network.posterior import models_by_fold
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.parallel import ordered_map
from fstcomb.text.sentences import Floats
from fstcomb.translation.orthography import Orthography
from fstcomb.translation.tuning import Report
from fstcomb.tuning.decoding import KBest, tune_decoder
from fstcomb.tuning.mert import Mert
from fstcomb.tuning.metrics import metric

_ROUNDS, _LIST_LENGTH, _PULL = 4, 60, 4.0
_RIVALS = {
    "trust": (0.1, 0.7),
    "alpha": (2.0, 50.0),
    "table_alpha": (0.25, 4.0),
    "beta": (0.4, 1.0),
}
_CLEAR_GAIN = 0.1


class Tuner:
    """``references`` is a list of streams."""

    def __init__(
        self,
        traced: TracedInput,
        references: Sequence[Sequence[str]],
        metric_name: str,
        report: Report,
        jobs: int | None = 1,
    ) -> None:
        self._traced, self._metric_name, self._report = traced, metric_name, report
        self._corpus = _usable(traced.corpus, references)
        self._metric = metric(metric_name, references=references[0])
        self._set = TuningSet([each.segment for each in self._corpus], self._metric, False, jobs)
        for system, score in self._set.system_scores.items():
            self._tell(system, score)
        self._by_fold = models_by_fold(self._set, Options(splice="free"))
        lengths = (
            fmean(
                len(Wording.of_target(traced.model, line).words) for line in each.segment.references
            )
            for each in self._corpus
        )
        self._length_ratio = sum(lengths) / sum(each.usual_length() for each in self._corpus)

    def tuned(self, stages: frozenset[str], selection: Options) -> Settings:
        settings = self.with_weights(stages, self.mixture(stages))
        return self.with_selection(settings, selection) if "selection" in stages else settings

    def mixture(self, stages: frozenset[str]) -> Mixture:
        """Try other values of each constant in turn, and move only for a clear gain."""
        matters = {
            "trust": stages & {"phrases", "consensus"},
            "alpha": "phrases" in stages,
            "table_alpha": "phrases" in stages and self._traced.knowledge.whole_tables,
            "beta": "boost" in stages,
        }
        objective, best = cache(partial(self._objective, stages)), Mixture()
        for name in filter(matters.get, _RIVALS):
            for value in _RIVALS[name]:
                rival = best._replace(**{name: value})
                if objective(rival) > objective(best) + _CLEAR_GAIN:
                    best = rival
                    break
            self._report(f"{name}: {getattr(best, name):g}")
        return best

    def with_weights(self, stages: frozenset[str], mixture: Mixture) -> Settings:
        start, tables = self._start(stages, mixture)
        names = list(start.weights)

        def weighted(weights: Floats) -> Settings:
            return replace(start, weights=dict(zip(names, weights.round(4).tolist(), strict=True)))

        fixed, nonnegative = (
            [place for place, name in enumerate(names) if name in some]
            for some in (("lm", "unknown"), (PATH, REVERSALS))
        )
        optimum = tune_decoder(
            lambda weights: self._lists(weighted(weights), tables, _LIST_LENGTH),
            [evidence.segment.references for evidence in self._corpus],
            self._metric,
            list(start.weights.values()),
            Mert(fixed=fixed, nonnegative=nonnegative, restarts=1, pull=_PULL),
            _ROUNDS,
            lambda number, score: self._tell(f"re-decoding, round {number}", score),
        )
        return weighted(optimum.weights)

    def with_selection(self, settings: Settings, selection: Options) -> Settings:
        tables = self._tables(PhraseTables(self._traced.knowledge, self._traced.corpus, settings))
        segments = list(map(with_redecoded, self._corpus, self._firsts(settings, tables)))
        options = self._traced.with_lm(selection)
        model = tuned_model(segments, options, self._metric_name, self._set.jobs)
        assert model.evaluation
        self._tell("selection, cross-validated", model.evaluation.score)
        if model.passthrough:
            self._report(
                f"Selecting did not clearly beat {model.passthrough}, which passes through."
            )
        # The translator's own language model is found wherever the translator then is.
        model = replace(model, options=selection)
        return replace(settings, stages=settings.stages | {"selection"}, selection=model)

    def _start(
        self, stages: frozenset[str], mixture: Mixture
    ) -> tuple[Settings, list[PhraseTable]]:
        settings = Settings(
            stages=stages - {"selection"}, systems=self._by_fold[-1], mixture=mixture
        )
        tables = PhraseTables(self._traced.knowledge, self._traced.corpus, settings)
        settings = at_systems_length(self._traced, tables, settings, self._length_ratio)
        return settings, self._tables(tables)

    def _tables(self, tables: PhraseTables) -> list[PhraseTable]:
        return list(ordered_map(tables.table, self._corpus, self._set.jobs))

    def _objective(self, stages: frozenset[str], mixture: Mixture) -> float:
        pairs = zip(self._firsts(*self._start(stages, mixture)), self._corpus, strict=True)
        rows = [self._metric.statistics([text], each.segment.references) for text, each in pairs]
        return float(self._metric.objective(np.vstack(rows).sum(axis=0)))

    def _firsts(self, settings: Settings, tables: Sequence[PhraseTable]) -> list[str]:
        return [kbest[0][0] for kbest in self._lists(settings, tables, 1)]

    def _lists(
        self, settings: Settings, tables: Sequence[PhraseTable], count: int
    ) -> Iterator[KBest]:
        """Each segment is decoded with the posterior that has not seen it."""
        model, lexicon = self._traced.model, self._traced.knowledge.lexicon
        redecoders = [
            Redecoder(model, lexicon, replace(settings, systems=m)) for m in self._by_fold
        ]
        task = partial(_kbest, redecoders, model.target, settings.systems, count)
        sentences = zip(self._set.folds.tolist(), self._corpus, tables, strict=True)
        return ordered_map(task, sentences, self._set.jobs)

    def _tell(self, name: str, score: float) -> None:
        self._report(f"{name}: {self._metric.label} {score:.2f}")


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


def _kbest(
    redecoders: Sequence[Redecoder],
    orthography: Orthography,
    systems: Model,
    count: int,
    sentence: tuple[int, Evidence, PhraseTable],
) -> KBest:
    fold, evidence, table = sentence
    found, _ = redecoders[fold].translations(evidence, table, count)
    texts = spelled([each.words for each in found], evidence.outputs, orthography, systems)
    return [(text, each.features) for text, each in zip(texts, found, strict=True)]
