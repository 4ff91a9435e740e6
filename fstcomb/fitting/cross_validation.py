"""Tune any method on references, and measure it on lines that it was not tuned on."""

from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from fstcomb.build.method import method_of
from fstcomb.errors import InputError, warn
from fstcomb.fitting.calibration import Trial, calibrated, preferred_style, tried, unbeaten
from fstcomb.fitting.pieces import pieces
from fstcomb.fitting.tuning_set import TuningSet
from fstcomb.hypotheses.weighting import evenly_spaced
from fstcomb.model.builtin import confidence_coefficients
from fstcomb.model.model import Evaluation, Model
from fstcomb.model.options import Options
from fstcomb.parallel import ordered_map
from fstcomb.text.segments import Segment, Segments
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.normalizers import normalizer_for
from fstcomb.tuning.significance import compare

MOST_SEGMENTS, _FEW_SEGMENTS = 5000, 100
_FEW_RECORDINGS, _FEW_WORDS = 4, 3000


def tuned_model(
    segments: Segments,
    options: Options,
    metric_name: str | None,
    jobs: int | None,
    normalize: str | None = None,
) -> Model:
    options.load()
    method = method_of(options)
    metric_name = metric_name or method.metric
    normalize = _normalizer(normalize, metric_name, options)
    usable = _usable(segments, may_cut=metric_name == "wer")
    references = (line for segment in usable for line in segment.references)
    ignores_case = options.lowercase or method.ignores_case
    measure = metric(metric_name, ignores_case, None, references, normalize)
    tuning = TuningSet(usable, measure, options.lowercase, jobs, bool(options.screen), options.lang)
    with threadpool_limits(1):
        models = method.train(tuning, options)
        style = preferred_style(usable, models[-1])
        *by_fold, model = (replace(each, style=style) for each in models)
        held_out = zip(tuning.folds.tolist(), usable, strict=True)
        trials = list(ordered_map(partial(_tried_by_fold, by_fold), held_out, jobs))
        evaluation = _evaluation(tuning, trials)
        confidence = calibrated(
            trials, confidence_coefficients(model), options.declaration.has_one_truth
        )
    passthrough = unbeaten(evaluation) if method.may_pass_through else None
    weights = {system: model.system_weights.get(system, 0.0) for system in tuning.system_scores}
    return replace(
        model,
        system_weights=weights,
        confidence=confidence,
        evaluation=evaluation,
        passthrough=passthrough,
        context=None,
    )


def _normalizer(given: str | None, metric_name: str, options: Options) -> str:
    if metric_name != "wer" and given not in (None, "none"):
        raise InputError("--normalize is for WER\nAdd --metric wer.")
    return given or (normalizer_for(options.lang) if method_of(options).normalizes else "none")


def _usable(segments: Segments, may_cut: bool) -> list[Segment]:
    usable = []
    for segment in evenly_spaced(segments, MOST_SEGMENTS):
        references = tuple(line for line in segment.references if line.strip())
        if references and any(hypothesis.text.strip() for hypothesis in segment.hypotheses):
            usable.append(segment._replace(references=references))
    if may_cut and len(usable) < _FEW_RECORDINGS:
        count = -(-_FEW_RECORDINGS // max(len(usable), 1))
        usable = [piece for segment in usable for piece in pieces(segment, count)]
    if len(usable) < 2:
        raise InputError(
            f"tuning needs two or more segments with references, and has {len(usable)}\n"
            "Give --ref FILE, with a line for each segment. A few hundred are enough."
        )
    words = sum(len(segment.references[0].split()) for segment in usable)
    if len(usable) < _FEW_SEGMENTS and not (may_cut and words >= _FEW_WORDS):
        warn(f"{len(usable)} segments are few to tune on; a few hundred give a reliable model")
    return usable


def _tried_by_fold(models: list[Model], task: tuple[int, Segment]) -> Trial:
    fold, segment = task
    return tried(models[fold], segment)


def _evaluation(tuning: TuningSet, trials: list[Trial]) -> Evaluation:
    measure, (best, baseline) = tuning.metric, tuning.baseline
    pairs = zip(trials, tuning.segments, strict=True)
    statistics = np.vstack([measure.statistics([t.text], s.references) for t, s in pairs])
    difference, *interval, _ = compare(measure, baseline, statistics)
    sign = 1 if measure.higher_is_better else -1
    low, high = sorted(round(sign * bound, 3) for bound in interval)
    return Evaluation(
        metric=measure.label,
        signature=measure.signature(max(len(segment.references) for segment in tuning.segments)),
        segments=len(trials),
        system_scores={system: round(score, 3) for system, score in tuning.system_scores.items()},
        best_system=best,
        score=round(float(measure.score(statistics.sum(axis=0))), 3),
        gain=round(sign * difference, 3),
        interval=(low, high),
    )
