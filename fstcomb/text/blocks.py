"""A file's bytes, unzipped, as often as they are asked for.

No descriptor stays open between blocks, so a thousand files can be read side by side.
"""

import atexit
import os
import re
import stat
import sys
import tempfile
import zlib
from collections.abc import Hashable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from fstcomb.errors import InputError
from fstcomb.text.guard import note_input
from fstcomb.text.limits import with_bounded_lines

BLOCK_SIZE = 1 << 15
Stamp = tuple[int, int] | None

# A pipe can be read only once, so its content is kept in a nameless file.
_spools: dict[Hashable, IO[bytes]] = {}


def file_name(path: str | Path) -> str:
    """Return what messages call a file."""
    return "stdin" if str(path) == "-" else str(path)


def file_stamp(path: str | Path) -> Stamp:
    """Return what changes whenever a file does. A pipe's copy never changes."""
    return _stamp(Path(path).stat()) if str(path) != "-" and Path(path).is_file() else None


def read_blocks(path: str | Path, stamp: Stamp = None) -> Iterator[bytes]:
    return with_bounded_lines(_content(path, stamp), file_name(path))


def _content(path: str | Path, stamp: Stamp) -> Iterator[bytes]:
    blocks = stored_blocks(path, stamp=stamp)
    first = next(blocks, b"")
    if first.startswith(b"\x1f\x8b"):
        return _unzipped(chain([first], blocks), file_name(path))
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)|\xfd7zXZ", first):
        return _unpacked(chain([first], blocks), first.startswith(b"BZ"), file_name(path))
    if first.startswith(b"\x28\xb5\x2f\xfd"):
        raise InputError(f"{file_name(path)} is compressed by zstd\nUnpack it with `zstd -d`.")
    return chain([first], blocks)


def stored_blocks(path: str | Path, size: int = BLOCK_SIZE, stamp: Stamp = None) -> Iterator[bytes]:
    """Yield the bytes, zipped or not, of the file as it is now or was at ``stamp``."""
    note_input(path)
    offset = 0
    try:
        spool, stamp = _spool(path), stamp or file_stamp(path)
        while True:
            with nullcontext(spool) if spool else Path(path).open("rb", buffering=0) as stream:
                stream.seek(offset)
                block = stream.read(size)
                if stamp and _stamp(os.fstat(stream.fileno())) != stamp:
                    raise InputError(
                        f"{path} changed while it was being read\nLet it be, and run this again."
                    )
            if not block:
                return
            offset += len(block)
            yield block
    except OSError as error:
        raise InputError(
            f"cannot read {file_name(path)}: {error.strerror}\n"
            "Name a file that exists, and that you may read."
        ) from None


def _spool(path: str | Path) -> IO[bytes] | None:
    if str(path) == "-":
        if sys.stdin not in _spools:
            _spools[sys.stdin] = _copy(sys.stdin.buffer, "stdin")
        return _spools[sys.stdin]
    if stat.S_ISREG(Path(path).stat().st_mode):
        return None
    if _identity(path) not in _spools:
        with Path(path).open("rb") as stream:
            copy = _copy(stream, str(path))
        _spools[_identity(path)] = copy
        return copy
    return _spools[_identity(path)]


def _identity(path: str | Path) -> Hashable:
    status = Path(path).stat()
    return status.st_dev, status.st_ino, status.st_mtime_ns


def _stamp(status: os.stat_result) -> Stamp:
    return status.st_size, status.st_mtime_ns  # Network drives may renumber their inodes.


def _copy(stream: IO[bytes], name: str) -> IO[bytes]:
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    atexit.register(copy.close)
    blocks = iter(partial(stream.read, BLOCK_SIZE), b"")
    copy.writelines(with_bounded_lines(blocks, name, is_text=False))
    copy.flush()
    return copy


def _unpacked(blocks: Iterator[bytes], is_bzip2: bool, name: str) -> Iterator[bytes]:
    """Inflate the streams of a bzip2 or xz file."""
    import bz2
    import lzma

    start = bz2.BZ2Decompressor if is_bzip2 else lzma.LZMADecompressor
    inflater = start()
    try:
        for block in blocks:
            while block := block.lstrip(b"\0") if inflater.eof else block:
                inflater = start() if inflater.eof else inflater
                while not inflater.eof and (block or not inflater.needs_input):
                    yield from filter(None, [inflater.decompress(block, BLOCK_SIZE)])
                    block = b""
                block = inflater.unused_data
        whole = inflater.eof
    except (OSError, lzma.LZMAError):
        whole = False
    if not whole:
        kind = "bzip2" if is_bzip2 else "xz"
        raise InputError(f"{name} is a damaged or unfinished {kind} file\nCopy or zip it again.")


def _unzipped(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Inflate gzip members. The gzip module would hold a descriptor."""
    inflater = zlib.decompressobj(31)
    try:
        for block in blocks:
            while block := block.lstrip(b"\0") if inflater.eof else block:
                if inflater.eof:
                    inflater = zlib.decompressobj(31)
                if data := inflater.decompress(block, BLOCK_SIZE):
                    yield data
                block = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        whole = inflater.eof
    except zlib.error:
        whole = False
    if not whole:
        raise InputError(f"{name} is a damaged or unfinished gzip file\nCopy or zip it again.")
