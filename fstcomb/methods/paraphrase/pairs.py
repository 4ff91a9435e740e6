"""Pairs of phrases that say the same thing (Ma and McKeown, §4)."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from fstcomb.formats.annotations.penn import Tree
from fstcomb.formats.annotations.pharaoh import Link

LONGEST_PHRASE = 15


class Phrase(NamedTuple):
    """The tokens of a hypothesis from ``start`` up to but not including ``end``."""

    start: int
    end: int
    type: str = ""
    node: Tree | None = None


Pair = tuple[Phrase, Phrase]


class Projection(NamedTuple):
    """A phrase that is consistent with an alignment, and the source phrases that it may have."""

    phrase: Phrase
    start: int
    end: int
    """The source words that it is linked to."""
    earliest: int
    latest: int
    """The same, with all the unaligned words at both edges."""


def projections(phrases: Iterable[Phrase], links: Iterable[Link]) -> list[Projection]:
    """Keep the phrases that are consistent with (source, target) links (Och and Ney 2004)."""
    sources: dict[int, list[int]] = defaultdict(list)
    targets: dict[int, list[int]] = defaultdict(list)
    for source, target in links:
        sources[target].append(source)
        targets[source].append(target)
    aligned = [-1, *sorted(targets), sys.maxsize]
    rank = {source: number for number, source in enumerate(aligned)}
    found = []
    for phrase in phrases:
        start, end = phrase[:2]
        if linked := [source for target in range(start, end) for source in sources[target]]:
            first, last = rank[min(linked)], rank[max(linked)]
            if all(start <= t < end for s in aligned[first : last + 1] for t in targets[s]):
                edges = aligned[first], aligned[last] + 1, aligned[first - 1] + 1, aligned[last + 1]
                found.append(Projection(phrase, *edges))
    return found


def pairs_by_source(own: Iterable[Projection], others: Iterable[Projection]) -> Iterator[Pair]:
    """Yield the phrases of one type that are both consistent with some one source phrase."""
    by_type = defaultdict(list)
    for other in others:
        by_type[other.phrase.type].append(other)
    for phrase, start, end, earliest, latest in own:
        for other in by_type[phrase.type]:
            fits = other.earliest <= start and end <= other.latest
            if fits and earliest <= other.start and other.end <= latest:
                yield phrase, other.phrase


def pairs_by_agreement(
    own: Iterable[Phrase], others: Iterable[Phrase], agreed: Sequence[Link], gaps: Iterable[Pair]
) -> Iterator[Pair]:
    """Pair phrases with the first hypothesis in the source's place.

    Each word in a gap is linked to all of its partner's, since "other than" for "instead of" does
    not make "than" a paraphrase of "of".
    """
    blocks = (product(range(*gap[:2]), range(*partner[:2])) for gap, partner in gaps)
    links = [*agreed, *(link for block in blocks for link in block)]
    themselves = (Projection(phrase, *phrase[:2], *phrase[:2]) for phrase in own)
    return pairs_by_source(themselves, projections(others, links))


def gaps_between(agreed: Iterable[Link], length: int, other_length: int) -> list[Pair]:
    """Return the spans that two hypotheses have between the same two agreed words."""
    anchors = [(-1, -1), *sorted(agreed), (length, other_length)]
    following = dict(pairwise(sorted(other for _, other in anchors)))
    return [
        (Phrase(start + 1, end), Phrase(other_start + 1, other_end))
        for (start, other_start), (end, other_end) in pairwise(anchors)
        if following[other_start] == other_end and end > start + 1 and other_end > other_start + 1
    ]
