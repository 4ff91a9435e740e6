"""Lossless tokens, and the keys by which they match."""

import html
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import regex

from fstcomb.text.marks import PLACEHOLDER
from fstcomb.text.symbols import escape

OPEN_QUOTE, CLOSE_QUOTE = "“", "”"

_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}ーｰﾞﾟ]"
_LETTER = rf"[[\p{{L}}\p{{N}}\p{{M}}_\u200c\u200d\u00ad]--{_UNSPACED}]"
_URL_CHARACTER = rf"[[\p{{L}}\p{{N}}\p{{M}}_/\#=&%~+@$*\-]--{_UNSPACED}]"
_TOKEN = regex.compile(
    rf"""\s*+(?:
        [A-Za-z]++(?=\ |$)  # Most tokens, found without trying the rest.
      | (?:(?:https?|ftp)://|www\.)
          (?:[.,:;?!]*+(?:{_URL_CHARACTER}++|\({_URL_CHARACTER}*+\)))+
      | [\w.+\-&&\p{{ASCII}}]{{1,64}}+@[A-Za-z0-9\-]++(?:\.[A-Za-z0-9\-]++)+
      | (?:[@\#](?=\p{{L}}))?{_LETTER}++
          (?:(?:[\-‐‑'’ʼ´] | (?<=\d)[.,:/\u00a0\u202f](?=\d) | \.(?=\p{{Ll}})
              | (?<=\b\p{{Lu}})\.(?=\p{{Lu}}\b)){_LETTER}++)*
      | (?-x:{PLACEHOLDER.pattern})
      | &(?:[A-Za-z]{{2,8}}|\#\d{{1,7}}|\#x[0-9A-Fa-f]{{1,6}});
      | \.{{2,}}+ | -{{2,}}+ | \X
    )""",
    regex.VERBOSE | regex.VERSION1,
)
_IS_UNSPACED = regex.compile(_UNSPACED, regex.VERSION1)
_MOST_CACHED = 25_000
_FOLDED_MARKS = str.maketrans(
    dict.fromkeys("“”„‟«»「」〝〞", '"') | dict.fromkeys("‘’‚‛‹›ʼ´", "'") | {"‐": "-", "\xad": None}
)


class Tokens(NamedTuple):
    """A line cut into tokens, such that ``"".join(pieces) + trailing`` is the line."""

    pieces: list[str]
    """Each token as it was written, with the white space before it."""
    keys: list[str]
    """What tokens match by: OpenFst symbols that ignore case, Unicode form and quote style."""
    trailing: str


def tokenize(line: str) -> Tokens:
    body = line.rstrip()
    if body.isprintable() and not ("<" in body or "{" in body or "  " in " " + body):
        # Most lines are words between single spaces, and most words have been seen before.
        pieces: list[str] = []
        keys: list[str] = []
        for own_pieces, own_keys in map(_CHUNKS.__getitem__, body.split(" ")):
            pieces += own_pieces
            keys += own_keys
        pieces[:1] = [piece[1:] for piece in pieces[:1]]
    else:
        pieces, keys = _cut(body)
    if '"' in keys:
        _direct_quotes(pieces, keys)
    return Tokens(pieces, keys, line[len(body) :])


def split_piece(piece: str) -> tuple[str, str]:
    """Return a piece's white space and its word."""
    word = piece.lstrip() or piece[-1:]
    return piece[: len(piece) - len(word)], word


def is_placeholder(word: str) -> bool:
    return PLACEHOLDER.fullmatch(word) is not None


def is_unspaced(word: str) -> bool:
    """Tell whether a token is in a script that puts no spaces between words."""
    return _IS_UNSPACED.match(word) is not None


class _KeyCache(dict[str, str]):
    def __missing__(self, piece: str) -> str:
        if len(self) > _MOST_CACHED:
            self.clear()
        word = split_piece(piece)[1]
        if word[0] == "&":
            word = html.unescape(word) or word
        if not word[0].isalpha() and is_placeholder(word):
            folded = word  # To a program, {Name} is not {name}.
        elif word.isascii():
            folded = word.lower()
        else:
            folded = unicodedata.normalize("NFKC", word.translate(_FOLDED_MARKS) or word).lower()
        key = self[piece] = escape(folded)
        return key


class _ChunkCache(dict[str, tuple[list[str], list[str]]]):
    def __missing__(self, chunk: str) -> tuple[list[str], list[str]]:
        if len(self) > _MOST_CACHED:
            self.clear()
        tokens = _cut(" " + chunk)
        if len(chunk) < 40:
            self[chunk] = tokens
        return tokens


_KEYS, _CHUNKS = _KeyCache(), _ChunkCache()


def _cut(text: str) -> tuple[list[str], list[str]]:
    pieces = _TOKEN.findall(text)
    return pieces, list(map(_KEYS.__getitem__, pieces))


def _direct_quotes(pieces: Sequence[str], keys: list[str]) -> None:
    """Give each double quote the key of its direction, which its shape does not tell."""
    depth = 0
    for position in [i for i, key in enumerate(keys) if key == '"']:
        mark = pieces[position][-1]
        after = pieces[position + 1][0] if position + 1 < len(pieces) else " "
        free_left = position == 0 or pieces[position][0].isspace() or keys[position - 1] in "(["
        free_right = after.isspace() or after in ".,;:!?)]"
        if mark in "„「〝" or position == 0:
            opens = True
        elif mark in "」〞":
            opens = False
        elif free_left != free_right and not (depth and mark in '"”'):
            opens = free_left
        else:
            opens = not depth and position + 1 < len(pieces) and mark not in "”»"
        keys[position] = OPEN_QUOTE if opens else CLOSE_QUOTE
        depth = depth + 1 if opens else max(depth - 1, 0)
