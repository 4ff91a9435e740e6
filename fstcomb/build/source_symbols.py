"""The symbols that pass from a reordering acceptor to a phrase transducer."""

import re
from collections.abc import Sequence

from fstcomb.text.symbols import escape

_SOURCE_SYMBOL = re.compile(r"(?:\d+|end):")


def positioned(words: Sequence[str]) -> list[str]:
    """Give each word its position, as in ``3:maison``, so that a phrase reads only neighbours."""
    return [f"{position}:{escape(word)}" for position, word in enumerate(words)]


def phrase_end(target: Sequence[str]) -> str:
    """Name a phrase's last target word, on which a BTG's orientation costs depend."""
    return "end:" + "".join(map(escape, target[-1:]))


def reads_source(symbols: Sequence[str]) -> bool:
    is_first = len(symbols) > 1 and symbols[1].startswith("0:")
    return is_first and all(map(_SOURCE_SYMBOL.match, symbols[1:]))
