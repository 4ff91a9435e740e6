"""Composition of whole archives, segment by segment."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, count, islice, starmap
from pathlib import Path

from fstcomb.errors import InputError, UsageError
from fstcomb.wfst.archive import SINGLE, Entry, SegmentId, read_archive, selected
from fstcomb.wfst.lattice import Lattice


def _side_by_side(
    paths: Sequence[str], labels: str | Path | None, segment: str | None
) -> Iterator[tuple[SegmentId, list[Lattice]]]:
    """Yield each segment's lattice from every file. A single FST serves all segments."""
    singles: dict[int, Lattice] = {}
    archives: dict[int, Iterator[Entry]] = {}
    for place, path in enumerate(paths):
        entries = read_archive(path, labels)
        first = next(entries, None)
        if first and first[0] == SINGLE:
            singles[place] = first[1]
        else:
            archives[place] = chain([first] if first else [], entries)
    if archives and segment is not None:
        archives = dict(zip(archives, _narrowed(list(archives.values()), segment), strict=True))
    if not archives:
        yield SINGLE, list(singles.values())
    while any(
        (row := {place: next(entries, None) for place, entries in archives.items()}).values()
    ):
        found = {place: entry for place, entry in row.items() if entry}
        ids = [id for id, _ in found.values()]
        if len(found) < len(row) or any(starmap(_differ, combinations(ids, 2))):
            listing = (
                f"  {paths[place]}  {'segment ' + entry[0] if entry else 'its end'}\n"
                for place, entry in row.items()
            )
            raise InputError(
                f"the archives do not hold the same segments; they have reached\n{''.join(listing)}"
                "Build each of them from the same files, given in the same order."
            )
        lattices = singles | {place: lattice for place, (_, lattice) in found.items()}
        yield ids[0], [lattices[place] for place in range(len(paths))]


def _number(id: SegmentId) -> str:
    """Only the keys that we numbered are compared, since farcreate names entries after files."""
    return id.key[:9] if id.key[:9].isdecimal() and len(id.key) >= 9 else ""


def _differ(one: SegmentId, other: SegmentId) -> bool:
    """A key that has been through a file may have gained an extension."""
    if not (_number(one) and _number(other)):
        return False
    short, long = sorted((one.key, other.key), key=len)
    if one.is_from_input and other.is_from_input:
        return not f"{long}.".startswith(f"{short}.")
    return _number(one) != _number(other)


def _narrowed(archives: list[Iterator[Entry]], segment: str) -> Iterator[Iterator[Entry]]:
    """Find a segment in the first archive, and then in the others by its number or its place."""
    placed = ((id, (place, lattice)) for place, (id, lattice) in enumerate(archives[0]))
    [(id, (place, lattice))] = selected(placed, segment)
    yield iter([(id, lattice)])

    def is_partner(other: SegmentId, at: int) -> bool:
        return _number(other) == _number(id) if _number(other) and _number(id) else at == place

    for entries in archives[1:]:
        yield islice((entry for at, entry in enumerate(entries) if is_partner(entry[0], at)), 1)


def compose_archives(
    *archives: str | Path,
    beam: float | None = None,
    labels: str | Path | None = None,
    segment: str | None = None,
) -> Iterator[Entry]:
    """Compose archives from left to right, segment by segment, as ``fstcomb compose`` does.

    Args:
        *archives: Two files or more. One with a single FST is composed with every segment.
        beam: Prune on the way, as ``Lattice.compose`` does.
        labels: What a side without a symbol table has, as for ``Lattice``.
        segment: The id or line number of the only segment to compose.

    Yields:
        Each segment's id and its composition, for ``write_archive``.

    Raises:
        InputError: If the archives hold different segments, a composition has no path, or
            ``Lattice.compose`` refuses the operands.

    >>> fstcomb.write_archive("a.far", {"one": Lattice.of("a cat", cost=1)})
    >>> fstcomb.write_archive("b.far", {"one": Lattice.of("a cat", cost=2)})
    >>> dict(compose_archives("a.far", "b.far"))["one"].best().cost
    3.0
    """
    if any(isinstance(archive, Lattice) for archive in archives):
        raise InputError("these operands are files\nCompose a Lattice with @, or write it first.")
    paths = list(map(str, archives))
    if len(paths) < 2 or paths.count("-") > 1:
        raise UsageError("give two operands or more, and at most one of them as -")
    for key, lattices in _side_by_side(paths, labels, None if segment is None else str(segment)):
        place = "" if key == SINGLE else f"segment {key}: "
        try:
            composed = lattices[0].compose(*lattices[1:], beam=beam)
        except InputError as error:
            raise InputError(f"{place}{' ∘ '.join(paths)}: {error}") from None
        if composed.is_empty:
            prefixes = (lattices[0].compose(*lattices[1:n], beam=beam) for n in count(2))
            end = next(n for n, prefix in enumerate(prefixes, 2) if prefix.is_empty)
            raise InputError(
                f"{place}{' ∘ '.join(paths[:end])} is empty\n"
                f"{paths[end - 1]} accepts nothing that reaches it. Check that it reads the same "
                "symbols: a network's output side is in lower case, a translator's two automata "
                "need the same --layer, and an FST without a table may need --labels."
            )
        yield key, composed
