"""FSTs that others made: other arc types, sparse symbol tables, or no tables at all."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pywrapfst
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.kernels import binary
from fstcomb.text.files import read_lines
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import INPUT, OUTPUT, ArcTable
from fstcomb.wfst.labels import BYTES, CODE_POINTS, NUMBERS, Characters, Numbers, meaning

__all__ = ["Numbers", "adopt", "is_ours", "stated_labels", "symbol_table"]
"""Pickled lattices look for ``Numbers`` here."""

FORMAT_VERSION = 1
"""Of the conventions for symbols. It is stored in the name of each symbol table."""
_TABLE_NAME = "fstcomb-"


def stated_labels(labels: str | PathLike[str] | None) -> Any:
    """Return what ``adopt`` takes for a user's ``labels``: the same word, or a file's table."""
    if labels is None or labels in (BYTES, CODE_POINTS, NUMBERS):
        return labels
    if not Path(labels).is_file():
        raise InputError(
            f"--labels cannot be {labels}\n"
            f"Give {BYTES}, {CODE_POINTS}, {NUMBERS}, or the file of a symbol table."
        )
    table = pywrapfst.SymbolTable()
    for number, fields in enumerate(map(str.split, read_lines(Path(labels))), 1):
        if len(fields) == 2 and fields[1].isdecimal() and float(fields[1]) < 2**31:
            table.add_symbol(fields[0], int(float(fields[1])))  # int() refuses thousands of digits.
        elif fields:
            raise InputError(
                f"{labels}, line {number}: not a line of a symbol table\n"
                "Write a symbol and its number on each line, as for fstcompile."
            )
    return table


def adopt(fst: Any, stated: Any = None) -> ArcTable:
    """Return any OpenFst FST as arrays, with tropical arcs and densely numbered symbols.

    ``stated`` is from ``stated_labels``, and applies to the sides that have no table.
    """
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
    tables = {INPUT: upper or stated, OUTPUT: lower or stated}
    unknown = [side for side, table in tables.items() if table is None]
    guessed = meaning(arcs, costs, unknown)
    inputs, outputs = (
        guessed if table is None else _renumber(arcs[:, side], table)
        for side, table in tables.items()
    )
    return ArcTable(arcs, costs, finals, inputs, outputs)


def symbol_table(symbols: Sequence[str], used: Iterable[int]) -> Any:
    """Characters have a table only to record what they are, where that was not a mere guess."""
    if isinstance(symbols, Characters) and symbols.is_stated:
        name, labels = symbols.kind, sorted({*range(256), *used})
    elif isinstance(symbols, Numbers):
        return None
    else:
        name, labels = str(FORMAT_VERSION), list(range(len(symbols)))
    table = pywrapfst.SymbolTable(_TABLE_NAME + name)
    for label in labels:
        table.add_symbol(symbols[label], label)
    return table


def is_ours(table: Any) -> bool:
    return bool(table.name().startswith(_TABLE_NAME))


def _version_of(table: Any) -> str:
    """fstcompile names a table after its file, so one of characters is known by its symbols."""
    points = Characters(CODE_POINTS, 129)
    if not is_ours(table) and all(table.find(points[label]) == label for label in (1, 32, 33)):
        return CODE_POINTS if table.find(points[128]) == 128 else BYTES
    return str(table.name().partition(_TABLE_NAME)[2])


def _renumber(labels: NDArray[np.int32], table: Any) -> Sequence[str]:
    """Close the gaps in a table's numbering, changing ``labels`` to suit."""
    version = table if isinstance(table, str) else _version_of(table)
    if version == NUMBERS:
        return Numbers(int(labels.max(initial=0)) + 1)
    if version in (BYTES, CODE_POINTS):
        return Characters.stated(version, labels)
    if version.isdecimal() and is_ours(table) and float(version) > FORMAT_VERSION:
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
