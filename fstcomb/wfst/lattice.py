"""The weighted transducer that every method builds, composes and searches."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pynini
import pywrapfst

from fstcomb.errors import InputError
from fstcomb.kernels import binary
from fstcomb.text.symbols import EPSILON, GLUE, escape, render, unescape
from fstcomb.wfst import search
from fstcomb.wfst.arcs import OUTPUT, ArcTable, chain
from fstcomb.wfst.foreign import Numbers, adopt, symbol_table

Side = Literal["input", "output"]


@dataclass(frozen=True, slots=True)
class Path:
    """One side of a path through a lattice."""

    symbols: tuple[str, ...]
    cost: float

    @property
    def words(self) -> tuple[str, ...]:
        words = (unescape(symbol.removeprefix(GLUE)).strip() for symbol in self.symbols)
        return tuple(filter(None, words))

    @property
    def text(self) -> str:
        return render(self.symbols)


class Lattice:
    """An immutable weighted transducer in the tropical semiring, whose labels match by symbol.

    ``Lattice(fst)`` takes a ``pynini.Fst``, and ``.fst`` gives one back.

    >>> (Lattice.of("a cat") @ Lattice.of("a cat", cost=2)).best()
    Path(symbols=('a', 'cat'), cost=2.0)
    """

    __slots__ = ("_fst", "_inputs", "_outputs")
    # Symbols stay in Python lists, since OpenFst's tables cost more to fill than a search takes.
    _fst: Any
    _inputs: Sequence[str]
    _outputs: Sequence[str]

    def __init__(self, fst: Any) -> None:
        self._fst, self._inputs, self._outputs = _parts(adopt(fst))

    @staticmethod
    def of(words: str | Iterable[str], cost: float = 0.0) -> "Lattice":
        """Return the acceptor of one sentence. A string is cut at white space."""
        sequence = words.split() if isinstance(words, str) else words
        return from_table(chain([escape(word) for word in sequence if word], cost))

    @property
    def fst(self) -> Any:
        """A copy as a ``pynini.Fst``, with its symbol tables."""
        return pynini.Fst.from_pywrapfst(to_openfst(self))

    @property
    def vocabulary(self) -> tuple[str, ...]:
        """The symbols on the output side, which the next operand of ``@`` has to read."""
        used = np.unique(to_table(self).arcs[:, OUTPUT])
        return tuple(self._outputs[label] for label in used.tolist() if label)

    @property
    def is_empty(self) -> bool:
        """Whether it has no path at all."""
        return bool(self._fst.copy().connect().num_states() == 0)

    def scaled(self, factor: float) -> "Lattice":
        """Return the lattice with every cost multiplied by ``factor``."""
        table = to_table(self)
        costs, finals = table.costs.copy(), table.finals.copy()
        for values in (costs, finals):
            values[np.isfinite(values)] *= factor
        return from_table(table._replace(costs=costs, finals=finals))

    def __matmul__(self, other: "Lattice") -> "Lattice":
        """Compose, matching this lattice's output symbols with the other's input symbols."""
        if not isinstance(other, Lattice):
            return NotImplemented
        left, right = self._fst, other._fst
        numbered = isinstance(self._outputs, Numbers) or isinstance(other._inputs, Numbers)
        if self._outputs is not other._inputs and not numbered:
            left = _relabelled(self, other._inputs)
        if right.properties(pywrapfst.I_LABEL_SORTED, False) != pywrapfst.I_LABEL_SORTED:
            right = right.copy().arcsort("ilabel")
        return _assemble(pywrapfst.compose(left, right), self._inputs, other._outputs)

    def best(self, side: Side = "input") -> Path:
        """Return the shortest path. Its input side has the words that an UNK map hides."""
        paths = self.nbest(1, side)
        if not paths:
            raise InputError(
                "the lattice has no path\n"
                "If it is a composition, its operands have no sentence in common."
            )
        return paths[0]

    def nbest(self, count: int, side: Side = "input") -> list[Path]:
        """Return the ``count`` shortest paths that differ on that side, best first."""
        symbols = self._inputs if side == "input" else self._outputs
        found = shortest_labels(self, count, side)
        paths = [
            Path(tuple(symbols[label] for label in labels), cost)
            for labels, cost in zip(found.sequences(), found.costs.tolist(), strict=True)
        ]
        return sorted(paths, key=lambda path: path.cost)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_table, (to_table(self),)

    def __repr__(self) -> str:
        return f"<Lattice: {self._fst.num_states()} states, {len(to_table(self).costs)} arcs>"

    def _repr_html_(self) -> str:
        from fstcomb.wfst.drawing import as_html

        return as_html(to_table(self))


def from_table(table: ArcTable) -> Lattice:
    return _assemble(*_parts(table))


def to_table(lattice: Lattice) -> ArcTable:
    arcs, costs, finals = binary.decode(lattice._fst.write_to_string())
    return ArcTable(arcs, costs, finals, lattice._inputs, lattice._outputs)


def to_openfst(lattice: Lattice) -> Any:
    """Return a ``pywrapfst`` FST with symbol tables, which OpenFst's tools can compose."""
    fst = lattice._fst.copy()
    fst.set_input_symbols(symbol_table(lattice._inputs))
    fst.set_output_symbols(symbol_table(lattice._outputs))
    return fst


def shortest_labels(
    lattice: Lattice, count: int, side: Side = "input", distinct: bool = True
) -> search.LabelPaths:
    """Return the best paths as arrays. It is quicker if they need not be distinct."""
    if count < 1 or side not in ("input", "output"):
        raise InputError(
            f"cannot list {count} paths on side {side!r}\n"
            "Ask for 1 or more, on the 'input' or the 'output' side."
        )
    return search.shortest_paths(lattice._fst, count, side, distinct)


def without_epsilons(lattice: Lattice) -> Lattice:
    """Remove epsilon arcs and, where there is no cycle, number the states in path order."""
    fst = lattice._fst.copy().rmepsilon()
    if fst.properties(pywrapfst.ACYCLIC, True) == pywrapfst.ACYCLIC:
        fst.topsort()
    return _assemble(fst, lattice._inputs, lattice._outputs)


def projected(lattice: Lattice, side: Side) -> Lattice:
    symbols = lattice._inputs if side == "input" else lattice._outputs
    return _assemble(lattice._fst.copy().project(side), symbols, symbols)


def _parts(table: ArcTable) -> tuple[Any, Sequence[str], Sequence[str]]:
    fst = pywrapfst.Fst.read_from_string(binary.encode(table.arcs, table.costs, table.finals))
    return fst, table.input_symbols, table.output_symbols


def _assemble(fst: Any, inputs: Sequence[str], outputs: Sequence[str]) -> Lattice:
    lattice = Lattice.__new__(Lattice)
    lattice._fst, lattice._inputs, lattice._outputs = fst, inputs, outputs
    return lattice


def _relabelled(lattice: Lattice, symbols: Sequence[str]) -> Any:
    """Return the lattice's FST with its output labels numbered as in ``symbols``."""
    if lattice._outputs == symbols:
        return lattice._fst
    labels = {symbol: label for label, symbol in enumerate(symbols)} | {EPSILON: 0}
    unmatched = len(symbols)
    pairs = [(old, labels.get(symbol, unmatched)) for old, symbol in enumerate(lattice._outputs)]
    return lattice._fst.copy().relabel_pairs(opairs=pairs)
