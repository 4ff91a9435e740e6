"""The guard between a run's inputs and its outputs, so that writing never costs what was read."""

import filecmp
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from fstcomb.errors import warn


class _Files(NamedTuple):
    outputs: set[str]
    inputs: set[tuple[int, int]]
    """Each one's device and inode, since a file can have many names."""


_run: ContextVar[_Files | None] = ContextVar("run", default=None)


@contextmanager
def guarded() -> Iterator[None]:
    """Make a block or a function one run. Within another run it is part of that."""
    token = _run.set(_run.get() or _Files(set(), set()))
    try:
        yield
    finally:
        _run.reset(token)


def note_outputs(*paths: str | Path | None) -> None:
    """Record, before anything is read, that the run will write these files."""
    if files := _run.get():
        files.outputs.update(os.path.realpath(path) for path in paths if path and path != "-")


def note_input(path: str | Path) -> None:
    """Record that the run reads a file. ``-`` is whatever stdin comes from."""
    if files := _run.get():
        with suppress(OSError, ValueError):
            status = os.fstat(0) if str(path) == "-" else Path(path).stat()
            files.inputs.add((status.st_dev, status.st_ino))


def without_outputs(paths: Iterable[Path]) -> list[Path]:
    """Leave the run's outputs out of a folder's files. One may be a system, so it is guarded."""
    files, kept = _run.get(), []
    for path in paths:
        if files and os.path.realpath(path) in files.outputs:
            note_input(path)
        elif not _is_stdout(path):
            kept.append(path)
    return kept


def _is_stdout(path: Path) -> bool:
    with suppress(OSError):
        return os.path.samestat(os.fstat(1), path.stat())
    return False


def back_up_input(target: Path, successor: Path, name: str | Path) -> None:
    """Keep a file that is about to be replaced, if the run read it and its content would change."""
    if not ((files := _run.get()) and target.exists()):
        return
    status = target.stat()
    if (status.st_dev, status.st_ino) not in files.inputs or filecmp.cmp(target, successor, False):
        return
    suffixes = chain(["~"], (f".~{number}~" for number in count(2)))  # As `cp --backup` has them.
    backup = next(path for suffix in suffixes if not os.path.lexists(path := f"{target}{suffix}"))
    try:
        os.link(target, backup)
    except OSError:
        shutil.copy2(target, backup)
    warn(f"{name} is among the inputs too, so the old file is kept as {Path(backup).name}")
