"""Output that appears whole or not at all."""

import gzip
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TextIO

from fstcomb.errors import InputError


@contextmanager
def staged(destination: str | Path) -> Iterator[Path]:
    """Yield a scratch path, whose content reaches the destination if the block ends well."""
    if _is_stream(destination):
        with tempfile.TemporaryDirectory(prefix="fstcomb-") as folder:
            yield Path(folder, "output")
            with Path(folder, "output").open("rb") as source, _open_stream(destination) as sink:
                shutil.copyfileobj(source, sink)
        return
    target, scratch = _scratch_beside(destination)
    try:
        if target.exists():
            shutil.copymode(target, scratch)
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def text_output(destination: str | Path) -> Iterator[TextIO]:
    """Yield a UTF-8 stream to a file, gzipped if it is named ``.gz``, or to stdout for ``-``."""
    with ExitStack() as stack:
        if _is_stream(destination):
            raw = stack.enter_context(_open_stream(destination))
        else:
            raw = stack.enter_context(stack.enter_context(staged(destination)).open("wb"))
        zipped = str(destination).endswith(".gz")
        sink = stack.enter_context(gzip.GzipFile("", "wb", 6, raw, mtime=0)) if zipped else raw
        stream = io.TextIOWrapper(sink, "utf-8", newline="")
        stack.callback(stream.detach)
        yield stream


def check_writable(destination: str | Path) -> None:
    """Fail now, and not after the work is done."""
    if not _is_stream(destination):
        _scratch_beside(destination)[1].unlink()


def _scratch_beside(destination: str | Path) -> tuple[Path, Path]:
    target = Path(destination).resolve()
    if target.is_dir():
        raise InputError(f"cannot write {destination}: it is a folder\nName a file.")
    scratch = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        scratch.touch()
    except OSError as error:
        raise InputError(
            f"cannot write {destination}: {error.strerror}\n"
            "Name a file in a folder that exists, and that you may write to."
        ) from None
    return target, scratch


def _is_stream(destination: str | Path) -> bool:
    """Tell stdout, pipes and devices from files, since renaming would destroy them."""
    path = Path(destination)
    special = path.exists() and not path.is_file() and not path.is_dir()
    return str(destination) in ("-", "/dev/stdout") or special


@contextmanager
def _open_stream(destination: str | Path) -> Iterator[IO[bytes]]:
    if str(destination) in ("-", "/dev/stdout"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with Path(destination).open("wb") as stream:
            yield stream
