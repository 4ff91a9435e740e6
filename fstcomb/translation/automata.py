"""The automata of one sentence, for reordering ∘ phrases ∘ UNK ∘ LM.

A source symbol has its position, as in ``3:maison``, so a phrase reads only neighbouring words.
"""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from fstcomb.text.symbols import EPSILON, escape
from fstcomb.translation.decoder import ORDER
from fstcomb.translation.layers import Layer
from fstcomb.translation.translator import Source, Translator
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table

# The first untranslated position, a bit for each translated one from there, and the position
# after the last word read.
_State = tuple[int, int, int]


def phrase_transducer(translator: Translator, source: Source) -> Lattice:
    """Return the closure of the phrases that the last layer has, those from below included."""
    decoder, symbols = translator.decoders[-1], _positioned(source.words)
    arcs, states = [], 1
    for phrase in (*decoder.phrases(source.words), *translator.offered(translator.tables(source))):
        pairs = zip_longest(symbols[slice(*phrase.span)], map(escape, phrase.words))
        labels = [(upper or EPSILON, lower or EPSILON) for upper, lower in pairs]
        path = [0, *range(states, states + len(labels) - 1), 0]
        states += len(labels) - 1
        for n, pair in enumerate(labels):
            arcs.append(Arc(path[n], path[n + 1], *pair, 0.0 if n else decoder.cost(phrase)))
    return from_table(ArcTable.of(arcs, {0: 0.0}))


def reordering_acceptor(translator: Translator, source: Source) -> Lattice:
    """Return the deterministic acceptor of the source orders that the layers allow.

    Between two points at which a whole prefix has been read, the order is one that some layer
    allows inside one of its spans. A last layer of the phrase decoder adds its distortion cost.
    """
    layers, symbols = translator.model.layers, _positioned(source.words)
    jump_cost = translator.decoders[-1].weights[ORDER] * (layers[-1].search.decoder == "phrase")
    ends = [
        [end for start, end in source.spans[layer.unit] for _ in range(start, end)]
        for layer in layers
    ]
    # A state also lists the layers that its block has obeyed so far, each with its limit.
    queue = [((0, 0, 0), tuple(_limits(layers, ends, 0)))]
    numbers, arcs = {queue[0]: 0}, []
    for number, (state, limits) in enumerate(queue):
        gap, done, previous = state
        allowed: dict[int, list[tuple[int, int]]] = {}
        for layer, limit in limits:
            search = layers[layer].search
            if search.decoder == "phrase":
                moves = _in_window(state, min(limit, gap + search.window))
            else:
                moves = _by_inversions(state, limit)
            for position in moves:
                allowed.setdefault(position, []).append((layer, limit))
        for position, obeyed in allowed.items():
            bits = done | 1 << position - gap
            shift = (~bits & bits + 1).bit_length() - 1
            after = gap + shift, bits >> shift, position + 1
            if not after[1]:
                obeyed = list(_limits(layers, ends, after[0]))
                after = after if jump_cost else (after[0], 0, after[0])
            if (target := (after, tuple(obeyed))) not in numbers:
                numbers[target] = len(queue)
                queue.append(target)
            cost = jump_cost * abs(position - previous)
            arcs.append(Arc(number, numbers[target], symbols[position], symbols[position], cost))
    finals = {n: 0.0 for (state, _), n in numbers.items() if state[0] == len(symbols)}
    return from_table(ArcTable.of(arcs, finals))


def _limits(
    layers: Sequence[Layer], ends: Sequence[Sequence[int]], start: int
) -> Iterator[tuple[int, int]]:
    """Yield each layer, with the position that a block from ``start`` must stay before."""
    for number, layer in enumerate(layers) if start < len(ends[0]) else ():
        search, end = layer.search, ends[number][start]
        widths = {"monotone": 1, "phrase": end}
        yield number, min(end, start + widths.get(search.decoder, search.window))


def _in_window(state: _State, limit: int) -> Iterator[int]:
    gap, done, _ = state
    return (position for position in range(gap, limit) if not done >> position - gap & 1)


def _by_inversions(state: _State, limit: int) -> Iterator[int]:
    """Straight and inverted joins give the orders in which no jump passes from an unread word to
    a read one (Zens, Ney, Watanabe and Sumita 2004)."""
    gap, done, previous = state
    if not done:
        yield from range(gap, limit)
        return
    for side in (range(max(previous, gap), limit), range(previous - 1, gap - 1, -1)):
        passed_unread = False
        for position in side:
            if not done >> position - gap & 1:
                passed_unread = True
                yield position
            elif passed_unread:
                break


def _positioned(words: Sequence[str]) -> list[str]:
    return [f"{position}:{escape(word)}" for position, word in enumerate(words)]
