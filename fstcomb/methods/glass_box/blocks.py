"""A translation as blocks: stretches of its words, each for one stretch of the source."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fstcomb.formats.annotations.pharaoh import Link
from fstcomb.formats.translations.trace import TracedPhrase
from fstcomb.translation.decoder import Span

LONGEST_JOINED = 7


class Block(NamedTuple):
    target: Span
    source: Span


def linked_blocks(links: Sequence[Link]) -> list[Block]:
    """Return blocks that do not overlap. A word linked to two places stays with one of them."""
    sources, targets = _stretches(links), _stretches((j, i) for i, j in links)
    counts = Counter(Block(targets[j], sources[i]) for i, j in links)
    blocks: list[Block] = []
    for block, _ in counts.most_common():
        if not any(block.source == b.source or block.target == b.target for b in blocks):
            blocks.append(block)
    return blocks


def covering(blocks: Iterable[Block], source_length: int, target_length: int) -> list[Block]:
    """Put blocks in target order, each with the loose target words before it."""
    ordered = sorted(blocks) or [Block((0, 0), (0, source_length))]
    bounds = [0, *(block.target[1] for block in ordered[:-1]), target_length]
    widened = (Block((bounds[n], bounds[n + 1]), b.source) for n, b in enumerate(ordered))
    return list(widened) if source_length and target_length else []


def joined(blocks: Sequence[Block], source_length: int) -> Iterator[Block]:
    """Yield the blocks, and the runs of them that translate one stretch of the source.

    Each comes with and without the untranslated source words at either end.
    """
    starts, ends = (sorted(block.source[side] for block in blocks) for side in (0, 1))
    ranks = [starts.index(block.source[0]) for block in blocks]
    starts, ends = [*starts, source_length], [*ends, 0]
    for first, block in enumerate(blocks):
        low = high = ranks[first]
        for last in range(first, len(blocks)):
            low, high = min(low, ranks[last]), max(high, ranks[last])
            if last > first and ends[high] - starts[low] > LONGEST_JOINED:
                break
            if high - low == last - first:
                target = block.target[0], blocks[last].target[1]
                for start in {starts[low], ends[low - 1]}:
                    for end in {ends[high], starts[high + 1]}:
                        yield Block(target, (start, end))


def traced_phrases(
    blocks: Iterable[Block], source_length: int, words: Sequence[str]
) -> list[TracedPhrase]:
    """Spell blocks out. An untranslated word is an empty phrase, after its left neighbour's."""
    ordered = covering(blocks, source_length, len(words))
    covered = {at for block in ordered for at in range(*block.source)}
    phrases = []
    for target, (start, end) in (Block((0, 0), (0, 0)), *ordered):
        phrases += [TracedPhrase((start, end), " ".join(words[slice(*target)]))] * (start < end)
        while end < source_length and end not in covered:
            phrases.append(TracedPhrase((end, end + 1), ""))
            end += 1
    return phrases


def _stretches(links: Iterable[Link]) -> dict[int, Span]:
    """Group each linked word with its neighbour, if the two have a partner in common."""
    partners = defaultdict(set)
    for position, partner in links:
        partners[position].add(partner)
    groups: list[list[int]] = []
    for position in sorted(partners):
        if partners[position].isdisjoint(partners.get(position - 1, ())):
            groups.append([])
        groups[-1].append(position)
    return {at: (group[0], group[-1] + 1) for group in groups for at in group}
