"""The part of an automaton that is worth drawing: its best path, and the closest rivals."""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pywrapfst
from numpy.typing import NDArray

from fstcomb.kernels import binary
from fstcomb.wfst.arcs import INPUT, SOURCE, TARGET, Arc, ArcTable
from fstcomb.wfst.search import has_shortest_path, shortest_paths


class Excerpt(NamedTuple):
    states: list[int]
    """The start comes first."""
    arcs: list[Arc]
    """The best path's come first, in its order."""
    best_arcs: int
    best_states: frozenset[int]
    finals: dict[int, float]
    unfinished: frozenset[int]
    """The states that also have arcs that are not shown."""
    caption: str


def excerpt(table: ArcTable, most_arcs: int) -> Excerpt:
    if not len(table.finals):
        return Excerpt([], [], 0, frozenset(), {}, frozenset(), "no states")
    fst = _numbered(table)
    path: list[int] = []
    detours = None
    if not fst.copy().connect().num_states():
        caption = "no path reaches a final state"
    elif not has_shortest_path(fst):
        caption = "no best path found: the automaton has cycles and negative costs"
    elif not len((found := shortest_paths(fst, 1, "input", False)).costs):
        caption = "every path has an infinite cost"
    else:
        path = (found.labels - 1).tolist()
        caption = f"best path in bold, cost {found.costs[0]:.6g}"
        detours = _detours(table, fst)
    shown = path[:most_arcs]
    if len(table.arcs) <= most_arcs:
        chosen = list(dict.fromkeys([*path, *range(len(table.arcs))]))
    else:
        chosen = _grown(table, shown, detours, most_arcs)
        caption += f"; {len(chosen):,} of {len(table.arcs):,} arcs, the rest behind dashed states"
    arcs = list(table._replace(arcs=table.arcs[chosen], costs=table.costs[chosen]).labelled())
    states = list(
        dict.fromkeys([0, *(state for arc in arcs for state in (arc.source, arc.target))])
    )
    best_states = [0, *(arc.target for arc in arcs[: len(shown)])] if detours is not None else []
    hidden = np.delete(table.arcs[:, SOURCE], chosen)
    return Excerpt(
        states,
        arcs,
        len(shown),
        frozenset(best_states),
        {state: float(table.finals[state]) for state in states if table.finals[state] < np.inf},
        frozenset(np.compress(np.isin(states, hidden), states).tolist()),
        caption,
    )


def _numbered(table: ArcTable) -> Any:
    """Label each arc with its own row, from 1, so that a path names its arcs."""
    arcs = table.arcs.copy()
    arcs[:, INPUT:] = np.arange(1, len(arcs) + 1)[:, None]
    return pywrapfst.Fst.read_from_string(binary.encode(arcs, table.costs, table.finals))


def _detours(table: ArcTable, fst: Any) -> NDArray[np.float64]:
    """Return what each arc adds to the cost of the best way on from its source."""
    useful = fst.copy().connect()
    arcs, costs, finals = binary.decode(useful.write_to_string())
    distances = pywrapfst.shortestdistance(useful, reverse=True)
    onward = np.full(len(finals), np.inf)
    onward[: len(distances)] = list(map(float, distances))
    detours = np.full(len(table.arcs), np.inf)
    with np.errstate(invalid="ignore"):
        extra = costs + onward[arcs[:, TARGET]] - onward[arcs[:, SOURCE]]
    detours[arcs[:, INPUT] - 1] = np.where(np.isnan(extra), np.inf, extra.round(4).clip(0))
    return detours


def _grown(
    table: ArcTable, path: list[int], detours: NDArray[np.float64] | None, most: int
) -> list[int]:
    """Add to a path the cheapest ways to leave what is drawn, each followed until it rejoins.

    Without ``detours``, add arcs breadth first.
    """
    prices = np.ones(len(table.arcs)) if detours is None else detours
    order = np.lexsort((prices, table.arcs[:, SOURCE]))
    firsts = np.searchsorted(table.arcs[order, SOURCE], np.arange(len(table.finals) + 1))
    chosen, reached = dict.fromkeys(path), set[int]()
    waiting: list[tuple[float, int]] = []

    def leaving(state: int, count: int) -> list[int]:
        return list(order[firsts[state] : firsts[state + 1]][:count].tolist())

    def reach(state: int, price: float) -> None:
        if state not in reached:
            reached.add(state)
            for row in leaving(state, most):
                heapq.heappush(waiting, (price + prices[row], row))

    def onward(row: int) -> Iterator[int]:
        passed = set[int]()
        while True:
            yield row
            state = int(table.arcs[row, TARGET])
            if detours is None or state in reached or state in passed or len(passed) > most:
                return
            passed.add(state)
            rows = leaving(state, 1)
            if not rows or (table.finals[state] < np.inf and prices[rows[0]] > 0):
                return
            row = rows[0]

    for state in [0, *table.arcs[path, TARGET].tolist()]:
        reach(state, 0)
    while waiting and len(chosen) < most:
        price, row = heapq.heappop(waiting)
        for step in [] if row in chosen else list(onward(row))[: most - len(chosen)]:
            chosen[step] = None
            reach(int(table.arcs[step, TARGET]), price)
    return list(chosen)
