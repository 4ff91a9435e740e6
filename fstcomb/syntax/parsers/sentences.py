"""Where a line's sentences start."""

from collections.abc import Sequence
from itertools import pairwise

import regex

# Parsers slow down sharply on longer ones, and their trees would be too deep to recurse over.
_MAX_WORDS = 120
_ENDS = regex.compile(r"[.!?…。！？]+")
_CLOSES = regex.compile(r"""[\p{Pe}\p{Pf}"']+""")
_ABBREVIATED = regex.compile(r"Mrs?|Ms|Dr|Prof|St|(?:\p{Lu}\.)*\p{Lu}")
_OPENS = regex.compile(r"[\p{Lu}\p{Lo}\p{Ps}\p{Pi}]")


def sentence_spans(words: Sequence[str]) -> list[tuple[int, int]]:
    """Cut after each full stop, but for one after a title or an initial, or before lower case."""
    starts, ended = [0], False
    for position, word in enumerate(words):
        if (ended and _OPENS.match(word)) or position - starts[-1] == _MAX_WORDS:
            starts.append(position)
        ended = bool(_ENDS.fullmatch(word) or (ended and _CLOSES.fullmatch(word)))
        if word == "." and _ABBREVIATED.fullmatch(words[position - 1]):
            ended = False
    return list(pairwise([*starts, len(words)]))
