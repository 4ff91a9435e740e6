"""What a model learns last: the references' typography, and how far to trust its own words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.segment import PreparedSegment
from fstcomb.combining.combiner import Combiner
from fstcomb.combining.provenance import SEGMENT_FEATURES, WORD_FEATURES, segment_features
from fstcomb.fitting.pieces import found_nearby
from fstcomb.fitting.tuning_set import ANY_ONE
from fstcomb.hypotheses.pool import gather, shares
from fstcomb.hypotheses.spelling import style_marks
from fstcomb.model.model import Evaluation, Model
from fstcomb.text.segments import Segment
from fstcomb.text.sentences import Floats
from fstcomb.text.tokens import Tokens, tokenize
from fstcomb.tuning.metrics import Chrf
from fstcomb.tuning.perceptron import Perceptron


class Trial(NamedTuple):
    """An output, and how right it was."""

    text: str
    word_features: Floats
    words_in_reference: list[bool]
    chrf: float


def tried(model: Model, segment: Segment) -> Trial:
    prepared = PreparedSegment(segment, model, Constraints())
    if not prepared.hypotheses:
        return Trial("", np.empty((0, len(WORD_FEATURES))), [], 0.0)
    text, outputs, *_ = Combiner(model).decode(prepared)
    outputs = [output for output in outputs if output.labels]
    keys = [key for output in outputs for key in output.keys]
    chrf = Chrf(model.options.lowercase)
    return Trial(
        text,
        np.vstack([output.word_features for output in outputs]),
        found_nearby(keys, segment.references),
        float(chrf.score(chrf.statistics([text], segment.references)[0])),
    )


def calibrated(
    trials: Sequence[Trial], prior: Mapping[str, Mapping[str, float]], with_words: bool = True
) -> dict[str, dict[str, float]]:
    """Fit "the word is in a reference", and the segment's chrF, on held-out outputs."""
    trials = [trial for trial in trials if trial.words_in_reference]
    words = [row for trial in trials for row in trial.word_features]
    found = [label for trial in trials for label in trial.words_in_reference]
    segments = [segment_features(trial.word_features) for trial in trials]
    scores = [trial.chrf / 100 for trial in trials]
    fit = {"segment": _regression(SEGMENT_FEATURES, segments, scores, prior["segment"], pull=0.2)}
    if with_words:
        fit["word"] = _regression(WORD_FEATURES, words, found, prior["word"], pull=2)
    return fit


def _regression(
    names: Sequence[str],
    rows: list[Floats],
    labels: Sequence[float],
    prior: Mapping[str, float],
    pull: float,
) -> dict[str, float]:
    start = Perceptron(
        np.array([[prior.get(name, 0)] for name in names], np.float32), np.ones(1, np.float32)
    )
    fit = start.fitted(
        np.array(rows, np.float32), np.array(labels, np.float32), steps=800, pull=pull, rate=0.03
    )
    return {
        name: round(float(w * fit.outputs[0]), 4)
        for name, w in zip(names, fit.inputs[:, 0], strict=True)
    }


def unbeaten(evaluation: Evaluation, margin: float = 0.5) -> str | None:
    """Return the best system, unless the gain over it exceeds so many standard errors."""
    low, high = evaluation.interval
    is_beaten = high > 0 and evaluation.gain > margin * (high - low) / 4
    return None if is_beaten or evaluation.best_system == ANY_ONE else evaluation.best_system


def preferred_style(segments: Sequence[Segment], model: Model) -> dict[str, float]:
    """Return how much more often each mark is in the references than in the weighted systems."""
    theirs = _mark_counts((tokenize(line), 1.0) for s in segments for line in s.references)
    ours = _mark_counts(
        (hypothesis.tokens, weight)
        for own in (gather(segment, model.options.lowercase)[0] for segment in segments)
        for hypothesis, weight in zip(own, shares(own, model.system_weights).tolist(), strict=True)
    )
    scale = (sum(ours.values()) + 1) / (sum(theirs.values()) + 1)
    return {
        mark: round((scale * theirs.get(mark, 0) + 2) / (count + 2), 3)
        for mark, count in sorted(ours.items())
    }


def _mark_counts(lines: Iterable[tuple[Tokens, float]]) -> dict[str, float]:
    counts: dict[str, float] = defaultdict(float)
    for tokens, weight in lines:
        for key, piece in zip(tokens.keys, tokens.pieces, strict=True):
            if not key.isalnum():
                for mark in style_marks(key, piece.lstrip()):
                    counts[mark] += weight
    return counts
