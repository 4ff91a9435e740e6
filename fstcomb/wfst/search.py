"""OpenFst's shortest paths, guarded so that they always end."""

import math
from typing import Any, NamedTuple

import numpy as np
import pywrapfst
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.kernels import binary
from fstcomb.text.sentences import Sentences
from fstcomb.wfst.arcs import SOURCE, TARGET

_MOST_RELAXATIONS = 30_000_000
_MOST_PATHS, _MOST_CYCLIC_PATHS = 1_000_000, 10_000  # Paths through a cycle grow ever longer.


class LabelPaths(NamedTuple):
    """Paths laid end to end: number i is ``labels[offsets[i]:offsets[i + 1]]``."""

    labels: NDArray[np.int32]
    offsets: NDArray[np.int32]
    costs: NDArray[np.float64]

    def sequences(self) -> list[list[int]]:
        return Sentences(self.labels, self.offsets).sequences()


def shortest_paths(fst: Any, count: int, side: str, distinct: bool) -> LabelPaths:
    try:
        return _shortest_paths(fst, _feasible(fst, count), side, distinct)
    except pywrapfst.FstOpError:
        raise InputError(
            "the lattice's costs overflow when they are added up\nScale them down."
        ) from None


def _feasible(fst: Any, count: int) -> int:
    """Return a count that lists the same paths. A huge one may only be a way to ask for all."""
    if count <= _MOST_CYCLIC_PATHS:
        return count
    paths = pywrapfst.arcmap(fst.copy().connect(), map_type="rmweight")
    if not is_acyclic(paths):
        most = _MOST_CYCLIC_PATHS
    else:
        costs = pywrapfst.shortestdistance(pywrapfst.arcmap(paths, map_type="to_log"), reverse=True)
        if count <= (most := _MOST_PATHS) or all(-float(cost) < math.log(most) for cost in costs):
            return min(count, most)
    raise InputError(f"cannot list {count:,} paths of this lattice\nAsk for at most {most:,}.")


def _shortest_paths(fst: Any, count: int, side: str, distinct: bool) -> LabelPaths:
    if not is_acyclic(fst):
        fst = fst.copy().connect()
        if not has_shortest_path(fst):
            raise InputError(
                "the lattice seems to have a cycle of negative cost, so no path is shortest\n"
                "Compose it with a network first."
            )
    if count == 1 or not distinct:
        paths = pywrapfst.shortestpath(fst, nshortest=count)
    else:
        acceptor = fst.copy()
        # Uniqueness comes from determinising lazily, only along the paths that are asked for.
        paths = pywrapfst.shortestpath(
            acceptor.project(side).rmepsilon(), nshortest=count, unique=True
        )
    return LabelPaths(*binary.list_paths(paths.write_to_string(), side == "output"))


def has_shortest_path(fst: Any) -> bool:
    """Rule out a cycle of negative cost, or else give up within a second or so."""
    fst = fst.copy().connect()
    if is_acyclic(fst):
        return True
    arcs, costs, finals = binary.decode(fst.write_to_string())
    distances = np.zeros(len(finals))
    for _ in range(min(len(finals), _MOST_RELAXATIONS // (len(arcs) + len(finals))) + 1):
        before = distances.copy()
        np.minimum.at(distances, arcs[:, TARGET], before[arcs[:, SOURCE]] + costs)
        if np.array_equal(before, distances):
            return True
    return False


def is_acyclic(fst: Any) -> bool:
    return bool(fst.properties(pywrapfst.ACYCLIC, True) == pywrapfst.ACYCLIC)
