"""Where one hypothesis ends its sentences, in any script. In doubt, it does not."""

import tomllib
from bisect import bisect_right
from functools import lru_cache

import regex

from fstcomb.kernels import numbering
from fstcomb.resources import resource
from fstcomb.text.marks import OPENER_OF, PAIRS, TAG
from fstcomb.text.spans import is_message_head, is_selector
from fstcomb.text.symbols import unescape
from fstcomb.text.tokens import OPEN_QUOTE, Tokens, is_unspaced

GRAMMAR = tomllib.loads(resource("grammars/sentences.toml").read_text("utf-8"))

_ABBREVIATIONS = frozenset(GRAMMAR["abbreviations"].split())
# Unicode leaves out the ellipsis, the Greek question mark, and the stops of Tibetan and Khmer.
_TERMINAL = regex.compile(r"[\p{Sentence_Terminal}…\u037e།។៕]+")
_OPENING = regex.compile(r"[\p{L}\p{N}\p{S}\p{Ps}\p{Pi}¿¡@#*\-–—'\\]")
_SHORTENED = regex.compile(r"\pL\pM?|\d\d?|\p{Lu}\p{Ll}\p{Ll}?|(?i:[b-df-hj-np-tv-xz]+)|.*\pL\..*")
_OPENS, _CLOSES, _ENDS = range(1, 4)


def sentence_ends(tokens: Tokens) -> list[int]:
    """Return the gaps between sentences, but none inside brackets or a pair of tags."""
    pieces, keys, _ = tokens
    ends: list[int] = []
    opened: list[tuple[str, int]] = []
    has_lines = "\n" in "".join(pieces)
    for at in range(len(keys)) if has_lines else numbering.marks(keys):
        if has_lines and at and "\n" in pieces[at] and at not in ends[-1:]:
            ends.append(at)
        if not (role := _role(keys[at])):
            continue
        if role[0] == _OPENS:
            opened.append((role[1], at))
        elif role[0] == _ENDS:
            ends += _end_after(tokens, at) if at + 1 < len(keys) else ()
        elif opened and role[1] in dict(opened[-9:]):
            while (opener := opened.pop())[0] != role[1]:
                pass
            if role[1] != OPEN_QUOTE:
                del ends[bisect_right(ends, opener[1]) : bisect_right(ends, at)]
    return ends


@lru_cache(100_000)
def _role(key: str) -> tuple[int, str] | None:
    if key in PAIRS or key in OPENER_OF:
        return (_OPENS, key) if key in PAIRS else (_CLOSES, OPENER_OF[key])
    if is_message_head(key) or is_selector(key):
        return _OPENS, "{"
    if tag := TAG.fullmatch(unescape(key)):
        return _CLOSES if tag[1] else _OPENS, tag[2]
    return (_ENDS, key) if _TERMINAL.fullmatch(key) else None


def _end_after(tokens: Tokens, stop: int) -> list[int]:
    """Return the gap after a stop and what it closes, if a sentence starts there."""
    pieces, keys, _ = tokens
    gap = stop + 1
    while gap < len(keys) and not keys[gap].isalpha() and _trails(pieces[gap], keys[gap]):
        gap += 1
    if not stop or gap == len(keys) or not (keys[gap].isalpha() or _OPENING.match(keys[gap])):
        return []
    word = pieces[gap].lstrip()
    is_spaced = word != pieces[gap] or not pieces[stop].isascii() or is_unspaced(keys[gap])
    if not is_spaced or (word[0].islower() and not _lacks_capitals(pieces)):
        return []
    before = pieces[stop - 1].lstrip()
    if keys[stop] == "." and gap == stop + 1 and before[-1:].isalnum() and not is_unspaced(before):
        if keys[stop - 1] in _ABBREVIATIONS:
            return []
        # A capital proves little after what may be an initial or an ordinal, unless the same
        # hypothesis writes that word small elsewhere.
        if _looks_shortened(before):
            nearby = pieces[max(gap - 300, 0) : gap + 300]
            return [gap] if word[0].isupper() and f" {keys[gap]}" in nearby else []
    return [gap]


def may_be_shortened(tokens: Tokens, stop: int) -> bool:
    """Tell whether the dot at this place may be that of an abbreviation or an ordinal."""
    word = tokens.pieces[stop - 1].lstrip()
    return tokens.keys[stop - 1] in _ABBREVIATIONS or _looks_shortened(word)


@lru_cache(1000)
def _looks_shortened(word: str) -> bool:
    return _SHORTENED.fullmatch(word) is not None


def _trails(piece: str, key: str) -> bool:
    role = _role(key)
    return (role is not None and role[0] == _CLOSES) or (key in "'*" and not piece[0].isspace())


def _lacks_capitals(pieces: list[str]) -> bool:
    return "".join(pieces[:50]).islower()
