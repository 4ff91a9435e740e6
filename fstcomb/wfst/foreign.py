"""FSTs that others made: other arc types, sparse symbol tables, or no tables at all."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pywrapfst
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.kernels import binary
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import INPUT, OUTPUT, ArcTable

FORMAT_VERSION = 1
"""Of the conventions for symbols. It is stored in the name of each symbol table."""
_TABLE_NAME = "fstcomb-"


class Numbers(Sequence[str]):
    """The symbols of a side that has no table: each label stands for its own number."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, label: Any) -> Any:
        return str(range(self._count)[label]) if label else EPSILON


def adopt(fst: Any) -> ArcTable:
    """Return any OpenFst FST as arrays, with tropical arcs and densely numbered symbols."""
    if not hasattr(fst, "write_to_string"):
        raise InputError(
            f"expected a pynini.Fst, not {type(fst).__name__}\nFor a sentence, use Lattice.of."
        )
    bare = pywrapfst.convert(pywrapfst.Fst.read_from_string(fst.write_to_string()), "vector")
    if bare.arc_type() != "standard":
        bare = pywrapfst.arcmap(bare, map_type="to_std")
    arcs, costs, finals = binary.decode(
        bare.set_input_symbols(None).set_output_symbols(None).write_to_string()
    )
    in_range = arcs.min(initial=0) >= 0 and arcs[:, :INPUT].max(initial=-1) < len(finals)
    if not (in_range and (costs > -np.inf).all() and (finals > -np.inf).all()):
        raise InputError("the FST has an invalid state, label or weight\nMake it again.")
    upper, lower = fst.input_symbols(), fst.output_symbols()
    if np.array_equal(arcs[:, INPUT], arcs[:, OUTPUT]):  # An acceptor often has only one table.
        upper, lower = upper or lower, lower or upper
    inputs, outputs = _renumber(arcs[:, INPUT], upper), _renumber(arcs[:, OUTPUT], lower)
    return ArcTable(arcs, costs, finals, inputs, outputs)


def symbol_table(symbols: Sequence[str]) -> Any:
    if isinstance(symbols, Numbers):
        return None
    table = pywrapfst.SymbolTable(f"{_TABLE_NAME}{FORMAT_VERSION}")
    for label, symbol in enumerate(symbols):
        table.add_symbol(symbol, label)
    return table


def _renumber(labels: NDArray[np.int32], table: Any) -> Sequence[str]:
    """Close the gaps in a table's numbering, changing ``labels`` to suit."""
    if table is None:
        return Numbers(int(labels.max(initial=0)) + 1)
    version = table.name().removeprefix(_TABLE_NAME)
    if (
        table.name().startswith(_TABLE_NAME)
        and version.isdecimal()
        and int(version) > FORMAT_VERSION
    ):
        raise InputError(f"the FST has format version {version}\nUpgrade fstcomb to read it.")
    try:
        entries = {0: EPSILON} | {label: symbol for label, symbol in sorted(table) if label > 0}
    except UnicodeDecodeError:
        raise InputError("a symbol is not UTF-8\nConvert the symbol table to UTF-8.") from None
    known = np.array(list(entries))
    if not (listed := np.isin(labels, known)).all():
        raise InputError(
            f"label {labels[~listed][0]} is not in the FST's symbol table\n"
            "Attach the table that the FST was compiled with."
        )
    labels[:] = np.searchsorted(known, labels)
    return list(entries.values())
