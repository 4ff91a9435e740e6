"""The splices that are witnessed: every two of their bigrams have a writer in common.

A system puts the verb early or late. None writes it twice or not at all, so no such splice does.
A bigram counts only in the bins where it was written, so a repeated phrase vouches for nothing.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fstcomb.hypotheses.pool import Pool
from fstcomb.kernels import seams
from fstcomb.wfst.arcs import ArcTable

_BEAM = 24
_NO_PATH = ArcTable.unweighted([], [False], [])


def witnessed_splices(
    pool: Pool, orders: NDArray[np.int32], placements: NDArray[np.int32]
) -> ArcTable:
    """Return the acceptor of a network's witnessed paths that are not one hypothesis's."""
    found = seams.splices(*pool.sentences, pool.plain_shares, placements, orders, _BEAM)
    if not found:
        return no_splices(pool)
    arcs, finals = found
    return ArcTable(arcs, np.zeros(len(arcs), np.float32), finals, pool.symbols, pool.symbols)


def no_splices(pool: Pool) -> ArcTable:
    return ArcTable(_NO_PATH.arcs, _NO_PATH.costs, _NO_PATH.finals, pool.symbols, pool.symbols)


def listed(splices: ArcTable, most: int) -> list[list[int]] | None:
    """Return all the splices, unless there are over ``most``."""
    if not len(splices.arcs):
        return []
    arcs, finals = splices.arcs.tolist(), splices.finals.tolist()
    counts = [1] + [0] * (len(finals) - 1)
    for source, target, _, _ in arcs:
        counts[target] += counts[source]
    ends = [state for state, cost in enumerate(finals) if not cost]
    if sum(counts[end] for end in ends) > most:
        return None
    prefixes: list[list[list[int]]] = [[[]], *([] for _ in finals[1:])]
    for source, target, label, _ in arcs:
        for prefix in prefixes[source]:
            prefixes[target].append([*prefix, label])
    return [path for end in ends for path in prefixes[end]]


def with_sentences(splices: ArcTable, sentences: Iterable[list[int]]) -> ArcTable:
    arcs, is_final = splices.arcs.tolist(), np.isfinite(splices.finals).tolist()
    for labels in sentences:
        states = pairwise([0, *range(len(is_final), len(is_final) + len(labels))])
        arcs += ((*ends, label, label) for ends, label in zip(states, labels, strict=True))
        is_final += [False] * (len(labels) - 1) + [True]
    return ArcTable.unweighted(arcs, is_final, splices.input_symbols)
