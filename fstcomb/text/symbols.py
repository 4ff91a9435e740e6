r"""Text as OpenFst symbols, and back.

A symbol holds no white space and is never mistaken for a reserved one: ``<eps>`` in a user's text
is the symbol ``\<eps>``. Symbols are joined by spaces, but for those that start with ``GLUE``.
"""

import re
from collections.abc import Iterable

EPSILON = "<eps>"
GLUE = "￭"
CUT = "<cut>"
"""Stands between the parts of a long segment, on the output side of its automata."""
_RESERVED = frozenset({EPSILON, CUT, "<epsilon>", "<unk>", "<s>", "</s>"})
_UNSAFE = re.compile(rf"[\\\s\x00-\x1f\x7f\ud800-\udfff{GLUE}]")
_ESCAPE = re.compile(r"\\(?:([\\<])|u\{((?:10|[0-9a-f])?[0-9a-f]{1,4})\})")


def escape(word: str) -> str:
    if word.isalnum():
        return word
    if word.lower() in _RESERVED:
        return "\\" + word
    return _UNSAFE.sub(lambda m: "\\\\" if m[0] == "\\" else f"\\u{{{ord(m[0]):x}}}", word)


def unescape(symbol: str) -> str:
    if "\\" not in symbol:
        return symbol
    return _ESCAPE.sub(lambda m: m[1] or chr(int(m[2], 16)), symbol)


def spelled_symbol(space: str, word: str, *, first: bool) -> str:
    """Return the symbol that ``render`` turns into exactly ``space + word``."""
    if word and space == ("" if first else " "):
        return escape(word)
    return GLUE + escape(space + word)


def render(symbols: Iterable[str]) -> str:
    pieces: list[str] = []
    for symbol in symbols:
        if symbol.startswith(GLUE):
            pieces.append(unescape(symbol[1:]))
        else:
            pieces.append(" " * bool(pieces) + unescape(symbol))
    return "".join(pieces)
