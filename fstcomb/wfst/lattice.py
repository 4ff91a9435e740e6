"""The weighted transducer that every method builds, composes and searches."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from operator import matmul
from os import PathLike
from typing import Any, Literal

import numpy as np
import pywrapfst

from fstcomb.errors import InputError
from fstcomb.kernels import binary
from fstcomb.text.symbols import EPSILON, GLUE, escape, render, unescape
from fstcomb.wfst import bridge, pruning, search
from fstcomb.wfst.arcs import INPUT, OUTPUT, ArcTable, chain
from fstcomb.wfst.foreign import adopt, stated_labels, symbol_table
from fstcomb.wfst.labels import Characters, Numbers, Unlabelled

Side = Literal["input", "output"]


@dataclass(frozen=True, slots=True)
class Path:
    """One side of a path through a lattice, as ``Lattice.best`` returns it.

    Attributes:
        symbols: Its labels as the lattice has them, without epsilons.
        cost: The sum of its arcs' costs and the final cost. Lower is better.
        words: Its symbols as plain words, without the marks of spacing.
        text: The words, spaced as the symbols say.

    >>> path = Lattice.of("a cat", cost=2).best()
    >>> path.text, path.words, path.cost
    ('a cat', ('a', 'cat'), 2.0)
    """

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

    ``a @ b`` composes: it matches the output symbols of ``a`` with the input symbols of ``b``, and
    adds their costs. A lattice pickles, and a notebook shows it as a picture.

    Args:
        fst: A ``pynini.Fst``. It is copied.
        labels: What a side without a symbol table has: ``"bytes"``, ``"codepoints"``,
            ``"numbers"``, or the words in a symbol table's file. By default it is worked out from
            the FST where that is possible. Bytes and code points compose with words.

    Attributes:
        fst: A copy as a ``pynini.Fst``, with its symbol tables.
        vocabulary: The symbols on the output side.
        is_empty: Whether it has no path at all.

    Raises:
        InputError: If it is not an FST that fstcomb can use.

    >>> (Lattice.of("a cat") @ Lattice.of("a cat", cost=2)).best()
    Path(symbols=('a', 'cat'), cost=2.0)
    """

    __slots__ = ("_fst", "_inputs", "_outputs")
    # Symbols stay in Python lists, since OpenFst's tables cost more to fill than a search takes.
    _fst: Any
    _inputs: Sequence[str]
    _outputs: Sequence[str]

    def __init__(self, fst: Any, labels: str | PathLike[str] | None = None) -> None:
        self._fst, self._inputs, self._outputs = _parts(adopt(fst, stated_labels(labels)))

    @staticmethod
    def of(words: str | Iterable[str], cost: float = 0.0) -> "Lattice":
        """Make the acceptor of one sentence.

        Args:
            words: A list of words, or a string, which is cut at white space.
            cost: The cost of the sentence.

        Returns:
            A lattice with one path.

        >>> Lattice.of(["New York", "sleeps"]).best().words
        ('New York', 'sleeps')
        """
        sequence = words.split() if isinstance(words, str) else words
        return from_table(chain([escape(word) for word in sequence if word], cost))

    @property
    def fst(self) -> Any:
        """A copy as a ``pynini.Fst``, with its symbol tables."""
        import pynini  # Slow to import, and OpenFst itself needs none of it.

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
        """Weigh this lattice against those that it is composed with.

        Args:
            factor: What every cost is multiplied by.

        Returns:
            A new lattice with the same paths.

        >>> Lattice.of("a cat", cost=2).scaled(0.5).best().cost
        1.0
        """
        table = to_table(self)
        costs, finals = table.costs.copy(), table.finals.copy()
        for values in (costs, finals):
            values[np.isfinite(values)] *= factor
        return from_table(table._replace(costs=costs, finals=finals))

    def __matmul__(self, other: "Lattice") -> "Lattice":
        """Compose, matching this lattice's output symbols with the other's input symbols."""
        if not isinstance(other, Lattice):
            return NotImplemented
        if _need_bridge(self._outputs, other._inputs):
            return from_table(bridge.composed(to_table(self), to_table(other), _composed))
        left, right = self._fst, other._fst
        numbered = isinstance(self._outputs, Numbers) or isinstance(other._inputs, Numbers)
        if self._outputs is not other._inputs and not numbered:
            left = _relabelled(self, other._inputs)
        if right.properties(pywrapfst.I_LABEL_SORTED, False) != pywrapfst.I_LABEL_SORTED:
            right = right.copy().arcsort("ilabel")
        return _assemble(pywrapfst.compose(left, right), self._inputs, other._outputs)

    def compose(self, *others: "Lattice", beam: float | None = None) -> "Lattice":
        """Compose with several lattices from left to right, pruning on the way if asked to.

        Args:
            *others: The operands after this one.
            beam: Drop a partial path that promises to cost this much more than the best one that
                is as far into this lattice. The paths that remain have their exact costs, and one
                remains if there is any. None keeps all, as ``@`` does.

        Returns:
            The composition.

        Raises:
            InputError: If there is a beam and this lattice has a cycle, or an operand has no
                symbol table and its labels could mean several things.

        >>> cat = Lattice.of("a cat", cost=1)
        >>> cat.compose(cat, cat, beam=5).best().cost
        3.0
        """
        if not all(isinstance(other, Lattice) for other in others):
            raise InputError("only a Lattice composes\nWrap an FST as Lattice(fst).")
        if beam is None:
            return reduce(matmul, others, self)
        pruning.check(beam, has_cycle(self))
        # A bridge spells the lattice before it, so that much is composed first.
        for count, (left, right) in enumerate(pairwise([self, *others])):
            if _need_bridge(left._outputs, right._inputs):
                for width in (beam, None) if count else (None,):
                    spelled = self.compose(*others[:count], beam=width) @ right
                    if not (found := spelled.compose(*others[count + 1 :], beam=beam)).is_empty:
                        break
                return found
        first = _assemble(self._fst.copy().connect().topsort(), self._inputs, self._outputs)
        fst = pruning.composed([to_table(each) for each in (first, *others)], beam)
        return _assemble(fst, self._inputs, (self, *others)[-1]._outputs)

    def best(self, side: Side = "input") -> Path:
        """Find the shortest path.

        Args:
            side: Whose labels to give, ``"input"`` or ``"output"``. A network's input side has the
                case and spacing, and the words that an UNK map hides.

        Returns:
            The ``Path`` of the lowest cost.

        Raises:
            InputError: If the lattice has no path, or a cycle makes paths ever cheaper.

        >>> Lattice.of("a cat").best().text
        'a cat'
        """
        paths = self.nbest(1, side)
        if not paths:
            raise InputError(
                "the lattice has no path\n"
                "If it is a composition, its operands have no sentence in common."
            )
        return paths[0]

    def nbest(self, count: int, side: Side = "input") -> list[Path]:
        """Find the shortest paths that differ.

        Args:
            count: The most paths to give.
            side: The side on which they must differ, and whose labels to give, as for ``best``.

        Returns:
            A list of ``Path``, best first. It is shorter if the lattice has fewer.

        Raises:
            InputError: If ``count`` is under 1, or a cycle makes paths ever cheaper.

        >>> [path.text for path in Lattice.of("a cat").nbest(5)]
        ['a cat']
        """
        symbols = self._inputs if side == "input" else self._outputs
        found = shortest_labels(self, count, side)
        paths = [
            Path(_spelled(labels, symbols), cost)
            for labels, cost in zip(found.sequences(), found.costs.tolist(), strict=True)
        ]
        return sorted(paths, key=lambda path: path.cost)

    def draw(
        self, path: str | PathLike[str], to: str | None = None, max_arcs: int = 500, title: str = ""
    ) -> None:
        """Write a picture, with the best path marked. Graphviz is not needed.

        Args:
            path: The file to write, or ``"-"`` for standard output.
            to: ``"svg"``, or ``"dot"`` for Graphviz. By default a .dot or .gv file is DOT.
            max_arcs: Of a larger lattice, only the best path and its closest rivals are drawn.
            title: A caption.

        Raises:
            InputError: If the format is another, or the file cannot be written.

        >>> Lattice.of("a cat").draw("cat.svg")
        >>> "cat" in pathlib.Path("cat.svg").read_text()
        True
        """
        from fstcomb.wfst.drawing import draw

        draw(to_table(self), str(path), to, max_arcs, title)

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


def words_table(lattice: Lattice) -> ArcTable:
    """As ``to_table``, for a builder that has to know the words on the output side."""
    if isinstance(lattice._outputs, Numbers):
        raise InputError(
            "the lattice's output side has no words, but characters or bare numbers\n"
            "Put a pynini rule last in the cascade, and compile words with --keep_osymbols."
        )
    return to_table(lattice)


def to_openfst(lattice: Lattice) -> Any:
    """Return a ``pywrapfst`` FST with symbol tables, which OpenFst's tools can compose."""
    fst = lattice._fst.copy()
    has_text = isinstance(lattice._inputs, Characters) or isinstance(lattice._outputs, Characters)
    arcs = to_table(lattice).arcs if has_text else np.zeros((0, 4))
    fst.set_input_symbols(symbol_table(lattice._inputs, arcs[:, INPUT].tolist()))
    fst.set_output_symbols(symbol_table(lattice._outputs, arcs[:, OUTPUT].tolist()))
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


def has_cycle(lattice: Lattice) -> bool:
    return not search.is_acyclic(lattice._fst.copy().connect())


def without_epsilons(lattice: Lattice) -> Lattice:
    """Remove epsilon arcs and, where there is no cycle, number the states in path order."""
    fst = lattice._fst.copy().rmepsilon()
    if fst.properties(pywrapfst.ACYCLIC, True) == pywrapfst.ACYCLIC:
        fst.topsort()
    return _assemble(fst, lattice._inputs, lattice._outputs)


def minimal(acceptor: Lattice) -> Lattice:
    """Return the smallest deterministic form of an acceptor that has no cycle."""
    fst = pywrapfst.determinize(acceptor._fst.copy().rmepsilon()).minimize().topsort()
    return _assemble(fst, acceptor._inputs, acceptor._outputs)


def projected(lattice: Lattice, side: Side) -> Lattice:
    symbols = lattice._inputs if side == "input" else lattice._outputs
    return _assemble(lattice._fst.copy().project(side), symbols, symbols)


def _need_bridge(outputs: Sequence[str], inputs: Sequence[str]) -> bool:
    """Tell whether words meet characters. Two sides without tables match by number."""
    if isinstance(outputs, Characters) and isinstance(inputs, Characters):
        return outputs.is_stated and outputs.kind != inputs.kind
    bare = [side for side in (outputs, inputs) if isinstance(side, Numbers)]
    if len(bare) == 1 and isinstance(bare[0], Unlabelled):
        raise bare[0].error()
    return len(bare) == 1 and isinstance(bare[0], Characters)


def _composed(left: ArcTable, right: ArcTable) -> ArcTable:
    return to_table(from_table(left) @ from_table(right))


def _spelled(labels: list[int], symbols: Sequence[str]) -> tuple[str, ...]:
    if isinstance(symbols, Characters):
        return symbols.words(labels)
    if isinstance(symbols, Unlabelled) and symbols.is_text:
        raise symbols.error()
    return tuple(symbols[label] for label in labels)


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
