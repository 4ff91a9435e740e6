"""A model without references, from a sample of the corpus."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fstcomb.hypotheses.pool import Pool, Tokenized, shares
from fstcomb.hypotheses.weighting import agreement_weights, pairwise_agreement, sample
from fstcomb.methods.network.chrf import CHRF, MEASURES, MeanChrf
from fstcomb.methods.network.evidence import ORDER
from fstcomb.methods.network.features import MATCHES, MIXED_LM, SCORES, weight_vector
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.model.scored import BY_SYSTEM, with_quality
from fstcomb.text.segments import Segments
from fstcomb.text.sentences import Floats

VOTE_WEIGHT, _MAJORITY = 0.15, 5.0
_SAMPLE, _DECODED_SAMPLE = 256, 96
_TWIN_POWER = (3.0, 1.5)
"""Good systems are alike, so for readers only near-copies share a vote. BLEU gains from variety."""
_PRIOR_SEGMENTS = 20
_WORDS = SCORES.index("words")
_FIXED = {
    "1-gram letters": 0.12,
    "2-gram letters": 0.12,
    "letters": -0.02,
    "novel bigrams": -1.0,
    "surplus words": -1.0,
    "votes": VOTE_WEIGHT,
}
SAFE = {CHRF: 0.25, "lone words": -0.05, "quality": 0.1, "splice": -0.1, "other style": -0.25}
_UNTUNED = {"words": 0.0, "letters": 0.0, "novel bigrams": -1.0, "majority": 0.06}
_WITH_LM = {"lm": 0.03, "unknown words": 0.0}
_WITH_MIXED_LM = {MIXED_LM: 0.03}
_WORD_COST_OF_GAIN = 0.45
"""A first guess at the cost of a word, as a part of what a typical word gains."""


def estimate(segments: Segments, options: Options, search: type[ConsensusSearch]) -> Model:
    sampled = sample(segments, _SAMPLE, *options.gathering)
    is_free = options.splice == "free"
    weights = agreement_weights(pairwise_agreement(sampled), _TWIN_POWER[is_free])
    model = Model(
        options=options,
        system_weights=weights,
        quality={} if is_free else _completeness(sampled, weights),
        posterior=builtin_model("network").posterior,
    )
    return weighed(model, sampled, search)


def adapt(segments: Segments, model: Model, search: type[ConsensusSearch]) -> Model:
    """A model that is used at another kind of splice keeps only what it knows of the systems."""
    if (CHRF in model.weights) == (model.options.splice != "free"):
        return model
    fresh = weighed(model, sample(segments, _SAMPLE, *model.options.gathering), search)
    if votes := model.weights.get("quality votes"):  # It was tuned on ratings.
        fresh = replace(fresh, weights={**fresh.weights, "quality votes": votes})
        return replace(with_quality(fresh, model.quality, BY_SYSTEM), passthrough=model.passthrough)
    return fresh


def weighed(
    model: Model, sampled: Sequence[Sequence[Tokenized]], search: type[ConsensusSearch]
) -> Model:
    """Weigh the features without references. What most systems agree on then stands."""
    options, own = model.options, search.own_weights(model.options)
    if options.splice == "free":
        quick = ConsensusSearch if own else search  # Paraphrases are as long as other splices.
        model = balanced(replace(model, weights={}), sampled, quick)
        return replace(model, weights={**model.weights, "majority": _MAJORITY, **own})
    fluency = (_WITH_LM if options.lm else {}) | (_WITH_MIXED_LM if options.mixed_lm else {})
    model = replace(model, weights=SAFE | _UNTUNED | fluency | own)
    if not fluency or not sampled:
        return model
    # A language model charges for every word, so each gets the usual charge back.
    searches = (search(part, model) for part in sampled[:: len(sampled) // _DECODED_SAMPLE + 1])
    usual = np.sum([each.row_weights @ each.whole_features for each in searches], axis=0)
    refund = round(float(-usual @ weight_vector(fluency) / usual[_WORDS]), 4)
    return replace(model, weights={**model.weights, "words": refund})


def balanced(
    model: Model, sampled: Sequence[Sequence[Tokenized]], search: type[ConsensusSearch]
) -> Model:
    """Weigh the features so that a score follows BLEU + chrF, at the systems' own length."""
    wanted = model.options
    model = replace(model, options=wanted.updated({"splice": "free"}))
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
        options=wanted,
        weights={name: round(float(w), 4) for name, w in (weights | {"words": guess}).items()},
    )


def _completeness(
    sampled: Sequence[Sequence[Tokenized]], weights: Mapping[str, float]
) -> dict[str, float]:
    """Return how much more each system has of what the others wrote than is usual."""
    leads = defaultdict(list)
    for hypotheses in sampled if len(sampled) >= _PRIOR_SEGMENTS else ():
        pool = Pool(hypotheses)
        chrf = MeanChrf(pool, pool.by_row(shares(hypotheses, weights)))
        recalls = chrf.measure(pool.sentences)[pool.rows, MEASURES.index("recall")] / chrf.letters
        for hypothesis, lead in zip(hypotheses, (recalls - recalls.mean()).tolist(), strict=True):
            leads[hypothesis.system].append(lead)
    return {s: round(sum(own) / (len(own) + _PRIOR_SEGMENTS), 4) for s, own in leads.items()}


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
