"""A network as a transducer from spelled words to keys, so that a path carries its own text."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import groupby

from fstcomb.build.bins import NETWORK, WORD, Network
from fstcomb.build.search import Search
from fstcomb.build.segment import PreparedSegment
from fstcomb.errors import InputError
from fstcomb.formats.models.text_network import Bins, Parts
from fstcomb.hypotheses.spelling import START, Witness
from fstcomb.text.symbols import EPSILON, spelled_symbol
from fstcomb.text.tokens import Tokens, split_piece
from fstcomb.wfst.arcs import Arc, ArcTable


def arc_speller(search: Search, network: Network) -> Callable[[str, int], str]:
    """Return the function from the key before an arc, and the arc's number, to its piece."""
    pool, writers, arcs = search.pool, network.writers(), network.arcs.tolist()
    hypotheses_of = defaultdict(list)
    for hypothesis, row in enumerate(pool.rows):
        hypotheses_of[row].append(hypothesis)

    @cache
    def witnesses(arc: int) -> list[Witness]:
        _, _, number, bin, word = arcs[arc]
        return [
            (m, position)
            for row, position in writers[number, bin, word]
            for m in hypotheses_of[row]
        ]

    @cache
    def piece(previous: str, arc: int) -> str:
        return search.speller.spell(previous, pool.symbols[arcs[arc][-1]], lambda: witnesses(arc))

    return piece


def spelled_network(search: Search, network: Network, is_first: bool) -> ArcTable:
    """A state is split only where the word before it changes how a word after it is spelled."""
    keyed = network.table(search.arc_costs(network))
    piece, finals = arc_speller(search, network), keyed.final_costs()
    leaving: list[list[tuple[int, Arc]]] = [[] for _ in keyed.finals]
    for number, arc in enumerate(keyed.labelled()):
        leaving[arc.source].append((number, arc))
    next_words: list[list[int]] = [[] for _ in leaving]
    for state in reversed(range(len(leaving))):
        for number, arc in leaving[state]:
            next_words[state] += next_words[arc.target] if arc.input == EPSILON else [number]

    contexts = [(0, START)]
    numbers: dict[tuple[object, ...], int] = {}

    @cache
    def split_state(state: int, previous: str) -> int:
        spellings = [piece(previous, arc) for arc in next_words[state]]
        number = numbers.setdefault((state, previous == START, *spellings), len(contexts))
        if number == len(contexts):
            contexts.append((state, previous))
        return number

    arcs = []
    for source, (state, previous) in enumerate(contexts):
        for number, (_, target, key, _, cost) in leaving[state]:
            if key == EPSILON:
                arcs.append(Arc(source, split_state(target, previous), EPSILON, EPSILON, cost))
            else:
                first = is_first and previous == START
                symbol = spelled_symbol(*split_piece(piece(previous, number)), first=first)
                arcs.append(Arc(source, split_state(target, key), symbol, key, cost))
    # Empty never beats real text, so the path of NULLs alone ends nowhere.
    ends = (
        n for n, (state, previous) in enumerate(contexts) if state in finals and previous != START
    )
    return ArcTable.of(arcs, dict.fromkeys(ends, 0.0))


def text_networks(segment: PreparedSegment) -> Parts:
    searches = segment.searches
    if not all(search.has_bins for search in searches):
        raise InputError("paraphrase lattices have no bins\nChoose another format with --to.")
    if segment.line:
        votes = sum(each.share for search in searches[:1] for each in search.pool.hypotheses)
        return [[[[(arc.input, votes)] for arc in spelled_line(segment.line).labelled()]]]
    return [_text_bins(search, not part) for part, search in enumerate(searches)]


def _text_bins(search: Search, is_first: bool) -> list[Bins]:
    """Return every bin unpruned, each word spelled as it is after the likeliest word before it."""
    pool, pruned = search.pool, search.aligned
    network = Network.of(pool, pruned.orders, pruned.placements, search.row_weights)
    piece, arcs = arc_speller(search, network), network.arcs.tolist()
    counts = (network.shares * sum(hypothesis.share for hypothesis in pool.hypotheses)).tolist()
    networks: list[Bins] = [[] for _ in network.orders]
    previous = [START] * len(networks)
    for (number, _), group in groupby(range(len(arcs)), lambda arc: arcs[arc][NETWORK:WORD]):
        ranked = sorted(group, key=lambda arc: -counts[arc])
        first = is_first and previous[number] == START
        symbols = (
            spelled_symbol(*split_piece(piece(previous[number], arc)), first=first)
            if arcs[arc][WORD]
            else EPSILON
            for arc in ranked
        )
        networks[number].append(
            [(symbol, counts[arc]) for symbol, arc in zip(symbols, ranked, strict=True)]
        )
        if word := arcs[ranked[0]][WORD]:
            previous[number] = pool.symbols[word]
    return networks


def spelled_line(tokens: Tokens) -> ArcTable:
    """Return the one path of a line, byte for byte."""
    arcs = [
        Arc(state, state + 1, spelled_symbol(*split_piece(piece), first=not state), key)
        for state, (piece, key) in enumerate(zip(tokens.pieces, tokens.keys, strict=True))
    ]
    if tokens.trailing:
        symbol = spelled_symbol(tokens.trailing, "", first=False)
        arcs.append(Arc(len(arcs), len(arcs) + 1, symbol, EPSILON))
    return ArcTable.of(arcs, {len(arcs): 0.0})
