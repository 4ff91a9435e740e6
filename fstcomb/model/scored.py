"""A model that also knows how good its systems are, from users' scores.

The constants were chosen on six tasks that people rated: see `tools/ratings.py constants`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fstcomb.errors import warn
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.scores import leads, spread_of, system_leads
from fstcomb.hypotheses.weighting import evenly_spaced, normalised
from fstcomb.model.model import Model
from fstcomb.text.segments import Hypothesis, Segment, Segments
from fstcomb.text.sentences import Floats

VOTES = 3.0
"""A lead of one deviation multiplies a vote by e to this power."""
BY_SYSTEM, BY_HYPOTHESIS = 0.1, 1.0
"""The chrF that such a lead is worth, without and with a score for the hypothesis itself."""
OWN_PART = 0.3
"""One score is noisy, so the rest of a hypothesis's quality is its system's."""
_MOST_SEGMENTS = 5000


def with_quality(model: Model, quality: Mapping[str, float], worth: float) -> Model:
    """Replace what a model believes of its systems' quality. No majority then overrules that."""
    before = model.weights.get("quality votes", 0.0)
    votes = {
        system: model.system_weights.get(system, 1 / max(len(model.system_weights), 1))
        * math.exp(VOTES * quality.get(system, 0.0) - before * model.quality.get(system, 0.0))
        for system in {**model.system_weights, **quality}
    }
    weights = {"quality": worth * model.weights.get("chrF", 0.0), "quality votes": VOTES}
    return replace(
        model,
        system_weights=normalised(votes),
        quality=quality,
        weights={**model.weights, **weights, "majority": 0.0},
        passthrough=None,
    )


def with_scores(model: Model, segments: Segments) -> Model:
    """Return the model for a corpus whose hypotheses have scores."""
    sampled = list(map(_without_texts, evenly_spaced(segments, _MOST_SEGMENTS)))
    if not (spread := spread_of(sampled) or spread_of(segments)):
        warn("the scores tell no two hypotheses of a segment apart, so they change nothing")
        return model
    scored = with_quality(model, system_leads(sampled, spread), BY_HYPOTHESIS)
    return replace(scored, spread=spread)


def _without_texts(segment: Segment) -> Segment:
    """Only the scores have to stay in memory, and whether there was a text."""
    own = (Hypothesis(h.system, "-", score=h.score) for h in segment.hypotheses if h.text.strip())
    return Segment(segment.id, tuple(own))


def qualities(hypotheses: Sequence[Tokenized], model: Model) -> tuple[Floats, Floats | None]:
    """Return each hypothesis's quality, and any factor by which its own score changes its vote."""
    usual = np.array([model.quality.get(hypothesis.system, 0.0) for hypothesis in hypotheses])
    if not model.spread:
        return usual, None
    surprise = OWN_PART * np.nan_to_num(leads((h.origin for h in hypotheses), model.spread) - usual)
    return usual + surprise, np.exp(VOTES * surprise)
