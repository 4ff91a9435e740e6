"""Properties of the network and the agreement automaton, on random segments."""

from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb import Lattice, build
from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.segment import PreparedSegment
from fstcomb.combining.preparation import prepared
from fstcomb.hypotheses.pool import gather
from fstcomb.methods.network.features import SCORES
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.wfst.lattice import from_table

WORDS = ["a", "be", "sea", "deep", "early", "f", "gap"]
sentences = st.lists(st.sampled_from(WORDS), min_size=1, max_size=9)
segments = st.lists(sentences, min_size=2, max_size=15).map(
    lambda lines: Segment("1", tuple(Hypothesis(str(n), " ".join(s)) for n, s in enumerate(lines)))
)
aligners = st.sampled_from(["terp", "itg", "monotone"])


def search_of(segment, aligner="terp"):
    options = {"aligner": aligner, "splice": "free"}
    return ConsensusSearch(gather(segment)[0], prepared([segment], (), None, options))


def accepts(lattice, words):
    return not (lattice @ Lattice.of(words)).is_empty


def ngrams(words):
    return Counter(
        tuple(words[at : at + n]) for n in range(1, 5) for at in range(len(words) - n + 1)
    )


def items_of(search):
    """Name each item by its n-gram and the number of earlier occurrences."""
    named, own = [], search.ngrams
    for prefix, word, repeat in zip(own.prefixes, own.words, own.repeats, strict=True):
        named.append(
            ((*(named[prefix][0] if prefix >= 0 else ()), search.pool.symbols[word]), repeat)
        )
    return named


def novel_bigrams(words, segment):
    seen = {pair for h in segment.hypotheses for pair in pairwise(["", *h.text.split(), ""])}
    return sum(pair not in seen for pair in pairwise(["", *words, ""]))


@given(segments, aligners)
def test_every_input_is_a_path_up_to_its_shifts(segment, aligner):
    search = search_of(segment, aligner)
    exported = build.network(PreparedSegment(segment, search.model, Constraints()))
    for row, keys in enumerate(search.pool.keys):
        placements = search.network.placements[:, search.pool.sentences.span(row)].tolist()
        shifted = [
            [k for _, k in sorted(zip(bins, keys, strict=True))]
            for bins in placements
            if -1 not in bins
        ]
        assert all(len(set(bins)) == len(bins) for bins in placements if -1 not in bins)
        assert aligner != "monotone" or all(words == list(keys) for words in shifted)
        assert any(accepts(exported, words) for words in [keys, *shifted])


@given(segments, aligners)
def test_each_backbone_is_a_path_exactly(segment, aligner):
    search = search_of(segment, aligner)
    backbones = set(search.network.orders[:, 0].tolist())
    assert len(backbones) == min(4, len(search.pool.keys))
    assert all(accepts(search.composed(), search.pool.keys[row]) for row in backbones)


@given(segments)
def test_a_composed_cost_is_the_score_computed_directly(segment):
    search = search_of(segment)
    weights, network = search.model.weights, search.network
    occurrences = {}
    for (ngram, repeat), probability in zip(items_of(search), search.probabilities, strict=True):
        writers = [ngrams(h.text.split())[ngram] > repeat for h in segment.hypotheses]
        occurrences.setdefault(ngram, []).append((probability, search.hypothesis_weights @ writers))

    def gain(ngram):
        worth = weights[f"{len(ngram)}-grams"] + weights.get(f"{len(ngram)}-gram letters", 0) * len(
            ngram[-1]
        )
        seen = occurrences.get(ngram, [(0, 1)])
        return worth * sum(p * share for p, share in seen) / sum(share for _, share in seen)

    votes = from_table(network.table(-network.shares))
    for path in search.composed().nbest(15):
        score = sum(count * gain(ngram) for ngram, count in ngrams(path.words).items())
        score += weights["words"] * len(path.words) + weights["letters"] * len("".join(path.words))
        score += weights["novel bigrams"] * novel_bigrams(path.words, segment)
        score -= weights["votes"] * (votes @ Lattice.of(path.words)).best().cost
        assert -path.cost == pytest.approx(score, abs=0.01)


@given(segments, sentences)
def test_reranking_clips_counts_exactly(segment, words):
    search = search_of(segment)
    features = dict(
        zip(
            SCORES,
            search.features(
                search.pool.numbered([words := [w for w in words if w in search.pool.labels]])
            )[0],
            strict=True,
        )
    )
    items = list(zip(items_of(search), search.probabilities, strict=True))
    for n in range(1, 5):
        held = [
            p for (ngram, repeat), p in items if len(ngram) == n and ngrams(words)[ngram] > repeat
        ]
        assert features[f"{n}-grams"] == pytest.approx(sum(held))
    assert features["novel bigrams"] == novel_bigrams(words, segment)


def test_a_bins_shares_are_its_weighted_votes():
    texts = ["this is a dog", "this was a dog", "this is dog", "this is a dog"]
    search = search_of(
        Segment("1", tuple(Hypothesis(str(n), text) for n, text in enumerate(texts)))
    )
    network, (_, second, third, _) = search.network, search.hypothesis_weights
    shares = {
        search.pool.symbols[arc[-1]]: share
        for arc, share in zip(network.arcs, network.shares, strict=True)
    }
    expected = {
        "this": 1,
        "is": 1 - second,
        "was": second,
        "a": 1 - third,
        "<eps>": third,
        "dog": 1,
    }
    assert shares == pytest.approx(expected)
