"""Automata as arrays: the form in which builders make them and read them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.text.symbols import EPSILON

SOURCE, TARGET, INPUT, OUTPUT = range(4)


class Arc(NamedTuple):
    source: int
    target: int
    input: str
    output: str
    cost: float = 0.0


class ArcTable(NamedTuple):
    """A transducer in the tropical semiring. State 0 is the start and label 0 is epsilon."""

    arcs: NDArray[np.int32]
    """A row for each arc: source, target, input label, output label."""
    costs: NDArray[np.float32]
    finals: NDArray[np.float32]
    """Each state's final cost, infinite where it is not final."""
    input_symbols: Sequence[str]
    output_symbols: Sequence[str]

    @classmethod
    def of(
        cls, arcs: Iterable[tuple[int, int, str, str, float]], finals: Mapping[int, float]
    ) -> "ArcTable":
        """Number the symbols of ``Arc``-shaped tuples, in one table for both sides."""
        labels = {EPSILON: 0}
        rows, costs = [], []
        for source, target, upper, lower, cost in arcs:
            upper_label = labels.setdefault(upper, len(labels))
            rows.append((source, target, upper_label, labels.setdefault(lower, len(labels))))
            costs.append(cost)
        table = np.array(rows, np.int32).reshape(-1, 4)
        states = 1 + max(int(table[:, :INPUT].max(initial=0)), max(finals, default=0))
        final_costs = np.full(states, np.inf, np.float32)
        final_costs[list(finals)] = list(finals.values())
        symbols = list(labels)
        return cls(table, np.array(costs, np.float32), final_costs, symbols, symbols)

    @classmethod
    def unweighted(
        cls,
        arcs: Sequence[tuple[int, int, int, int]],
        is_final: Sequence[bool],
        symbols: Sequence[str],
        output_symbols: Sequence[str] | None = None,
    ) -> "ArcTable":
        """Take rows whose labels are already numbered."""
        table, costs = np.array(arcs, np.int32).reshape(-1, 4), np.zeros(len(arcs), np.float32)
        finals = np.where(is_final, 0, np.inf).astype(np.float32)
        return cls(table, costs, finals, symbols, output_symbols or symbols)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "ArcTable":
        arcs = np.array(stored["arcs"], np.int32).reshape(-1, 4)
        finals = np.array(
            [np.inf if cost is None else cost for cost in stored["finals"]], np.float32
        )
        table = cls(arcs, np.array(stored["costs"], np.float32), finals, *stored["symbols"])
        for side, symbols in ((INPUT, table.input_symbols), (OUTPUT, table.output_symbols)):
            is_text = isinstance(symbols, list) and all(isinstance(s, str) for s in symbols)
            if not (is_text and ((arcs[:, side] >= 0) & (arcs[:, side] < len(symbols))).all()):
                raise ValueError("a label has no symbol")
        return table

    def to_json(self) -> dict[str, Any]:
        return {
            "arcs": self.arcs.ravel().tolist(),
            "costs": self.costs.tolist(),
            "finals": [cost if cost < np.inf else None for cost in self.finals.tolist()],
            "symbols": [self.input_symbols, self.output_symbols],
        }

    def labelled(self, start: int = 0) -> Iterator[Arc]:
        """Yield the arcs with symbols in place of labels, numbering the states from ``start``."""
        rows: list[list[int]] = (self.arcs + np.array([start, start, 0, 0])).tolist()
        for (source, target, upper, lower), cost in zip(rows, self.costs.tolist(), strict=True):
            yield Arc(source, target, self.input_symbols[upper], self.output_symbols[lower], cost)

    def renumbered(self, inputs: Sequence[str], outputs: Sequence[str]) -> "ArcTable":
        """Label the arcs by other symbol tables, which hold every symbol in use."""
        arcs = self.arcs.copy()
        for side, old, new in (
            (INPUT, self.input_symbols, inputs),
            (OUTPUT, self.output_symbols, outputs),
        ):
            labels = {symbol: label for label, symbol in enumerate(new)}
            arcs[:, side] = np.array([labels.get(symbol, -1) for symbol in old])[arcs[:, side]]
        return ArcTable(arcs, self.costs, self.finals, inputs, outputs)

    def leaving(self) -> list[list[Arc]]:
        """Return the arcs that leave each state."""
        groups: list[list[Arc]] = [[] for _ in self.finals]
        for arc in self.labelled():
            groups[arc.source].append(arc)
        return groups

    def final_costs(self) -> dict[int, float]:
        return {int(s): float(self.finals[s]) for s in np.flatnonzero(np.isfinite(self.finals))}


def chain(symbols: Sequence[str], cost: float = 0.0) -> ArcTable:
    """Return the acceptor of one sequence of symbols."""
    arcs = (Arc(state, state + 1, symbol, symbol) for state, symbol in enumerate(symbols))
    return ArcTable.of(arcs, {len(symbols): cost})


def concatenated(tables: Sequence[ArcTable], upper: str, lower: str) -> ArcTable:
    """Join automata in a row, by arcs with these labels."""
    if len(tables) == 1:
        return tables[0]
    arcs: list[Arc] = []
    finals: dict[int, float] = {}
    first = 0
    for table in tables:
        arcs += (Arc(state, first, upper, lower, cost) for state, cost in finals.items())
        arcs += table.labelled(first)
        finals = {first + state: cost for state, cost in table.final_costs().items()}
        first += len(table.finals)
    return ArcTable.of(arcs, finals)


def union(tables: Sequence[ArcTable]) -> ArcTable:
    """Join automata side by side, by epsilon arcs from a new start."""
    arcs: list[Arc] = []
    finals: dict[int, float] = {}
    first = 1
    for table in tables:
        if len(table.finals):
            arcs += (Arc(0, first, EPSILON, EPSILON), *table.labelled(first))
            finals |= {first + state: cost for state, cost in table.final_costs().items()}
            first += len(table.finals)
    return ArcTable.of(arcs, finals)
