"""From an aligned bitext and its target trees to a store of string-to-tree rules."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.formats.annotations.penn import Tree
from fstcomb.kernels import tree_rules
from fstcomb.parallel import Workers, ordered_map
from fstcomb.text.sentences import Sentences
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.rules import LONGEST_PHRASE, USUAL_SCORES, RuleStore
from fstcomb.translation.trees.assembly import write_pieces
from fstcomb.translation.trees.counting import Records, counted
from fstcomb.translation.trees.shapes import FIRST_LABELS, shape_of

SCORES = (*USUAL_SCORES, "given_root", "given_source", "given_target", "rare", "abstract")
"""In the kernel's order. An indicator for each parser follows them."""
MOST_PARSERS = 32
_BATCH_TREES = 500
_BUCKET_WORDS = 40_000
_Trees = Iterator[Sequence[Sequence[Tree]]]
_Weights = list[NDArray[np.float32]]


class Limits(NamedTuple):
    words: int = LONGEST_PHRASE
    """On either side of any rule."""
    phrase: int = 7
    """The source words of a phrase that gets a rule of its own."""
    symbols: int = 5
    """On the source side of a rule that has gaps and is not minimal."""
    gaps: int = 4
    composed: int = 3
    """The minimal and phrasal rules that one rule may be made of."""


class _Batch(NamedTuple):
    arrays: list[NDArray[np.int32]]
    weights: _Weights
    unique: NDArray[np.bool_]
    owners: NDArray[np.int32]
    shares: NDArray[np.float32]


def indicators(parsers: int) -> list[str]:
    return [f"parser{number}" for number in range(1, parsers + 1)]


def extract_rules(
    bitext: Bitext,
    trees: Iterable[Sequence[Sequence[Tree]]],
    parsers: int,
    folder: Path,
    limits: Limits,
    jobs: Workers = 1,
) -> RuleStore:
    """Write a store into the new ``folder``, given each pair's trees from each parser.

    Each parser has an equal share in a pair's count of 1, and divides it among its trees.
    """
    labels = {label: number for number, label in enumerate(FIRST_LABELS)}
    links, weights = bitext.lexicon()
    batches = _batches(bitext, weights, iter(trees), parsers, labels)
    records = ordered_map(partial(_extracted, limits), batches, jobs, 1)
    buckets = 1 + parsers * len(bitext.target.labels) // _BUCKET_WORDS
    arrays, shapes = write_pieces(counted(records, parsers, buckets, folder.parent), folder)
    features = [*SCORES, *indicators(parsers)]
    return RuleStore(bitext.words, list(labels), features, arrays, links, shapes)


def _extracted(limits: Limits, batch: _Batch) -> Records:
    return tree_rules.extract(*batch, limits)


def _batches(
    bitext: Bitext, weights: _Weights, trees: _Trees, parsers: int, labels: dict[str, int]
) -> Iterator[_Batch]:
    unique = (np.bincount(bitext.source.labels) == 1)[bitext.source.labels]
    first = 0
    while pairs := _taken(trees):
        entries = [
            (number, parser, tree, 1 / (parsers * len(best)))
            for number, pair in enumerate(pairs)
            for parser, best in enumerate(pair)
            for tree in best
        ]
        arrays, spans = bitext.part(first, len(pairs))
        yield _Batch(
            [*arrays, *Sentences.of([shape_of(entry[2], labels) for entry in entries])],
            [side[span] for side, span in zip(weights, spans, strict=True)],
            unique[spans[0]],
            np.array([entry[:2] for entry in entries], np.int32).reshape(-1, 2),
            np.array([entry[3] for entry in entries], np.float32),
        )
        first += len(pairs)


def _taken(trees: _Trees) -> list[Sequence[Sequence[Tree]]]:
    pairs, count = [], 0
    while count < _BATCH_TREES and (pair := next(trees, None)) is not None:
        pairs.append(pair)
        count += sum(map(len, pair))
    return pairs
