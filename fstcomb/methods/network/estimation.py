"""A model without references, from a sample of the corpus."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.weighting import agreement_weights, pairwise_agreement, sample
from fstcomb.methods.network.evidence import ORDER
from fstcomb.methods.network.search import (
    MATCHES,
    MIXED_LM,
    SCORES,
    ConsensusSearch,
    weight_vector,
)
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.text.segments import Segments
from fstcomb.text.sentences import Floats

VOTE_WEIGHT, _MAJORITY = 0.15, 5.0
_SAMPLE, _DECODED_SAMPLE = 256, 96
_WORDS = SCORES.index("words")
_FIXED = {
    "1-gram letters": 0.12,
    "2-gram letters": 0.12,
    "letters": -0.02,
    "novel bigrams": -1.0,
    "surplus words": -1.0,
    "votes": VOTE_WEIGHT,
}
_WITH_LM = {"lm": 0.03, "unknown words": 0.0}
_WITH_MIXED_LM = {MIXED_LM: 0.03}
_WORD_COST_OF_GAIN = 0.45
"""A first guess at the cost of a word, as a part of what a typical word gains."""


def estimate(segments: Segments, options: Options, search: type[ConsensusSearch]) -> Model:
    sampled = sample(segments, _SAMPLE, options.lowercase)
    model = Model(
        options=options,
        system_weights=agreement_weights(pairwise_agreement(sampled)),
        posterior=builtin_model("network").posterior,
    )
    model = balanced(model, sampled, search)
    # With no references to say otherwise, a sentence that most systems agree on stands.
    return replace(model, weights={**model.weights, "majority": _MAJORITY})


def balanced(
    model: Model, sampled: Sequence[Sequence[Tokenized]], search: type[ConsensusSearch]
) -> Model:
    """Weigh the features so that a score follows BLEU + chrF, at the systems' own length."""
    searches = [
        search(hypotheses, model) for hypotheses in sampled[:: len(sampled) // _DECODED_SAMPLE + 1]
    ]
    weights = _FIXED | (_WITH_LM if model.options.lm else {}) | _order_weights(searches)
    weights |= _WITH_MIXED_LM if model.options.mixed_lm else {}
    # The mean hypothesis of each segment, summed.
    usual = sum((s.row_weights @ s.whole_features for s in searches), np.zeros(len(SCORES)))
    by_letters = usual * weight_vector(weights) / max(usual[_WORDS], 1)
    # The orders' weights make a typical word gain 1, before its letters.
    gain = 1 + by_letters[ORDER : len(MATCHES)].sum()
    guess = float(-_WORD_COST_OF_GAIN * gain - by_letters[SCORES.index("letters")])
    model = replace(model, weights=weights | {"words": guess})
    if searches:
        searches = [each.reweighted(model) for each in searches]
        candidates = [each.candidates(each.composed())[1] for each in searches]
        guess += _length_change(candidates, model, sum(map(_median_length, searches)))
    return replace(
        model,
        weights={name: round(float(w), 4) for name, w in (weights | {"words": guess}).items()},
    )


def _order_weights(searches: Sequence[ConsensusSearch]) -> dict[str, float]:
    """Linearise log BLEU: a match is worth 1 / (4 × its order's expected precision)."""
    matched, written = np.array([0.6, 0.4, 0.25, 0.15]), np.ones(ORDER)
    for search in searches:
        orders = search.ngrams.orders - 1
        matched += np.bincount(orders, search.shares * search.probabilities, ORDER)
        written += np.bincount(orders, search.shares, ORDER)
    return dict(zip(MATCHES, (written / (ORDER * matched)).tolist(), strict=False))


def _median_length(search: ConsensusSearch) -> float:
    """A mean would be dragged down by systems that stop early."""
    lengths = search.pool.sentences.lengths
    rising = lengths.argsort(kind="stable")
    reached = search.row_weights[rising].cumsum()
    # The middle fifth of the weight, so that two systems both count.
    middle = rising[reached.searchsorted([0.4, 0.5, 0.6])]
    return float(lengths[middle].mean())


def _length_change(candidates: Sequence[Floats], model: Model, length: float) -> float:
    """Return the change in the weight of a word that brings the winners nearest this length.

    The fewer the segments, the less their lengths may move it.
    """
    changes = np.array(sorted(np.linspace(-0.6, 0.6, 121), key=abs))
    vector, totals = weight_vector(model.weights), np.zeros(len(changes))
    for features in candidates:
        lengths = features[:, _WORDS]
        totals += lengths[(features @ vector + changes[:, None] * lengths).argmax(axis=1)]
    return float(
        changes[
            (
                np.abs(totals - length) / length + np.abs(changes) * 2 / len(candidates) ** 1.5
            ).argmin()
        ]
    )
