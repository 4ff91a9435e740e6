"""Counting rules on disk, so that memory holds one bucket of them at a time."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fstcomb.kernels import tree_rules

Records = NDArray[np.int32]


def counted(
    batches: Iterable[Records], parsers: int, buckets: int, folder: Path
) -> Iterator[tuple[NDArray[Any], ...]]:
    """Yield the store's arrays piece by piece, in order. Scratch files go into ``folder``.

    The records are dealt three times: by target side and by source side, for the probabilities
    given each, and then into ranges of source sides.
    """
    counter = tree_rules.RuleCounter()
    with tempfile.TemporaryDirectory(prefix=".counts-", dir=folder) as scratch:
        by_target, by_source, by_range = (_Spill(Path(scratch, name), buckets) for name in "abc")
        for records in batches:
            by_target.add(records, tree_rules.target_hashes(records) % buckets)
        for records in map(counter.merged, by_target.drained()):
            by_source.add(records, tree_rules.source_hashes(records) % buckets)
        bounds = None
        for records in map(counter.scored, by_source.drained()):
            prefixes = tree_rules.source_prefixes(records)
            if bounds is None:  # Any one bucket is a random sample.
                bounds = np.sort(prefixes)[np.arange(1, buckets) * len(prefixes) // buckets]
            by_range.add(records, bounds.searchsorted(prefixes))
        for records in by_range.drained():
            yield tree_rules.stored(records, parsers)


class _Spill:
    def __init__(self, stem: Path, buckets: int) -> None:
        self._paths = [stem.with_suffix(f".{number}") for number in range(buckets)]

    def add(self, records: Records, buckets: NDArray[np.int64]) -> None:
        piles = tree_rules.dealt(records, buckets, len(self._paths))
        for path, pile in zip(self._paths, piles, strict=True):
            if len(pile):
                with path.open("ab") as stream:
                    stream.write(pile.data)

    def drained(self) -> Iterator[Records]:
        for path in filter(Path.exists, self._paths):
            records = np.fromfile(path, np.int32)
            path.unlink()
            yield records
