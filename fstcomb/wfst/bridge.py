"""Composition of words with characters, through a lexicon that spells the words."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

import numpy as np

from fstcomb.text.symbols import CUT, EPSILON, GLUE, render
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE, is_unspaced, tokenize
from fstcomb.wfst.arcs import INPUT, OUTPUT, SOURCE, TARGET, ArcTable
from fstcomb.wfst.labels import BYTES, CODE_POINTS, Characters, Numbers

Spelling = tuple[int, int, int, str, float]
"""The state before a label, the state after it, the label, its text, and a cost."""
Compose = Callable[[ArcTable, ArcTable], ArcTable]
_QUOTES = (OPEN_QUOTE, CLOSE_QUOTE)


def lexicon(
    spellings: Iterable[Spelling], finals: Collection[int], symbols: Sequence[str], text: Characters
) -> ArcTable:
    """Return the transducer from labels to their text. No given state is past the last final."""
    arcs, costs, states = [], [], max(finals) + 1
    for source, target, label, spelled, cost in spellings:
        codes = text.of(spelled) or [0]
        path = [source, *range(states, states + len(codes) - 1), target]
        states += len(codes) - 1
        for step, code in enumerate(codes):
            arcs.append((path[step], path[step + 1], 0 if step else label, code))
            costs.append(0 if step else cost)
    table = ArcTable.unweighted(arcs, [s in finals for s in range(states)], symbols, text)
    return table._replace(costs=np.array(costs, np.float32))


def composed(left: ArcTable, right: ArcTable, compose: Compose) -> ArcTable:
    """Compose where characters meet words, or characters of the other kind."""
    if isinstance(left.output_symbols, Characters):
        if isinstance(right.input_symbols, Characters):
            writes_bytes = left.output_symbols.kind == BYTES
            return compose(compose(left, _transcoder(left, right, writes_bytes)), _stated(right))
        return compose(left, _reader(right, left.output_symbols, left.input_symbols, compose))
    assert isinstance(right.input_symbols, Characters)
    # Each arc writes the number of its pair of labels, since its text may be on either side.
    pairs, numbers = np.unique(left.arcs[:, INPUT:], axis=0, return_inverse=True)
    texts = [_written(left.input_symbols[i], left.output_symbols[o]) for i, o in pairs.tolist()]
    arcs, symbols = left.arcs.copy(), Numbers(len(pairs) + 1)
    arcs[:, OUTPUT] = np.where(arcs[:, INPUT:].any(axis=1), numbers.ravel() + 1, 0)
    spellings = (each for label, text in enumerate(texts, 1) for each in _spaced(label, text))
    grammar = compose(lexicon(spellings, (0, 1), symbols, right.input_symbols), right)
    outputs = _stated(right).output_symbols
    if _is_acceptor(right):  # It changes nothing, so the words go on to the next operand.
        grammar.arcs[:, OUTPUT] = np.append(0, pairs[:, 1])[grammar.arcs[:, INPUT]]
        outputs = left.output_symbols
    numbered = left._replace(arcs=arcs, output_symbols=symbols)
    return compose(numbered, grammar._replace(output_symbols=outputs))


def _transcoder(left: ArcTable, right: ArcTable, writes_bytes: bool) -> ArcTable:
    """Return UTF-8's map between code points and bytes, for the characters that can meet."""
    written, read = (
        set(np.unique(a).tolist()) for a in (left.arcs[:, OUTPUT], right.arcs[:, INPUT])
    )
    codes, known = (read, written) if writes_bytes else (written, read)
    utf8, points = (
        Characters(BYTES, 256, True),
        Characters(CODE_POINTS, max(codes, default=0) + 1, True),
    )
    spellings = [(0, 0, n, chr(n), 0.0) for n in sorted(codes) if n and known >= {*utf8.of(chr(n))}]
    table = lexicon(spellings, [0], points, utf8)
    return _inverse(table) if writes_bytes else table


def _stated(grammar: ArcTable) -> ArcTable:
    """Once a grammar has read text, what it writes is text too, and no mere guess."""
    if not isinstance(text := grammar.output_symbols, Characters):
        return grammar
    return grammar._replace(output_symbols=Characters(text.kind, len(text), is_stated=True))


def _inverse(table: ArcTable) -> ArcTable:
    return table._replace(
        arcs=np.ascontiguousarray(table.arcs[:, [SOURCE, TARGET, OUTPUT, INPUT]]),
        input_symbols=table.output_symbols,
        output_symbols=table.input_symbols,
    )


def _is_acceptor(table: ArcTable) -> bool:
    same = np.array_equal(table.arcs[:, INPUT], table.arcs[:, OUTPUT])
    return same and isinstance(table.output_symbols, Characters)


def _written(upper: str, lower: str) -> str | None:
    """Return an arc's output, but in its input's case and spacing if it is the same word."""
    if lower in (EPSILON, CUT):
        return upper if upper.startswith(GLUE) and render([upper]).isspace() else None
    if upper != EPSILON:
        keys, own = (tokenize(render([symbol])).keys for symbol in (upper, lower))
        is_key = lower == lower.lower() or keys == [lower]
        if lower == "<unk>" or (is_key and keys == own) or (lower in _QUOTES and len(keys) == 1):
            return upper
    return lower


def _spaced(label: int, symbol: str | None) -> Iterator[Spelling]:
    """In state 0 nothing has been written yet, so a word needs no space."""
    if symbol is None:
        yield from ((state, state, label, "", 0.0) for state in (0, 1))
    else:
        yield 0, 1, label, render([symbol]), 0.0
        yield 1, 1, label, render([GLUE, symbol]), 0.0


def _reader(words: ArcTable, text: Characters, origin: Sequence[str], compose: Compose) -> ArcTable:
    """Make an FST of words read text, which was written from the ``origin`` symbols.

    A key also matches with capitals or as one of those spells it, and a mark matches unspaced.
    """
    forms, spaces = _habits(() if isinstance(origin, Numbers) else origin[1:])
    spellings: list[Spelling] = [(s, 2, 0, space, 0.0) for space in spaces for s in range(3)]
    known = set(words.input_symbols).difference(_QUOTES)  # German closes a quote with “.
    for label in np.unique(words.arcs[:, INPUT]).tolist():
        symbol = words.input_symbols[label]
        if not label or symbol == CUT:
            spellings += _spaced(label, None) if label else ()
        elif symbol.startswith(GLUE):
            spellings += ((s, 2, label, render([symbol]), 0.0) for s in range(3))
        else:
            spellings += _readings(label, render([symbol]), forms[symbol], known)
    spellings += [(2, 2, *spelling[2:]) for spelling in spellings if not spelling[3]]
    return compose(_inverse(lexicon(spellings, range(3), words.input_symbols, text)), words)


def _habits(symbols: Iterable[str]) -> tuple[dict[str, list[str]], list[str]]:
    """Return how these symbols spell each key, and their white space that is no plain gap."""
    forms, spaces = defaultdict(list), set()
    for symbol in symbols:
        word = (piece := render([symbol])).lstrip()
        spaces.add(piece[: len(piece) - len(word)])
        if len(keys := tokenize(word).keys) == 1:
            for key in _QUOTES if keys[0] in _QUOTES else keys:
                forms[key].append(word)
    return forms, sorted(spaces - {""})


def _readings(
    label: int, word: str, written: Iterable[str], symbols: Collection[str]
) -> Iterator[Spelling]:
    """State 0 is the start, 1 follows a letter or a digit, and 2 anything else."""
    forms = (word.capitalize(), word.upper()) if word.islower() else ('"',) * (word in _QUOTES)
    after = 1 if word[-1:].isalnum() and not is_unspaced(word[-1]) else 2
    clings = not word[:1].isalnum() or is_unspaced(word)
    others = (form for form in (*forms, *written) if form not in symbols)
    for form in dict.fromkeys([word, *others]):
        yield from ((state, after, label, " " + form, 0.0) for state in (1, 2))
        yield from ((state, after, label, form, 0.0) for state in ((0, 1, 2) if clings else (0, 2)))
