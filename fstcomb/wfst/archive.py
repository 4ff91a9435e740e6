"""OpenFst's archives and single FSTs, by file or by pipe."""

import os
import re
import struct
import sys
import tempfile
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote, unquote

import pywrapfst

from fstcomb.errors import InputError
from fstcomb.text.blocks import file_name, stored_blocks
from fstcomb.text.output import binary_output, room_for
from fstcomb.wfst.lattice import Lattice, from_table, to_openfst, to_table

Entry = tuple[str, Lattice]
SINGLE = ""
"""The key of an FST that came by itself, and not in an archive."""

_FST_MAGIC = 2125659606
_ARCHIVE_MAGICS = (2125656924, 5656924)
_OWN_KEY = re.compile(r"\d{9}(?:_(.*))?")


def segment_key(number: int, own_id: str | None = None) -> str:
    """Return a key that sorts in segment order, and is safe as a file name."""
    return f"{number:09d}" + ("" if own_id is None else "_" + quote(own_id, safe=""))


def id_in_key(key: str) -> str | None:
    match = _OWN_KEY.fullmatch(key)
    return None if not match or match[1] is None else unquote(match[1])


def segment_name(key: str) -> str:
    """Return what a user calls the segment: its id, its line number, or a foreign key."""
    return id_in_key(key) or (str(int(key[:9])) if _OWN_KEY.fullmatch(key) else key)


def is_openfst_file(path: str | Path) -> bool:
    return Path(path).is_file() and _magic(Path(path)) in (_FST_MAGIC, *_ARCHIVE_MAGICS)


def read_archive(path: str | Path) -> Iterator[Entry]:
    """Yield each key and lattice of an archive, or ``SINGLE`` and the lattice of an FST file."""
    name = "standard input" if str(path) == "-" else str(path)
    with _seekable(path) as file:
        if not file.stat().st_size:
            raise InputError(f"{name} is empty\nCheck the command that was to write it.")
        if not is_openfst_file(file):
            raise InputError(
                f"{name} is neither an OpenFst archive nor an FST\n"
                "Make one with `fstcomb build`, or compile AT&T text with fstcompile."
            )
        key = SINGLE
        try:
            for key, fst in _stored(file):
                yield key, Lattice(fst)
        except InputError as error:
            place = name if key == SINGLE else f"{name}, segment {segment_name(key)}"
            raise InputError(f"{place}: {error}") from None
        except (pywrapfst.FstError, MemoryError, UnicodeDecodeError):
            raise InputError(f"{name} is damaged or cut short\nBuild it again.") from None


def write_archive(entries: Iterable[Entry], destination: str | Path) -> None:
    """Write an archive, whose keys must rise, or a single FST if the only key is ``SINGLE``.

    OpenFst's own writer cannot write to a pipe, and carries on when the disk is full.
    """
    with binary_output(destination) as stream:
        pending, places = struct.pack("=ii", _ARCHIVE_MAGICS[0], 1), array("q")
        written, last = len(pending), b""
        for key, lattice in entries:
            # Afresh, since the header would show what a search has found out about the lattice.
            fst, name = to_openfst(from_table(to_table(lattice))).write_to_string(), key.encode()
            if key == SINGLE:
                stream.write(fst)
                return
            if name < last:
                raise InputError(
                    f"cannot write {destination}: the key {key} follows {last.decode()}\n"
                    "Sort the input archive's keys."
                )
            entry = struct.pack("=i", len(name)) + name + fst
            stream.write(pending + entry)
            places.append(written)
            pending, written, last = b"", written + len(entry), name
        count = struct.pack("=q", len(places))
        stream.write(pending + count + places.tobytes() + count)


def _stored(file: Path) -> Iterator[tuple[str, object]]:
    if _magic(file) == _FST_MAGIC:
        with _quiet():
            fst = pywrapfst.Fst.read(str(file))
        yield SINGLE, fst
    else:
        with _quiet():
            reader = pywrapfst.FarReader.open(str(file))
        while not reader.error() and not reader.done():
            yield reader.get_key(), reader.get_fst()
            with _quiet():
                reader.next()
        if reader.error():
            raise pywrapfst.FstIOError(str(file))


def _magic(file: Path) -> int:
    with file.open("rb") as stream:
        return int.from_bytes(stream.read(4), sys.byteorder)


@contextmanager
def _seekable(path: str | Path) -> Iterator[Path]:
    """Yield the file itself, or a copy of a pipe: an archive's index is at its end."""
    if str(path) != "-" and Path(path).is_file():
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
