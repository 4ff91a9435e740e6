"""Automata to a file, in the format that the user names."""

import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from fstcomb.errors import InputError, UsageError
from fstcomb.formats.models.att import write_att
from fstcomb.wfst.archive import SINGLE, Entry, segment_key, selected, write_archive
from fstcomb.wfst.lattice import Lattice

Value = TypeVar("Value")


def chosen_format(output: str, to: str | None) -> str:
    return to or Path(output).suffix.removeprefix(".")


def write_automata(
    entries: Iterable[Entry], output: str, to: str | None, segment: str | None
) -> None:
    to = chosen_format(output, to)
    entries = selected(entries, segment)
    if to == "att":
        write_att(entries, output)
        return
    if output == "-" and sys.stdout.isatty():
        raise UsageError("an archive is binary: give -o FILE, a pipe, or --to att")
    write_archive(output, _only_one(entries) if to == "fst" else entries)


def write_line_automata(
    build: Callable[[Value], Lattice],
    lines: Iterable[Value],
    output: str,
    to: str | None,
    segment: str | None,
) -> None:
    """Write an automaton for each line, or build only the one that ``--segment`` names."""
    keyed = ((segment_key(number), line) for number, line in enumerate(lines, 1))
    write_automata(((key, build(line)) for key, line in selected(keyed, segment)), output, to, None)


def _only_one(entries: Iterator[Entry]) -> list[Entry]:
    first = next(entries, None)
    if first is None or next(entries, None):
        raise InputError("an FST file holds exactly one segment\nChoose it with --segment.")
    return [(SINGLE, first[1])]
