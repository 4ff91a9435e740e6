"""Composition of whole archives, segment by segment."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from fstcomb.errors import InputError, UsageError
from fstcomb.wfst.archive import SINGLE, Entry, SegmentId, read_archive
from fstcomb.wfst.lattice import Lattice


def _side_by_side(paths: Sequence[str]) -> Iterator[tuple[SegmentId, list[Lattice]]]:
    """Yield each segment's lattice from every file. A single FST serves all segments."""
    singles: dict[int, Lattice] = {}
    archives: dict[int, Iterator[Entry]] = {}
    for place, path in enumerate(paths):
        entries = read_archive(path)
        first = next(entries, None)
        if first and first[0] == SINGLE:
            singles[place] = first[1]
        else:
            archives[place] = chain([first] if first else [], entries)
    if not archives:
        yield SINGLE, list(singles.values())
    while any(
        (row := {place: next(entries, None) for place, entries in archives.items()}).values()
    ):
        found = {place: entry for place, entry in row.items() if entry}
        ids = [id for id, _ in found.values()]
        # Only the keys that we numbered are compared, since farcreate names entries after files.
        numbers = {id.key[:9] for id in ids if id.key[:9].isdecimal() and len(id.key) >= 9}
        if len(found) < len(row) or len(numbers) > 1:
            listing = (
                f"  {paths[place]}  {'segment ' + entry[0] if entry else 'its end'}\n"
                for place, entry in row.items()
            )
            raise InputError(
                f"the archives do not hold the same segments; they have reached\n{''.join(listing)}"
                "Build each of them from the same input."
            )
        lattices = singles | {place: lattice for place, (_, lattice) in found.items()}
        yield ids[0], [lattices[place] for place in range(len(paths))]


def compose_archives(*archives: str | Path) -> Iterator[Entry]:
    """Compose archives from left to right, segment by segment, as ``fstcomb compose`` does.

    Args:
        *archives: Two files or more. One with a single FST is composed with every segment.

    Yields:
        Each segment's id and its composition, for ``write_archive``.

    Raises:
        InputError: If the archives hold different segments, or a composition has no path.

    >>> fstcomb.write_archive("a.far", {"one": Lattice.of("a cat", cost=1)})
    >>> fstcomb.write_archive("b.far", {"one": Lattice.of("a cat", cost=2)})
    >>> dict(compose_archives("a.far", "b.far"))["one"].best().cost
    3.0
    """
    paths = list(map(str, archives))
    if len(paths) < 2 or paths.count("-") > 1:
        raise UsageError("give two operands or more, and at most one of them as -")
    for key, (composed, *operands) in _side_by_side(paths):
        for count, operand in enumerate(operands, 2):
            composed @= operand
            if composed.is_empty:
                place = "" if key == SINGLE else f"segment {key}: "
                raise InputError(
                    f"{place}{' ∘ '.join(paths[:count])} is empty\n"
                    f"{paths[count - 1]} accepts nothing that reaches it. Check that it reads the "
                    "same symbols: a network's output side is in lower case."
                )
        yield key, composed
