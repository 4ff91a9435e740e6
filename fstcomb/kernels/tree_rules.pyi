from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Records: TypeAlias = NDArray[np.int32]

def extract(
    arrays: Sequence[NDArray[np.int32]],
    weights: Sequence[NDArray[np.float32]],
    unique: NDArray[np.bool_],
    owners: NDArray[np.int32],
    shares: NDArray[np.float32],
    limits: Sequence[int],
) -> _Records:
    """Take the values and offsets of sources, targets, links and shapes; a weight for each word
    of each side; which source words are unique; and each tree's pair, parser and share of a count.
    """

def target_hashes(records: _Records) -> NDArray[np.int64]: ...
def source_hashes(records: _Records) -> NDArray[np.int64]: ...
def source_prefixes(records: _Records) -> NDArray[np.int64]:
    """Return numbers that sort as the first two source symbols do."""

def dealt(records: _Records, buckets: NDArray[np.int64], count: int) -> list[_Records]:
    """Return the records of each bucket, in their order."""

class RuleCounter:
    def merged(self, records: _Records) -> _Records:
        """Sum the counts of each rule. Equal ``target_hashes`` must come in one call."""

    def scored(self, records: _Records) -> _Records:
        """Finish the scores of merged rules. Equal ``source_hashes`` must come in one call."""

def stored(records: _Records, parsers: int) -> tuple[NDArray[Any], ...]:
    """Return the fields of ``RuleArrays``, and then those of ``RuleShapes``."""

def fitting(
    sources: NDArray[np.int32],
    source_offsets: NDArray[np.int32],
    words: NDArray[np.int32],
    offsets: NDArray[np.int32],
) -> NDArray[np.uint8]:
    """Tell for each source side whether it matches part of any sentence, whatever its labels."""
