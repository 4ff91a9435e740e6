"""A lattice made of forks in a row, each with a path for each of its options."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fstcomb.build.bins import Network
from fstcomb.hypotheses.pool import Pool
from fstcomb.text.sentences import Floats

Keys = tuple[str, ...]
Span = tuple[int, int, int]
"""A row, and the start and end of some of its tokens."""


class Branch(NamedTuple):
    cost: float
    confidence: float


class Fork(NamedTuple):
    options: Mapping[Keys, Branch]
    """Best first."""
    spans: Sequence[Span]
    follows_word: bool = False
    """Whether it is skipped when the fork before gives no word, as punctuation is."""

    @property
    def best(self) -> Keys:
        return next(iter(self.options))


def fork_network(pool: Pool, forks: Sequence[Fork]) -> tuple[Network, Floats]:
    """Return the network, whose shares are its arcs' confidences, and the arcs' costs."""
    offsets = pool.sentences.offsets.tolist()
    placements = [0] * offsets[-1]
    offered, first_bins, states, bins = [], [], [0], 0
    for fork in forks:
        width = longest = max(map(len, fork.options))
        for row, start, end in fork.spans:
            placements[offsets[row] + start : offsets[row] + end] = range(bins, bins + end - start)
            width = max(width, end - start)
        if longest:
            offered.append(fork)
            first_bins.append(bins)
            states.append(states[-1] + 1 + sum(len(keys) - 1 for keys in fork.options if keys))
        bins += width
    arcs, values = [], []
    for at, (fork, first_bin) in enumerate(zip(offered, first_bins, strict=True)):
        inner, after = states[at], offered[at + 1 : at + 2]
        for keys, (cost, confidence) in fork.options.items():
            source, end = states[at], states[at + 1 + any(_skips(keys, own) for own in after)]
            for position, key in enumerate(keys or pool.symbols[:1]):
                inner += position < len(keys) - 1
                target = inner if position < len(keys) - 1 else end
                arcs.append((source, target, 0, first_bin + position, pool.labels[key]))
                values.append((0 if position else cost, confidence))
                source = target
    table = np.array(arcs, np.int32)
    by_source = np.argsort(table[:, 0], kind="stable")
    costs, confidences = np.array(values)[by_source].T
    orders = np.arange(len(pool.keys), dtype=np.int32).reshape(1, -1)
    ends = np.array(states[-1:], np.int32)
    network = Network(
        pool, orders, np.array([placements], np.int32), table[by_source], confidences, ends
    )
    return network, costs


def _skips(keys: Keys, following: Fork) -> bool:
    """The dot of "U.S." also serves as the full stop."""
    return keys[-1] == "." and following.best == (".",) if keys else following.follows_word
