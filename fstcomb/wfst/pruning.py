"""Composition that prunes as it goes. It makes a lattice, in which OpenFst then finds the paths."""

import math
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pywrapfst
from numpy.typing import NDArray

from fstcomb.errors import InputError, UsageError
from fstcomb.kernels import binary, composition
from fstcomb.wfst.arcs import INPUT, OUTPUT, ArcTable
from fstcomb.wfst.labels import Numbers
from fstcomb.wfst.search import has_shortest_path

_ROUNDING, _WIDENINGS = 1e-3, 20
_PAIRS_PER_ARC, _FREE_PAIRS = 8, 20_000
"""The lookahead stays in proportion to its operands, or it would be the whole composition."""
_LARGEST_GUESSED = 1 << 21


def check(beam: float, first_has_cycle: bool) -> None:
    if not beam >= 0:
        raise UsageError("--beam must be a cost, from 0")
    if first_has_cycle:
        raise InputError(
            "the first operand has a cycle, so a beam cannot tell how far a path has come\n"
            "Put a network or a reordering acceptor first, or leave --beam out."
        )


def composed(tables: Sequence[ArcTable], beam: float) -> Any:
    """Return the pruned composition as an FST. The first table's states are in path order."""
    if not all(len(table.finals) for table in tables):
        return pywrapfst.VectorFst()
    operands = [*(_matched(left, right) for left, right in pairwise(tables)), tables[-1]]
    width = beam + _ROUNDING
    if len(operands) == 1:
        return _pruned(*operands[0][:3], width)
    most = _FREE_PAIRS + _PAIRS_PER_ARC * (len(tables[0].costs) + len(tables[1].costs))
    while True:
        try:
            found = composition.compose(operands, _guesses(operands[2:]), width, most)
        except ValueError as error:
            raise InputError(f"in an operand, {error}\nMend it: no path is shortest.") from None
        if found is None:
            operands.insert(1, _identity(operands[0]))
            most = sys.maxsize
        elif np.isfinite(found[2]).any() or not found[3]:
            return _pruned(*found[:3], beam + _ROUNDING)
        else:  # A later operand refused every path that the beam kept.
            width = 2 * width + 1


def _matched(left: ArcTable, right: ArcTable) -> ArcTable:
    """Number one table's outputs as the next one's inputs."""
    outputs, inputs = left.output_symbols, right.input_symbols
    if isinstance(outputs, Numbers) or isinstance(inputs, Numbers) or outputs == inputs:
        return left
    labels, arcs = {symbol: label for label, symbol in enumerate(inputs)}, left.arcs.copy()
    numbers = [0, *(labels.get(symbol, len(inputs)) for symbol in outputs[1:])]
    arcs[:, OUTPUT] = np.array(numbers)[arcs[:, OUTPUT]]
    return left._replace(arcs=arcs)


def _guesses(tables: Sequence[ArcTable]) -> NDArray[np.float32]:
    """Return what a cascade usually charges for each label, which is the mean over its arcs."""
    guesses = np.zeros(1)
    for table in reversed(tables):
        inputs, outputs = (np.minimum(table.arcs[:, s], _LARGEST_GUESSED) for s in (INPUT, OUTPUT))
        costs = table.costs + np.append(guesses, 0)[np.minimum(outputs, len(guesses))]
        inputs, costs = inputs[np.isfinite(costs)], costs[np.isfinite(costs)]
        guesses = np.bincount(inputs, costs, 1) / np.maximum(np.bincount(inputs, None, 1), 1)
        guesses[0] = 0
    return guesses.astype(np.float32)


def _identity(table: ArcTable) -> ArcTable:
    """Put second, it leaves the lookahead with just the first operand and the guesses."""
    labels = np.setdiff1d(table.arcs[:, OUTPUT], [0]).tolist()
    return ArcTable.unweighted([(0, 0, label, label) for label in labels], [True], ())


def _pruned(arcs: Any, costs: Any, finals: Any, beam: float) -> Any:
    fst = pywrapfst.Fst.read_from_string(binary.encode(arcs, costs, finals)).connect()
    if not (fst.num_states() and beam < math.inf and has_shortest_path(fst)):
        return fst
    # Large costs round by more than a narrow beam allows, and then even the best path is pruned.
    widths = (beam + _ROUNDING * (4**power - 1) for power in range(_WIDENINGS))
    pruned = (fst.copy().prune(weight=width).connect() for width in widths)
    return next((each for each in pruned if each.num_states()), fst)
