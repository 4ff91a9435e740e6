"""Runs of bins that must come out whole, as one system wrote them."""

from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from operator import lt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.methods.vote.forms import CommonForm
from fstcomb.methods.vote.languages import Language
from fstcomb.text.sentences import Floats

_Tie = tuple[int, int]
_PASSAGE = 5
_SETTLED = 2
"""So many agreed words end a number whose words are not known: one may be its "million"."""
_LONE_VOICE = 0.2
"""Digits with less of the vote than this, which also lose, are not allowed to hold up the rest."""


class Poll(NamedTuple):
    """The vote, with a row for each hypothesis and a column for each bin."""

    labels: NDArray[np.int32]
    symbols: Sequence[str]
    scores: Floats
    weights: Floats


def stretch_starts(poll: Poll, forms: Sequence[CommonForm], language: Language) -> NDArray[np.intp]:
    """Return the first bin of each stretch."""
    labels = poll.labels
    is_tied = np.zeros(labels.shape[1], bool)  # To the bin before.
    is_number = np.array([False, *map(language.is_numeric, poll.symbols[1:])])[labels]
    ties = [*_written_as_one(labels, forms), *_adjacent_numbers(labels, is_number)]
    ties += _passages(labels)
    if not language.number_words:
        ties += _contractions(labels, poll.symbols)
    if not language.number_words and is_number.any():
        ties += _around_digits(poll, is_number)
    for first, last in ties:
        is_tied[first + 1 : last + 1] = True
    return np.flatnonzero(~is_tied)


def _written_as_one(labels: NDArray[np.int32], forms: Sequence[CommonForm]) -> Iterator[_Tie]:
    for row, form in zip(labels, forms, strict=True):
        if any(shared := list(map(lt, form.starts[1:], form.ends))):
            yield from compress(pairwise(np.flatnonzero(row).tolist()), shared)


def _contractions(labels: NDArray[np.int32], symbols: Sequence[str]) -> Iterator[_Tie]:
    """Where no rule opens "we're", the "we" of "we are" must not stand for it alone."""
    has_apostrophe = np.array(["'" in symbol[1:] for symbol in symbols])[labels]
    for row, bin in np.argwhere(has_apostrophe).tolist():
        word = symbols[labels[row, bin]]
        for other in labels[labels[:, bin] != labels[row, bin]]:
            for first in {max(bin - 1, 0), bin} - {len(other) - 1}:
                pair = slice(first, first + 2)
                is_opened = other[pair].all() and word.startswith(symbols[other[first]])
                if is_opened and not labels[row, pair].all():
                    yield first, first + 1


def _passages(labels: NDArray[np.int32]) -> Iterator[_Tie]:
    """What some wrote alike and the rest lack is kept or dropped whole, and never word by word."""
    has_word = labels > 0
    is_optional = ~has_word.all(axis=0) & ((labels == labels.max(axis=0)) == has_word).all(axis=0)
    goes_on = is_optional[1:] & is_optional[:-1] & (has_word[:, 1:] == has_word[:, :-1]).all(axis=0)
    edges = np.flatnonzero(np.diff(goes_on, prepend=False, append=False)).reshape(-1, 2).tolist()
    return ((first, last) for first, last in edges if last - first + 1 >= _PASSAGE)


def _adjacent_numbers(labels: NDArray[np.int32], is_number: NDArray[np.bool_]) -> Iterator[_Tie]:
    """Two numbers could meet wherever all that stands between them may be dropped."""
    sure_words = np.cumsum(labels.all(axis=0))
    for first, last in pairwise(np.flatnonzero(is_number.any(axis=0)).tolist()):
        if sure_words[last - 1] == sure_words[first]:
            yield first, last


def _around_digits(poll: Poll, is_number: NDArray[np.bool_]) -> Iterator[_Tie]:
    """Where number words are unknown, any disputed word near disputed digits may be one."""
    labels = poll.labels
    shared = (labels[:, None] == labels).sum(axis=0)
    is_disputed = shared < len(labels)
    matters = is_number & is_disputed
    if poll.weights @ is_number.any(axis=1) < _LONE_VOICE:
        matters &= poll.scores == poll.scores.max(axis=0)
    for row, bin in np.argwhere(matters).tolist():
        agrees, is_word = 2 * shared[row] > len(labels), labels[row] > 0
        bins = np.column_stack([is_disputed[row], agrees, is_word]).tolist()
        yield bin - _reach(bins[:bin][::-1]), bin + _reach(bins[bin + 1 :])


def _reach(bins: list[list[bool]]) -> int:
    """Return how far off the last disputed bin is, before a row settles with the majority."""
    reach = settled = 0
    for distance, (is_disputed, agrees, is_word) in enumerate(bins, 1):
        reach = distance if is_disputed else reach
        settled = settled + is_word if agrees else 0
        if settled == _SETTLED:
            break
    return reach
