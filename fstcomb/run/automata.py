"""Automata or their best paths to a file, in the format that the user names."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TypeVar

from fstcomb.errors import InputError, UsageError
from fstcomb.formats.models.att import write_att
from fstcomb.formats.plain import one_cell
from fstcomb.formats.transcripts.keyed import tsv_lines
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import SINGLE, Entry, read_archive, segment_key, selected, write_archive
from fstcomb.wfst.lattice import Lattice, Side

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


def write_best(
    archive: str, output: str, count: int | None, side: Side, labels: str | None
) -> None:
    """Write each lattice's shortest path, or a table of its ``count`` shortest."""

    def rows() -> Iterator[tuple[str, ...]]:
        for id, lattice in read_archive(archive, labels):
            name = one_cell(id or "1")
            try:
                paths = (lattice.nbest(count, side) if count else []) or [lattice.best(side)]
            except InputError as error:
                raise InputError(f"{archive}, segment {name}: {error}") from None
            for rank, path in enumerate(paths, 1):
                ranked = (str(rank), f"{path.cost:.4f}") if count else ()
                yield (name, *ranked, path.text) if count or id.is_from_input else (path.text,)

    with text_output(output) as stream:
        for write, own in groupby(rows(), lambda row: tsv_lines if row[1:] else _plain_lines):
            stream.writelines(write(own))


def _plain_lines(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    return (text.replace("\n", " ") + "\n" for (text,) in rows)
