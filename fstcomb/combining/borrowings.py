"""An output as stretches that some hypothesis has word for word. A splice lies between two."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fstcomb.combining.provenance import Output, Writer, writer_of
from fstcomb.hypotheses.sentence_ends import sentence_ends
from fstcomb.text.tokens import Tokens

_Place = tuple[int, int]
"""A row of the pool, and a position in it."""


class Borrowing(NamedTuple):
    start: int
    """The number of its first word in the output."""
    systems: Sequence[str]
    witnesses: Sequence[str]
    """The systems that have its first word straight after the output's word before."""
    starts_sentence: bool


class _Span(NamedTuple):
    start: int
    writers: set[Writer]
    witnesses: set[Writer]


def borrowings(outputs: Sequence[Output]) -> list[Borrowing]:
    """Follow each hypothesis for as long as the output does, from one part into the next too."""
    spans: list[_Span] = []
    closers: set[Writer] = set()
    before = 0
    for output in (each for each in outputs if each.labels):
        first, *others = (span._replace(start=before + span.start) for span in _spans(output))
        if spans and (staying := spans[-1].writers & first.writers):
            spans[-1] = spans[-1]._replace(writers=staying)
        else:
            spans.append(first._replace(witnesses=closers & _writers(output, _edge(output, 0))))
        spans += others
        closers = _writers(output, _edge(output, -1))
        before += len(output.labels)
    pieces = [piece for output in outputs for piece in output.pieces]
    keys = [key for output in outputs for key in output.keys]
    ends = set(sentence_ends(Tokens(pieces, keys, ""))) if spans[1:] else set()
    return [
        Borrowing(start, _systems(writers), _systems(witnesses), start in ends)
        for start, writers, witnesses in spans
    ]


def _spans(output: Output) -> Iterator[_Span]:
    labels, rows = output.labels, output.search.pool.sequences
    # A hypothesis that goes on where the output stops is not its writer, if another stops there.
    edges = {len(labels) - 1: _edge(output, -1)}
    followed = _edge(output, 0) or _anywhere(output, 0)
    start, followed, witnesses = 0, followed & edges.get(0, followed) or followed, set[_Place]()
    for at, label in enumerate(labels[1:], 1):
        onward = {(row, p + 1) for row, p in followed if rows[row][p + 1 : p + 2] == [label]}
        followed, last = onward & (edges.get(at) or onward), followed
        if not followed:
            yield _Span(start, _writers(output, last), _writers(output, witnesses))
            places = edges.get(at) or _anywhere(output, at)
            start, witnesses = at, _joining(output, at, places)
            followed = witnesses or _aligned(output, at, places) or places
    yield _Span(start, _writers(output, followed), _writers(output, witnesses))


def _edge(output: Output, side: int) -> set[_Place]:
    """Find the rows that start (side 0) or end (side -1) as the output does."""
    rows = enumerate(output.search.pool.sequences)
    return {(row, side % len(own)) for row, own in rows if own and own[side] == output.labels[side]}


def _anywhere(output: Output, at: int) -> set[_Place]:
    rows, label = enumerate(output.search.pool.sequences), output.labels[at]
    return {(row, p) for row, own in rows for p, each in enumerate(own) if each == label}


def _aligned(output: Output, at: int, places: set[_Place]) -> set[_Place]:
    return {(row, p) for row, p in places if output.credited[row][at] == p}


def _joining(output: Output, at: int, places: set[_Place]) -> set[_Place]:
    """Keep the places that follow the output's word before. A repeated pair must be aligned too."""
    labels, rows = output.labels, output.search.pool.sequences
    joining = {(row, p) for row, p in places if p and rows[row][p - 1] == labels[at - 1]}
    if list(pairwise(labels)).count((labels[at - 1], labels[at])) == 1:
        return joining
    after_aligned = {(row, p) for row, p in joining if output.credited[row][at - 1] == p - 1}
    return after_aligned | _aligned(output, at, joining)


def _writers(output: Output, places: set[_Place]) -> set[Writer]:
    pool, rows = output.search.pool, {row for row, _ in places}
    return {writer_of(h) for h, row in zip(pool.hypotheses, pool.rows, strict=True) if row in rows}


def _systems(writers: set[Writer]) -> list[str]:
    return sorted({system for system, _ in writers})
