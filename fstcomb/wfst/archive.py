"""OpenFst's archives and single FSTs, by file or by pipe."""

import os
import re
import struct
import sys
import tempfile
from array import array
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, unquote

import pywrapfst

from fstcomb.errors import InputError
from fstcomb.text.blocks import file_name, stored_blocks
from fstcomb.text.guard import note_input
from fstcomb.text.output import binary_output, room_for
from fstcomb.wfst.foreign import adopt, is_ours, stated_labels
from fstcomb.wfst.inspection import FST_MAGIC, LIST_MAGIC, TABLE_MAGIC, DamageError, check_layout
from fstcomb.wfst.lattice import Lattice, from_table, to_openfst, to_table

Value = TypeVar("Value")
_OWN_KEY = re.compile(r"\d{9}(?:_(.*))?")


class SegmentId(str):
    """What a user calls a segment: its id, its line number, or a foreign archive's key."""

    key: str
    """What an archive calls it. Ours sort in segment order, and are safe as file names."""

    @staticmethod
    def of_key(key: str) -> "SegmentId":
        own = _OWN_KEY.fullmatch(key)
        found = SegmentId(unquote(own[1] or "") or int(key[:9]) if own else key)
        found.key = key
        return found

    @property
    def is_from_input(self) -> bool:
        return self != self.key and "_" in self.key


Entry = tuple[SegmentId, Lattice]
SINGLE = SegmentId.of_key("")
"""The id of an FST that came by itself, and not in an archive."""


def segment_key(number: int, own_id: str | None = None) -> SegmentId:
    suffix = "" if own_id is None else "_" + quote(own_id, safe="")
    return SegmentId.of_key(f"{number:09d}{suffix}")


def selected(
    entries: Iterable[tuple[SegmentId, Value]], segment: str | None
) -> Iterator[tuple[SegmentId, Value]]:
    """Yield the entry that ``--segment`` names, or all of them without it."""
    if segment is None:
        yield from entries
        return
    count = 0
    for count, (key, value) in enumerate(entries, 1):  # noqa: B007 (the error gives the count)
        if key == SINGLE or segment in (key, key.key):
            yield key, value
            return
    raise InputError(
        f"there is no segment {segment} among the {count} given\n"
        "Give --segment a line number from 1, or an id where the input has ids."
    )


def read_archive(path: str | Path, labels: str | Path | None = None) -> Iterator[Entry]:
    """Read an OpenFst archive (FAR), one lattice at a time.

    Args:
        path: The archive, a file with a single FST, or ``"-"`` for standard input.
        labels: What a side without a symbol table has, as for ``Lattice``. Where only an archive's
            first entry has tables, they serve every entry.

    Yields:
        Each segment's id and its ``Lattice``. The id is a string: the input's own id, or else the
        line number from 1. Another program's archive gives its keys, and a single FST ``""``.

    Raises:
        InputError: If the file is no archive and no FST, or is damaged.
        OSError: If it cannot be read.

    >>> write_archive("pets.far", {"one": Lattice.of("a cat"), "two": Lattice.of("a dog")})
    >>> [(id, lattice.best().text) for id, lattice in read_archive("pets.far")]
    [('one', 'a cat'), ('two', 'a dog')]
    """
    name = "standard input" if str(path) == "-" else str(path)
    stated = stated_labels(labels)
    with _seekable(path) as file:
        if not file.stat().st_size:
            raise InputError(f"{name} is empty\nCheck the command that was to write it.")
        if _magic(file) not in (FST_MAGIC, TABLE_MAGIC, LIST_MAGIC):
            raise InputError(
                f"{name} is neither an OpenFst archive nor an FST\n"
                "Make one with `fstcomb build`, or compile AT&T text with fstcompile."
            )
        key = SINGLE
        try:
            for key, fst in _stored(file):
                yield key, from_table(adopt(fst, stated))
        except InputError as error:
            place = name if key == SINGLE else f"{name}, segment {key}"
            raise InputError(f"{place}: {error}") from None
        except (DamageError, pywrapfst.FstError, MemoryError, UnicodeDecodeError):
            raise InputError(f"{name} is damaged or cut short\nBuild it again.") from None


def write_archive(
    path: str | Path, lattices: Mapping[str, Lattice] | Iterable[tuple[str, Lattice] | Lattice]
) -> None:
    """Write lattices as an archive, which the commands and OpenFst's tools read.

    Args:
        path: The file, which appears whole or not at all, or ``"-"`` for standard output.
        lattices: A dict by id, pairs of an id and a lattice, or bare lattices, which are numbered
            from 1. They keep their order. One lattice whose id is ``""`` makes a single FST.

    Raises:
        InputError: If an item is no ``Lattice``, or the file cannot be written.

    >>> write_archive("pets.far", [Lattice.of("a cat"), Lattice.of("a dog")])
    >>> list(dict(read_archive("pets.far")))
    ['1', '2']
    """
    if str(path).endswith((".gz", ".bz2", ".xz")):
        raise InputError(f"cannot write {path}: OpenFst reads no compressed archive\nName it .far.")
    lattices = [lattices] if isinstance(lattices, Lattice) else lattices
    # OpenFst's own writer cannot write to a pipe, and carries on when the disk is full.
    with binary_output(path) as stream:
        pending, places = struct.pack("=ii", TABLE_MAGIC, 1), array("q")
        written = len(pending)
        entries = _keyed(lattices.items() if isinstance(lattices, Mapping) else lattices)
        for key, lattice in entries:
            # Afresh, since the header would show what a search has found out about the lattice.
            fst, name = to_openfst(from_table(to_table(lattice))).write_to_string(), key.encode()
            if not key:
                if next(entries, None):
                    raise InputError(f"{path}: the first lattice has no id\nGive each one an id.")
                stream.write(fst)
                return
            entry = struct.pack("=i", len(name)) + name + fst
            stream.write(pending + entry)
            places.append(written)
            pending, written = b"", written + len(entry)
        count = struct.pack("=q", len(places))
        stream.write(pending + count + places.tobytes() + count)


def _keyed(items: Iterable[Any]) -> Iterator[tuple[str, Lattice]]:
    """Keys must rise. An id that was read keeps its key where it can, and others are numbered."""
    last = ""
    for item in items:
        number = int(last[:9]) + 1 if _OWN_KEY.fullmatch(last) else 1
        id, lattice = item if isinstance(item, tuple) else (number, item)
        if not isinstance(lattice, Lattice):
            raise InputError(f"segment {id} is not a Lattice\nWrap an FST as Lattice(fst).")
        key = getattr(id, "key", "")
        if key <= last and (last or id != ""):
            key = segment_key(number, None if str(id) == str(number) else str(id)).key
        if key < last:
            raise InputError(f"the key {id} follows {last}\nSort the input archive's keys.")
        yield (last := key), lattice


def _stored(file: Path) -> Iterator[tuple[SegmentId, object]]:
    check_layout(file)
    if _magic(file) == FST_MAGIC:
        with _quiet():
            fst = pywrapfst.Fst.read(str(file))
        yield SINGLE, fst
    else:
        with _quiet():
            reader = pywrapfst.FarReader.open(str(file))
        first = None
        while not reader.error() and not reader.done():
            fst = reader.get_fst()
            first = fst if first is None else first
            yield SegmentId.of_key(reader.get_key()), _with_tables_of(first, fst)
            with _quiet():
                reader.next()
        if reader.error():
            raise pywrapfst.FstIOError(str(file))


def _with_tables_of(first: Any, fst: Any) -> Any:
    """farcompilestrings stores its tables once. Our own entries always bring theirs."""
    tables = first.input_symbols(), first.output_symbols()
    if fst.input_symbols() or fst.output_symbols() or all(t is None or is_ours(t) for t in tables):
        return fst
    copy = pywrapfst.convert(fst, "vector")
    return copy.set_input_symbols(tables[0]).set_output_symbols(tables[1])


def _magic(file: Path) -> int:
    with file.open("rb") as stream:
        return int.from_bytes(stream.read(4), sys.byteorder)


@contextmanager
def _seekable(path: str | Path) -> Iterator[Path]:
    """Yield the file itself, or a copy of a pipe: an archive's index is at its end."""
    if str(path) != "-" and Path(path).is_file():
        note_input(path)
        yield Path(path)
        return
    with tempfile.TemporaryDirectory(prefix="fstcomb-") as folder:
        with room_for(f"a copy of {file_name(path)}"), Path(folder, "input").open("wb") as copy:
            copy.writelines(stored_blocks(path, 1 << 20))
        yield Path(folder, "input")


@contextmanager
def _quiet() -> Iterator[None]:
    """Hide OpenFst's own log lines, which name its internals and not the user's file."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
