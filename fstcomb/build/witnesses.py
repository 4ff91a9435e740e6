"""The splices that are witnessed: every two of their bigrams have a writer in common.

A system puts the verb early or late. None writes it twice or not at all, so no such splice does.
A bigram counts only in the bins where it was written, so a repeated phrase vouches for nothing.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from fstcomb.build.bins import Network
from fstcomb.kernels import seams
from fstcomb.wfst.arcs import ArcTable

_BEAM = 24


def witnessed_splices(network: Network) -> ArcTable:
    """Return the acceptor of the network's witnessed paths that are not one hypothesis's."""
    pool = network.pool
    votes = pool.plain_votes / pool.plain_votes.sum()
    arcs, finals = seams.splices(*pool.sentences, votes, network.placements, network.orders, _BEAM)
    final_costs = np.where(finals, np.float32(0), np.float32(np.inf))
    return ArcTable(arcs, np.zeros(len(arcs), np.float32), final_costs, pool.symbols, pool.symbols)


def with_sentences(splices: ArcTable, sentences: Iterable[list[int]]) -> ArcTable:
    arcs, is_final = splices.arcs.tolist(), np.isfinite(splices.finals).tolist()
    for labels in sentences:
        states = pairwise([0, *range(len(is_final), len(is_final) + len(labels))])
        arcs += ((*ends, label, label) for ends, label in zip(states, labels, strict=True))
        is_final += [False] * (len(labels) - 1) + [True]
    return ArcTable.unweighted(arcs, is_final, splices.input_symbols)
