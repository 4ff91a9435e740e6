"""What is known about each word of each bin: the features of its posterior."""

import numpy as np
from numpy.typing import NDArray

from fstcomb.build.bins import Network
from fstcomb.kernels import ballots
from fstcomb.methods.vote.survey import Usage
from fstcomb.text.sentences import Floats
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
"""As kernels/ballots.cpp computes them."""


def bin_labels(network: Network) -> NDArray[np.int32]:
    """Return each row's label in each bin of a single network."""
    sentences, placements = network.pool.sentences, network.placements[0]
    table = np.zeros((len(sentences.lengths), placements.max() + 1), np.int32)
    table[np.arange(len(table)).repeat(sentences.lengths), placements] = sentences.labels
    return table


def arc_features(network: Network, weights: Floats, centrality: Floats, usage: Usage) -> Features:
    pool = network.pool
    voters = np.empty((len(weights), 4))
    voters[:, 0], voters[:, 1] = weights, pool.plain_votes
    voters[:, 2], voters[:, 3] = pool.copies, centrality
    letters = np.frombuffer("".join(pool.symbols).encode("utf-32-le"), np.int32)
    ids = np.array([usage.ids.get(symbol, -1) for symbol in pool.symbols], np.int64)
    return ballots.describe(
        *pool.sentences,
        network.placements[0],
        network.arcs,
        network.shares,
        voters,
        pool.word_traits,
        letters,
        ids,
        usage.phrases,
        usage.counts,
        usage.segments,
        usage.hypotheses,
        usage.size,
    )
