"""What is known about each word of each bin: the features of its posterior."""

import math
from collections import Counter
from functools import lru_cache
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from fstcomb.combination.network import BIN, WORD, Network
from fstcomb.combination.search import Floats
from fstcomb.combination.vote.survey import Phrase, Usage, phrases_of
from fstcomb.text.symbols import EPSILON
from fstcomb.tuning.perceptron import Features

FEATURES = (
    *(
        "share",
        "plain share",
        "central share",
        "log share",
        "best writer",
        "hypotheses",
        "agreement",
    ),
    *("null", "null's share", "rivals", "like spellings", "length", "digit", "mark"),
    *("count elsewhere", "unseen elsewhere", "share elsewhere", "bigram before", "bigram after"),
    *("same neighbours", "corpus size", "constant"),
)
_UNOPPOSED = (0.0,) * 12


def bin_labels(network: Network) -> NDArray[np.int32]:
    """Return each row's label in each bin of a single network."""
    sentences, placements = network.pool.sentences, network.placements[0]
    table = np.zeros((len(sentences.lengths), placements.max() + 1), np.int32)
    table[np.arange(len(table)).repeat(sentences.lengths), placements] = sentences.labels
    return table


def arc_features(network: Network, weights: Floats, centrality: Floats, usage: Usage) -> Features:
    pool, labels = network.pool, bin_labels(network)
    bins, words = network.arcs[:, BIN], network.arcs[:, WORD]
    wrote = labels[:, bins] == words
    plain = pool.by_row([member.share for member in pool.members])
    central, agreement = weights * centrality**3, weights @ centrality
    table = np.empty((len(words), len(FEATURES)), np.float32)
    table[:, 0], table[:, 1] = network.shares, plain @ wrote / plain.sum()
    table[:, 2], table[:, 3] = (
        central @ wrote / central.sum(),
        np.log(network.shares + 0.01) / 2 + 1,
    )
    table[:, 4] = 3 * ((centrality[:, None] * wrote).max(axis=0) - agreement)
    table[:, 5], table[:, 6] = 3 / plain.sum(), 2 * agreement - 1
    table[:, 7:-3] = _spelling_features(network, usage)
    # Whether its writers also agree with the rest in the bins on either side.
    support = np.ones((len(labels), labels.shape[1] + 2))
    support[:, bins + 1] = 0
    np.add.at(support.T, bins + 1, (wrote * network.shares).T)
    around = support[:, bins] + support[:, bins + 2]
    table[:, -3] = weights @ (wrote * around) / np.maximum(network.shares, 1e-12) - 1
    table[:, -2], table[:, -1] = math.log(usage.size + 1) / 4 - 1, 1
    return table


def _spelling_features(network: Network, usage: Usage) -> list[tuple[float, ...]]:
    """Counts leave this segment out, so that a misspelling cannot vouch for itself."""
    symbols, own = network.pool.symbols, Counter(phrases_of(network.pool.members))
    arcs = zip(network.arcs[:, BIN:].tolist(), network.shares.tolist(), strict=True)
    bins = [
        {symbols[w]: share for (_, w), share in group}
        for _, group in groupby(arcs, lambda a: a[0][0])
    ]
    leaders = [max(shares, key=shares.__getitem__) for shares in bins]
    context = [EPSILON, *(leader for leader in leaders if leader != EPSILON), EPSILON]

    def elsewhere(phrase: Phrase) -> float:
        return max(usage.phrases.get(phrase, 0) - own.get(phrase, 0), 0) / usage.hypotheses

    def familiarity(*bigram: str) -> float:
        return math.log1p(2 * elsewhere(bigram)) / 2

    rows: list[tuple[float, ...]] = []
    passed = 0
    for shares, leader in zip(bins, leaders, strict=True):
        before = context[passed]
        passed += leader != EPSILON
        after, null, rivals = (
            context[passed + 1],
            shares.get(EPSILON, 0),
            min(len(shares) - 1, 6) / 3,
        )
        if not rivals:  # Nothing is to be decided.
            rows.append(_UNOPPOSED)
            continue
        for word in shares:
            if word == EPSILON:
                bridge = familiarity(before, after)
                rows.append((1, null, rivals, 0, 0, 0, 0, 0, 0, 0, bridge, bridge))
                continue
            count, others = elsewhere(word), max(usage.segments.get(word, 0) - 1, 0)
            alike = sum([s * _likeness(word, w) for w, s in shares.items() if w != word])
            rows.append((
                0, null, rivals, 3 * alike, *_shape(word),
                math.log1p(2 * count) / 4, not count, min((count + 0.5) / (others + 1), 1.2),
                familiarity(before, word), familiarity(word, after),
            ))  # fmt: skip
    return rows


@lru_cache(100_000)
def _shape(word: str) -> tuple[float, bool, bool]:
    return min(len(word), 12) / 6, word[0].isdigit(), not any(map(str.isalnum, word))


@lru_cache(100_000)
def _letter_pairs(word: str) -> frozenset[str]:
    return frozenset(() if word == EPSILON else map("".join, pairwise(f" {word} ")))


def _likeness(one: str, other: str) -> float:
    a, b = _letter_pairs(one), _letter_pairs(other)
    return 2 * len(a & b) / (len(a) + len(b))
