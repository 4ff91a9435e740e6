"""The automata of one sentence, for reordering ∘ phrases ∘ UNK ∘ LM.

A source symbol has its position, as in ``3:maison``, so a phrase reads only neighbouring words.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.text.sentences import Floats
from fstcomb.text.symbols import EPSILON, escape
from fstcomb.translation.decoder import ORDER, SearchOptions, Span
from fstcomb.translation.layered import LayeredDecoder, Source, read_sources
from fstcomb.translation.model import TranslationModel
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table

_Given = LayeredDecoder | str | Path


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


def phrases(translator: _Given, sentence: str | Source) -> Lattice:
    """Build the phrase transducer of one sentence, to compose after ``reordering``.

    Args:
        translator: A ``Translator``, or its folder. For many sentences, load it once.
        sentence: The source, as text.

    Returns:
        The closure of the last layer's phrases, with those that the layers below made. It reads
        symbols such as ``3:maison`` and writes target words. Its costs hold every feature but the
        order of the phrases and the language model.

    Raises:
        InputError: The folder is not a translator, or its parser has no tree for the sentence.

    >>> from fstcomb import Translator, build
    >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
    >>> translator = Translator.train(french, english, "fr-en")
    >>> orders = build.reordering(translator, "chat")
    >>> (orders @ build.phrases(translator, "chat")).best("output").text
    'cat'
    """
    translator, source = _read(translator, sentence)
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


def reordering(
    translator: _Given, sentence: str | Source, precedence: Floats | None = None
) -> Lattice:
    """Build the acceptor of the orders in which a translator may read one sentence.

    Between two points at which a whole prefix has been read, the order is one that some layer
    allows inside one of its spans.

    Args:
        translator: A ``Translator``, or its folder. For many sentences, load it once.
        sentence: The source, as text.
        precedence: A matrix from ``Translator.order_costs``. An arc that reads word a pays
            ``precedence[a, b]`` for each word b that is still unread.

    Returns:
        A deterministic acceptor, whose symbols are words after their positions. A last layer of
        the phrase decoder adds its distortion cost.

    Raises:
        InputError: The folder is not a translator, its parser has no tree for the sentence, or
            ``precedence`` is that of another sentence.

    >>> from fstcomb import Translator, build
    >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
    >>> translator = Translator.train(french, english, "fr-en")
    >>> [path.symbols for path in build.reordering(translator, "chat noir").nbest(3)]
    [('0:chat', '1:noir'), ('1:noir', '0:chat')]
    """
    translator, source = _read(translator, sentence)
    if precedence is not None and precedence.shape != (size := len(source.words), size):
        raise InputError(f"precedence must have a row and a column for each of the {size} words")
    layers, symbols = translator.model.layers, _positioned(source.words)
    jump_cost = translator.decoders[-1].weights[ORDER] * (layers[-1].search.decoder == "phrase")
    ends = [
        [end for start, end in source.spans[layer.unit] for _ in range(start, end)]
        for layer in layers
    ]

    def after_prefix(gap: int, previous: int) -> _State:
        pairs = zip(layers, ends, strict=True) if gap < len(symbols) else ()
        return _State(gap, 0, previous, tuple(_block(la.search, gap, e[gap]) for la, e in pairs))

    queue = [after_prefix(0, 0)]
    numbers, arcs = {queue[0]: 0}, []
    for number, state in enumerate(queue):
        allowed: dict[int, list[_Block]] = {}
        for block in state.blocks:
            for position, grown in _moves(state, block):
                allowed.setdefault(position, []).append(grown)
        for position, blocks in allowed.items():
            bits = state.done | (1 << position - state.gap)
            shift = (~bits & (bits + 1)).bit_length() - 1
            gap, bits, previous = state.gap + shift, bits >> shift, position + 1 if jump_cost else 0
            target = (
                _State(gap, bits, previous, tuple(blocks)) if bits else after_prefix(gap, previous)
            )
            if numbers.setdefault(target, len(queue)) == len(queue):
                queue.append(target)
            cost = jump_cost * abs(position - state.previous)
            if precedence is not None:
                read = [gap + at for at in range(bits.bit_length()) if bits >> at & 1]
                cost += precedence[position, gap:].sum() - precedence[position, read].sum()
            arcs.append(Arc(number, numbers[target], symbols[position], symbols[position], cost))
    finals = {n: 0.0 for state, n in numbers.items() if state.gap == len(symbols)}
    return from_table(ArcTable.of(arcs, finals))


def _read(translator: _Given, sentence: str | Source) -> tuple[LayeredDecoder, Source]:
    if not isinstance(translator, LayeredDecoder):
        translator = LayeredDecoder(TranslationModel.open(translator))
    if isinstance(sentence, str):
        [sentence] = read_sources(translator.model, [sentence])
    return translator, sentence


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


def _positioned(words: Sequence[str]) -> list[str]:
    return [f"{position}:{escape(word)}" for position, word in enumerate(words)]
