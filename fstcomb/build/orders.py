"""The orders in which layers may read a sentence, as a deterministic acceptor of positions."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.text.sentences import Floats
from fstcomb.translation.decoder import SearchOptions, Span
from fstcomb.wfst.arcs import INPUT, TARGET, ArcTable

Reach = tuple[SearchOptions, tuple[Span, ...]]
"""How a layer reorders, and the spans inside which it does."""


class _Block(NamedTuple):
    """How the words read since the last whole prefix fit one layer."""

    search: SearchOptions
    limit: int
    """The position that they must stay before."""
    stack: tuple[Span, ...] = ()
    """The spans that straight and inverted joins have made of them."""


class _State(NamedTuple):
    gap: int
    """The first unread position."""
    done: int
    """A bit for each position read, from there on."""
    previous: int
    """The position after the last word read, where jumps have a cost."""
    blocks: tuple[_Block, ...]


def order_acceptor(
    layers: tuple[Reach, ...], symbols: Sequence[str], jump_cost: float, precedence: Floats | None
) -> ArcTable:
    """Label n reads position n - 1. Jumps are measured inside the last layer's spans."""
    arcs, jumps, coverages = _orders(layers, bool(jump_cost))
    costs, length = jump_cost * jumps, max((end for _, end in layers[-1][1]), default=0)
    if precedence is not None:
        unread = np.zeros((len(coverages), length), bool)
        for row, (gap, done) in zip(unread, coverages, strict=True):
            row[gap:] = True
            row[[gap + at for at in range(done.bit_length()) if done >> at & 1]] = False
        costs = costs + (unread @ precedence.T)[arcs[:, TARGET], arcs[:, INPUT] - 1]
    finals = np.array([0 if gap == length else np.inf for gap, _ in coverages], np.float32)
    return ArcTable(arcs, costs.astype(np.float32), finals, symbols, symbols)


@lru_cache(64)  # Sentences of one length have the same orders in a layer of whole sentences.
def _orders(
    layers: tuple[Reach, ...], counts_jumps: bool
) -> tuple[NDArray[np.int32], Floats, list[tuple[int, int]]]:
    """Return the arcs, the length of each one's jump, and what each state has read."""
    ends = [[end for start, end in spans for _ in range(start, end)] for _, spans in layers]
    borders = {end for _, end in layers[-1][1]}

    def after_prefix(gap: int, previous: int) -> _State:
        pairs = zip(layers, ends, strict=True) if gap < len(ends[-1]) else ()
        blocks = tuple(_block(search, gap, own[gap]) for (search, _), own in pairs)
        return _State(gap, 0, gap * counts_jumps if gap in borders else previous, blocks)

    queue = [after_prefix(0, 0)]
    numbers, arcs, jumps = {queue[0]: 0}, [], []
    for number, state in enumerate(queue):
        allowed: dict[int, list[_Block]] = {}
        for block in state.blocks:
            for position, grown in _moves(state, block):
                allowed.setdefault(position, []).append(grown)
        for position, blocks in allowed.items():
            bits = state.done | (1 << position - state.gap)
            shift = (~bits & (bits + 1)).bit_length() - 1
            gap, bits, previous = state.gap + shift, bits >> shift, (position + 1) * counts_jumps
            target = (
                _State(gap, bits, previous, tuple(blocks)) if bits else after_prefix(gap, previous)
            )
            if (next_number := numbers.setdefault(target, len(queue))) == len(queue):
                queue.append(target)
            arcs.append((number, next_number, position + 1, position + 1))
            jumps.append(abs(position - state.previous))
    rows = np.array(arcs, np.int32).reshape(-1, 4)
    return rows, np.array(jumps, float), [(state.gap, state.done) for state in queue]


def _block(search: SearchOptions, start: int, end: int) -> _Block:
    width = {"monotone": 1, "phrase": end}.get(search.decoder, search.window)
    return _Block(search, min(end, start + width))


def _moves(state: _State, block: _Block) -> Iterator[tuple[int, _Block]]:
    """Yield each position that a layer may read next, with what its block then is."""

    def is_unread(position: int) -> bool:
        return not (state.done >> position - state.gap) & 1

    if block.search.decoder == "phrase":
        window = range(state.gap, min(block.limit, state.gap + block.search.window))
        yield from ((position, block) for position in filter(is_unread, window))
        return
    # A word can join the top span only if nothing read lies between them.
    low, high = block.stack[-1] if block.stack else (state.gap, state.gap)
    for side in (range(high, block.limit), range(low - 1, state.gap - 1, -1)):
        for position in takewhile(is_unread, side):
            stack, start, end = list(block.stack), position, position + 1
            while stack and (stack[-1][1] == start or stack[-1][0] == end):
                below = stack.pop()
                start, end = min(start, below[0]), max(end, below[1])
            yield position, _Block(block.search, block.limit, (*stack, (start, end)))
