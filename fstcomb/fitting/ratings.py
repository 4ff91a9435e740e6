"""Learn from rated hypotheses how good each system is, for a corpus that has no scores."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np

from fstcomb.build.method import method_of
from fstcomb.combining.combiner import Combiner
from fstcomb.errors import InputError, warn
from fstcomb.fitting.calibration import preferred_style, unbeaten
from fstcomb.fitting.tuning_set import ANY_ONE, COVERAGE, folds_of
from fstcomb.formats.corpus import Corpus
from fstcomb.hypotheses.scores import spread_of, system_leads
from fstcomb.hypotheses.weighting import evenly_spaced
from fstcomb.model.model import Evaluation, Model
from fstcomb.model.options import Options
from fstcomb.model.scored import BY_SYSTEM, with_quality
from fstcomb.parallel import ordered_map
from fstcomb.text.segments import Segment
from fstcomb.tuning.significance import mean_interval

_MOST_SEGMENTS, _FEW_SEGMENTS = 5000, 50


def rated_model(segments: Corpus, options: Options, jobs: int | None) -> Model:
    """References, if there are any, only teach the style of quotes."""
    options.load()
    if not (judged_as := options.declaration.rated_as):
        raise InputError(f"{options.name} is tuned on references\nLeave the scores out.")
    rated = list(evenly_spaced([s for s in segments if len(_ratings(s)) > 1], _MOST_SEGMENTS))
    if len(rated) < 2 or not (spread := spread_of(rated)):
        raise InputError(
            "tuning on scores needs segments whose systems are scored apart\n"
            "Score at least two systems in each of a few hundred segments. For samples of one "
            "system, give the scores to `combine`."
        )
    if len(rated) < _FEW_SEGMENTS:
        warn(f"{len(rated)} segments are few to tune on; a few hundred give a reliable model")
    untuned, folds = method_of(options).estimate(segments, options), folds_of(len(rated))
    # Only the inputs were rated, so the trial chooses among them with this method's scores.
    selecting = replace(
        untuned,
        options=Options(**options.given | {"method": judged_as, "grammar": bool(options.grammar)}),
    )
    trials: list[tuple[float, float]] = []
    for fold in range(int(folds.max()) + 1):
        seen, held_out = (
            [s for s, own in zip(rated, folds, strict=True) if (own == fold) == is_held]
            for is_held in (False, True)
        )
        model = with_quality(selecting, system_leads(seen, spread), BY_SYSTEM)
        trials += ordered_map(partial(_trial, Combiner(model), _best(seen)), held_out, jobs)
    ours, theirs = np.array(trials).T
    sign = -1 if segments.lower_is_better else 1
    low, high = mean_interval(ours - theirs)
    evaluation = Evaluation(
        metric="score",
        signature="the mean score of the whole hypothesis that is chosen",
        segments=len(rated),
        system_scores={
            system: float(f"{sign * mean:.5g}") for system, mean in _means(rated).items()
        },
        best_system=_best(rated),
        score=float(f"{sign * ours.mean():.5g}"),
        gain=float(f"{(ours - theirs).mean():.4g}"),
        interval=(float(f"{low:.4g}"), float(f"{high:.4g}")),
    )
    model = with_quality(untuned, system_leads(rated, spread), BY_SYSTEM)
    style = preferred_style(rated, model) if any(segment.references for segment in rated) else {}
    # Ratings are noisy, and so is the best-rated system: in doubt, agreement is the safer bet.
    passthrough = unbeaten(evaluation, margin=-2)
    return replace(model, style=style, evaluation=evaluation, passthrough=passthrough)


def _ratings(segment: Segment) -> dict[str, float]:
    """By system, for its first hypothesis."""
    rated = (h for h in reversed(segment.hypotheses) if h.text.strip() and not np.isnan(h.score))
    return {hypothesis.system: hypothesis.score for hypothesis in rated}


def _means(segments: Sequence[Segment]) -> dict[str, float]:
    """Best first. A system that was rated only on easy segments gets no credit for that."""
    found, levels = defaultdict(list), []
    for ratings in map(_ratings, segments):
        levels.append(fmean(ratings.values()))
        for system, rating in ratings.items():
            found[system].append(rating - levels[-1])
    level = fmean(levels)
    return dict(
        sorted(((s, level + fmean(own)) for s, own in found.items()), key=lambda n: (-n[1], n[0]))
    )


def _best(segments: Sequence[Segment]) -> str:
    def covers(system: str) -> bool:
        written = sum(any(h.system == system for h in s.hypotheses) for s in segments)
        return written >= COVERAGE * len(segments)

    return next(filter(covers, _means(segments)), ANY_ONE)


def _trial(combiner: Combiner, best: str, segment: Segment) -> tuple[float, float]:
    """Return the rating of our choice, and of the best system's. Unrated is taken as average."""
    by_text = defaultdict(list)
    for hypothesis in segment.hypotheses:
        if not np.isnan(hypothesis.score):
            by_text[hypothesis.text.strip().lower()].append(hypothesis.score)
    usual = [fmean(_ratings(segment).values())]
    theirs = next((h.text for h in segment.hypotheses if h.system == best), "\0")
    ours, baseline = (
        by_text.get(text.strip().lower(), usual) for text in (combiner(segment).result.text, theirs)
    )
    return fmean(ours), fmean(baseline)
