"""Runs of bins that must come out whole, as one system wrote them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fstcomb.methods.vote.forms import Spoken
from fstcomb.methods.vote.languages import Language

_SETTLED = 2
"""So many agreed words end a number whose words are not known: one may be its "million"."""


def stretch_starts(
    labels: NDArray[np.int32], symbols: Sequence[str], forms: Sequence[Spoken], language: Language
) -> NDArray[np.intp]:
    """Return the first bin of each stretch. ``labels`` has each form's label in each bin."""
    is_tied = np.zeros(labels.shape[1], bool)  # To the bin before.

    def tie(first: int, last: int) -> None:
        is_tied[first + 1 : last + 1] = True

    for row, form in zip(labels, forms, strict=True):
        bins = np.flatnonzero(row)
        for word in np.flatnonzero(np.less(form.starts[1:], form.ends[:-1])).tolist():
            tie(bins[word], bins[word + 1])
    is_number = np.array([False, *map(language.is_numeric, symbols[1:])])[labels]
    # Two numbers could meet wherever all that stands between them may be dropped.
    sure_words = np.cumsum(labels.all(axis=0))
    numbers = np.flatnonzero(is_number.any(axis=0)).tolist()
    for first, last in pairwise(numbers):
        if sure_words[last - 1] == sure_words[first]:
            tie(first, last)
    if numbers and not language.number_words:
        shared = (labels[:, None] == labels).sum(axis=0)
        for row, bin in np.argwhere(is_number & (shared < len(labels))).tolist():
            agrees, written = 2 * shared[row] > len(labels), labels[row] > 0
            around = np.column_stack([shared[row] < len(labels), agrees, written]).tolist()
            tie(bin - _reach(around[:bin][::-1]), bin + _reach(around[bin + 1 :]))
    return np.flatnonzero(~is_tied)


def _reach(bins: list[list[bool]]) -> int:
    """Return how far off the last disputed bin is, before a row settles with the majority."""
    reach = settled = 0
    for distance, (is_disputed, agrees, is_word) in enumerate(bins, 1):
        reach = distance if is_disputed else reach
        settled = settled + is_word if agrees else 0
        if settled == _SETTLED:
            break
    return reach
