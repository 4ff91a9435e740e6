"""What is known about each word of each bin: the features of its posterior."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fstcomb.build.bins import BIN, WORD, Network
from fstcomb.kernels import ballots
from fstcomb.methods.vote.survey import Usage
from fstcomb.text.sentences import Floats
from fstcomb.tuning.perceptron import Features

FEATURES = (
    *("share", "plain share", "central share", "log share", "best writer", "hypotheses"),
    *("agreement", "null", "null's share", "rivals", "like spellings", "length", "digit", "mark"),
    *("count elsewhere", "unseen elsewhere", "share elsewhere", "bigram before", "bigram after"),
    *("same neighbours", "corpus size", "constant"),
    *("repeats last", "repeats next", "repeats far", "writers repeat", "writers repeat far"),
    *("others have it near", "writers nearby", "agreement nearby", "best before", "best after"),
    *("agreement before", "agreement after", "writers lack", "writers add", "nulls lack"),
    *("writers lean", "others lean", "rivals lean", "verbatim share", "follows", "precedes"),
    *("neighbours meet", "more letters", "more letters around"),
)
"""As kernels/ballots.cpp computes them."""


@cache
def columns(names: tuple[str, ...]) -> NDArray[np.intp]:
    """Find a model's features among ours. An older model has fewer."""
    return np.array([FEATURES.index(name) for name in names])


def bin_labels(network: Network) -> NDArray[np.int32]:
    """Return each row's label in each bin of a single network."""
    sentences, placements = network.pool.sentences, network.placements[0]
    table = np.zeros((len(sentences.lengths), placements.max() + 1), np.int32)
    table[np.arange(len(table)).repeat(sentences.lengths), placements] = sentences.labels
    return table


def arc_features(network: Network, weights: Floats, centrality: Floats, usage: Usage) -> Features:
    pool = network.pool
    voters = np.empty((len(weights), 5))
    voters[:, 0], voters[:, 1] = weights, pool.plain_votes
    voters[:, 2], voters[:, 3] = pool.copies, centrality
    letters = np.frombuffer("".join(pool.symbols).encode("utf-32-le"), np.int32)
    ids = np.array([usage.ids.get(symbol, -1) for symbol in pool.symbols], np.int64)
    systems = np.array([usage.regulars.get(m.system, -1) for m in pool.hypotheses])
    members = np.equal.outer(np.arange(len(weights)), pool.rows) / pool.copies[:, None]
    verbatim = weights * (members @ usage.repeats[systems])
    voters[:, 4] = verbatim / verbatim.sum()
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
        members @ usage.leanings[systems[:, None], ids],
        usage.hypotheses,
        usage.words,
        usage.size,
    )


def writer_features(network: Network, systems: Sequence[str]) -> Features:
    """Return a column for each system: whether it wrote the arc's word, less the arc's share."""
    pool, arcs = network.pool, network.arcs
    wrote = bin_labels(network)[:, arcs[:, BIN]] == arcs[:, WORD]
    rows = {m.system: row for m, row in zip(pool.hypotheses[::-1], pool.rows[::-1], strict=True)}
    columns = np.zeros((len(arcs), len(systems)), np.float32)
    for column, system in enumerate(systems):
        if system in rows:
            columns[:, column] = wrote[rows[system]] - network.shares
    return columns
