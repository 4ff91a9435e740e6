"""Output that appears whole or not at all."""

import errno
import glob
import gzip
import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, Any, TextIO

from fstcomb.errors import InputError
from fstcomb.text.guard import back_up_input

_STDOUT = ("-", "/dev/stdout")
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _NamedFile(io.FileIO):
    """Of several outputs that are open together, the one that finds the disk full says so."""

    def __init__(self, path: str | Path, destination: str | Path) -> None:
        super().__init__(path, "w")
        self._destination = destination

    def write(self, data: Any) -> int:
        with room_for(self._destination):
            return super().write(data)


@contextmanager
def binary_output(destination: str | Path) -> Iterator[IO[bytes]]:
    """Yield a stream to stdout for ``-``, or to a file that appears if the block ends well."""
    if str(destination) in _STDOUT:
        with room_for("to stdout"):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    elif is_stream(destination):
        with io.BufferedWriter(_NamedFile(destination, destination)) as stream:
            yield stream
    else:
        target, scratch = _scratch_beside(destination)
        try:
            if target.exists():
                shutil.copymode(target, scratch)
            with io.BufferedWriter(_NamedFile(scratch, destination)) as stream:
                yield stream
            back_up_input(target, scratch, destination)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def text_output(destination: str | Path) -> Iterator[TextIO]:
    """Like ``binary_output``, in UTF-8, and compressed if it is named .gz, .bz2 or .xz."""
    with ExitStack() as stack:
        raw = stack.enter_context(binary_output(destination))
        sink: Any = raw
        if (suffix := Path(destination).suffix) == ".gz":
            sink = stack.enter_context(gzip.GzipFile("", "wb", 6, raw, mtime=0))
        elif module := {".bz2": "bz2", ".xz": "lzma"}.get(suffix):
            sink = stack.enter_context(import_module(module).open(raw, "wb"))
        stream = io.TextIOWrapper(sink, "utf-8", newline="")
        stack.callback(stream.detach)
        yield stream


def check_writable(destination: str | Path) -> None:
    """Fail now, and not after the work is done."""
    if not is_stream(destination):
        _scratch_beside(destination)[1].unlink()


@contextmanager
def room_for(name: str | Path) -> Iterator[None]:
    """Say what a full disk kept from being written, which a failed write does not."""
    try:
        yield
    except OSError as error:
        if error.errno not in _FULL:
            raise
        raise InputError(
            f"cannot write {name}: {error.strerror}\nMake room, or write to another disk."
        ) from None


def discard_scratch(destination: str | Path) -> None:
    """Remove the half-written files that killed runs left beside a destination."""
    target = Path(destination).resolve()
    for scratch in target.parent.glob(_scratch_name(glob.escape(target.name[:100]), "*")):
        process = scratch.stem.rpartition(".")[2]
        is_ours = process.isdecimal() and scratch.name == _scratch_name(target.name[:100], process)
        if is_ours and _has_ended(int(process)):
            scratch.unlink(missing_ok=True)


def _has_ended(process: int) -> bool:
    try:
        if os.name == "posix":  # Elsewhere, signal 0 is no mere question.
            os.kill(process, 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, ProcessLookupError)
    return False


def _scratch_name(name: str, process: object) -> str:
    return f".{name}.{process}.part"


def _scratch_beside(destination: str | Path) -> tuple[Path, Path]:
    target = Path(destination).resolve()
    if target.is_dir() or str(destination).endswith("/"):
        raise InputError(f"cannot write {destination}: it is a folder\nName a file.")
    if target.suffix in (".zst", ".zip", ".7z", ".lz4"):
        raise InputError(f"cannot compress {destination} so\nEnd its name in .gz, .bz2 or .xz.")
    scratch = target.with_name(_scratch_name(target.name[:100], os.getpid()))
    try:
        scratch.touch()
    except OSError as error:
        raise InputError(
            f"cannot write {destination}: {error.strerror}\n"
            "Name a file in a folder that exists, and that you may write to."
        ) from None
    return target, scratch


def is_stream(destination: str | Path) -> bool:
    """Tell stdout, pipes and devices from files, since renaming would destroy them."""
    path = Path(destination)
    special = path.exists() and not path.is_file() and not path.is_dir()
    return str(destination) in _STDOUT or special
