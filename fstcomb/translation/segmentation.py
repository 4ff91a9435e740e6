"""Cutting a source sentence into sub-sentences, and those into chunks."""

import tomllib
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from fstcomb.formats.annotations.conllu import NO_HEAD
from fstcomb.formats.annotations.pharaoh import Link
from fstcomb.resources import resource
from fstcomb.syntax.parses import Parse
from fstcomb.syntax.trees import constituents
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.decoder import Span
from fstcomb.translation.rules import LONGEST_PHRASE

CHUNK, SUBSENTENCE, SENTENCE = UNITS = ("chunk", "subsentence", "sentence")
ANCHOR_THRESHOLD = 100


class _Anchors(NamedTuple):
    stops: list[str]
    commas: list[str]
    ratio_range: list[float]
    chunk_labels: list[str]


@cache
def _anchors() -> _Anchors:
    return _Anchors(**tomllib.loads(resource("grammars/anchors.toml").read_text("utf-8")))


def anchor_words(bitext: Bitext, threshold: int = ANCHOR_THRESHOLD) -> list[str]:
    """Return the words that start more than ``threshold`` sub-sentences of the bitext."""
    counts = Counter(
        source[start]
        for source, target, links in bitext.pairs()
        for start, _ in parallel_subsentences(source, target, links)
    )
    return sorted(word for word, count in counts.items() if count > threshold)


def parallel_subsentences(
    source: Sequence[str], target: Sequence[str], links: Sequence[Link]
) -> list[Span]:
    """Return the source spans that end at marks which correspond to marks of the target.

    CER is the links up to the source mark over the links up to the target mark; ECR its inverse.
    """
    low, high = _anchors().ratio_range
    lower = [sum(j < end for _, j in links) for end in _mark_ends(target)]
    cuts = [0]
    for end in _mark_ends(source):
        upper = sum(i < end for i, _ in links)
        ratios = [(max(upper / n, n / upper), k) for k, n in enumerate(lower) if n and upper]
        if ratios and (ratio := min(ratios)[0]) <= high and 1 / ratio >= low:
            cuts.append(end)
            del lower[: min(ratios)[1] + 1]
    return list(pairwise(cuts))


def segment(
    words: Sequence[str], anchors: Container[str], parse: Parse | None = None
) -> dict[str, list[Span]]:
    """Return the spans of each unit. Each list covers the sentence, and refines the next."""
    heads = [word.head for word in parse.dependencies] if parse else []
    roots = {NO_HEAD, *(at for at, head in enumerate(heads) if head == NO_HEAD)}
    stretches = _spans(_mark_ends(words), len(words))
    ends = []
    for start, end in stretches:
        outside = _outer_heads(heads, start, end - 1)
        is_whole = len(outside) == 1 and outside[0] in roots
        if words[end - 1] in _anchors().stops or words[start] in anchors or is_whole:
            ends.append(end)
    subsentences = _spans(ends, len(words))
    chunks = stretches
    if parse:
        labels = _anchors().chunk_labels
        phrases = {(c.start, c.end) for c in constituents(parse.tree) if c.node.label in labels}
        edges = (e for span in subsentences for e in _chunk_edges(*span, phrases, heads))
        chunks = _spans(edges, len(words))
    return {CHUNK: chunks, SUBSENTENCE: subsentences, SENTENCE: [(0, len(words))]}


def _chunk_edges(start: int, end: int, phrases: set[Span], heads: Sequence[int]) -> Iterator[int]:
    """Take the largest phrases, and then the largest spans with one head that cut none of them."""
    spans = [
        (i, i + width)
        for width in range(LONGEST_PHRASE, 1, -1)
        for i in range(start, end - width + 1)
    ]
    inside = {
        at
        for span in _disjoint(filter(phrases.__contains__, spans))
        for at in range(span[0] + 1, span[1])
    }
    allowed = (
        (i, j)
        for i, j in spans
        if i not in inside and j not in inside
        if (i, j) in phrases or len(_outer_heads(heads, i, j)) == 1
    )
    for span in (*_disjoint(allowed), (start, end)):
        yield from span


def _disjoint(spans: Iterable[Span]) -> Iterator[Span]:
    taken: set[int] = set()
    for span in spans:
        if taken.isdisjoint(range(*span)):
            taken.update(range(*span))
            yield span


def _outer_heads(heads: Sequence[int], start: int, end: int) -> list[int]:
    """A span has dependency integrity if exactly one of its words has its head outside."""
    return [head for head in heads[start:end] if not start <= head < end]


def _mark_ends(words: Sequence[str]) -> list[int]:
    marks = {*_anchors().stops, *_anchors().commas}
    return [end for end, word in enumerate(words, 1) if word in marks]


def _spans(cuts: Iterable[int], length: int) -> list[Span]:
    return list(pairwise(sorted({0, *cuts, length})))
