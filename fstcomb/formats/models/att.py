"""AT&T text, as fstcompile reads it."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from fstcomb.errors import InputError
from fstcomb.text.guard import back_up_input
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import Entry
from fstcomb.wfst.lattice import Lattice, to_table

_LONGEST_NAME = 240  # File systems allow 255 bytes. The segment's number keeps a name distinct.


def write_att(entries: Iterable[Entry], destination: str) -> None:
    """Fill a folder with KEY.att, KEY.isyms and KEY.osyms, or print each key and its arcs."""
    if destination == "-":
        with text_output(destination) as stream:
            for id, lattice in entries:
                stream.writelines(
                    [f"{id.key}\n", *_lines(lattice), "\n"] if id else _lines(lattice)
                )
        return
    folder = Path(destination).resolve()
    if folder.is_file() or not folder.parent.is_dir():
        raise InputError(
            f"cannot make the folder {destination}\nAT&T text is three files for each segment: "
            "give -o a new or existing folder."
        )
    with tempfile.TemporaryDirectory(prefix=".fstcomb-", dir=folder.parent) as scratch:
        for id, lattice in entries:
            table = to_table(lattice)
            for suffix, lines in (
                ("att", _lines(lattice)),
                ("isyms", _symbol_lines(table.input_symbols)),
                ("osyms", _symbol_lines(table.output_symbols)),
            ):
                name = f"{quote(id.key, safe='%')[:_LONGEST_NAME] or 'fst'}.{suffix}"
                Path(scratch, name).write_bytes("".join(lines).encode())
        folder.mkdir(exist_ok=True)
        for file in sorted(Path(scratch).iterdir()):
            back_up_input(folder / file.name, file, Path(destination, file.name))
            shutil.move(file, folder / file.name)


def _lines(lattice: Lattice) -> Iterator[str]:
    table = to_table(lattice)
    finals = table.final_costs()
    for state, arcs in enumerate(table.leaving()):
        for arc in arcs:
            yield f"{arc.source}\t{arc.target}\t{arc.input}\t{arc.output}\t{arc.cost:.9g}\n"
        if state in finals:
            yield f"{state}\t{finals[state]:.9g}\n"
        elif not arcs:
            yield f"{state}\tInfinity\n"


def _symbol_lines(symbols: Sequence[str]) -> Iterator[str]:
    return (f"{symbol}\t{label}\n" for label, symbol in enumerate(symbols))
