"""Lossless tokens, and the keys by which they match."""

import html
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import regex

from fstcomb.kernels import numbering
from fstcomb.text.marks import PLACEHOLDER
from fstcomb.text.spans import Span, is_message_head, is_selector, spans
from fstcomb.text.symbols import escape

OPEN_QUOTE, CLOSE_QUOTE = "“", "”"

_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}ーｰﾞﾟ]"
# Soft hyphen, zero-width space and joiners, direction marks, word joiner and byte order mark.
_INVISIBLE = r"\u00ad\u061c\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufeff"
_URL_CHARACTER = rf"[[\p{{L}}\p{{N}}\p{{M}}_/\#=&%~+@$*\-]--{_UNSPACED}]"
_IS_UNSPACED = regex.compile(_UNSPACED, regex.VERSION1)
_SPELLS_WORDS = regex.compile(
    r"[[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}\p{Katakana}ー]&&[\p{L}\p{M}]]",
    regex.VERSION1,
)
# The two joiners spell words in Arabic and Indic scripts, and make emoji. Elsewhere they are noise.
_IGNORED = regex.compile(
    rf"[[{_INVISIBLE}]--[\u200c\u200d]]"
    rf"|(?<![^\s\p{{Latin}}\p{{Greek}}\p{{Cyrillic}}\p{{Han}}\p{{N}}\p{{P}}\p{{ASCII}}{_INVISIBLE}])"
    r"[\u200c\u200d]",
    regex.VERSION1,
)
_BLANK = regex.compile(rf"[\s\x1c-\x1f{_INVISIBLE}]*+")
_SPACE = regex.compile(rf"(?:[{_INVISIBLE}]*+[\s\x1c-\x1f])*+")
_BLANK_END = regex.compile(_BLANK.pattern, regex.REVERSE)
_INVISIBLES = regex.compile(rf"[{_INVISIBLE}]*+")
_MOST_CACHED = 25_000
_STOPS = frozenset(".,;:!?")
_FOLDED_MARKS = str.maketrans(
    dict.fromkeys("“”„‟«»「」〝〞", '"') | dict.fromkeys("‘’‚‛‹›ʼ´", "'") | dict.fromkeys("‐−", "-")
)


class Tokens(NamedTuple):
    """A line cut into tokens, such that ``"".join(pieces) + trailing`` is the line."""

    pieces: list[str]
    """Each token as it was written, with the white space before it."""
    keys: list[str]
    """What tokens match by: OpenFst symbols that ignore case, Unicode form, quote style,
    invisible characters and the joints between subwords."""
    trailing: str


def tokenize(line: str) -> Tokens:
    body = line.rstrip()
    if not (is_printable := body.isprintable()):
        body = _without_blank_end(body)
    if whole := spans(body):
        pieces, keys = _cut_around(body, whole)
    elif is_printable and not ("<" in body or "{" in body or "  " in " " + body):
        # Most lines are words between single spaces, and most words have been seen before.
        pieces, keys = numbering.gather(body.split(" "), _CHUNKS)
        if pieces:
            pieces[0] = pieces[0][1:]
    else:
        pieces, keys = _cut(body)
    if '"' in keys:
        _direct_quotes(pieces, keys)
    return Tokens(pieces, keys, line[len(body) :])


def split_piece(piece: str) -> tuple[str, str]:
    """Return a piece's white space and its word."""
    word = piece.lstrip() or piece[-1:]
    if not word.isprintable() and (space := _SPACE.match(word)):
        word = word[space.end() :] or word[-1:]
    return piece[: len(piece) - len(word)], word


def visible(text: str) -> str:
    """Return the text without the invisible characters that are no part of its spelling."""
    return text if text.isprintable() else _IGNORED.sub("", text)


def is_blank(line: str) -> bool:
    return not line[:1].isalnum() and _BLANK.fullmatch(line) is not None


def is_placeholder(word: str) -> bool:
    return PLACEHOLDER.fullmatch(word) is not None


def is_unspaced(word: str) -> bool:
    """Tell whether a token is in a script that puts no spaces between words."""
    return not word.isascii() and _IS_UNSPACED.match(word) is not None


def spells_words(text: str) -> bool:
    """Tell whether a text has unspaced letters that, unlike Chinese ones, mean nothing alone."""
    return not text.isascii() and _SPELLS_WORDS.search(text) is not None


class _KeyCache(dict[str, str]):
    def __missing__(self, piece: str) -> str:
        if len(self) > _MOST_CACHED:
            self.clear()
        word = split_piece(piece)[1]
        word = visible(word) or word
        if word[0] == "&":
            word = html.unescape(word) or word
        if not word[0].isalpha() and is_placeholder(word):
            folded = word  # To a program, {Name} is not {name}.
        elif word.isascii():
            folded = word.lower()
        else:
            folded = unicodedata.normalize("NFKC", word.translate(_FOLDED_MARKS)).lower()
        key = self[piece] = escape(folded)
        return key


class _ChunkCache(dict[str, tuple[str, ...]]):
    """The pieces and keys, in turns, of what stands between two spaces."""

    def __missing__(self, chunk: str) -> tuple[str, ...]:
        if len(self) > _MOST_CACHED:
            self.clear()
        # A word in Latin letters, perhaps with a stop, needs no pattern.
        word = chunk[:-1] if chunk[-1:] in _STOPS else chunk
        if not (word.isalpha() and (word.isascii() or max(word) <= "ž")):
            tokens = tuple(chain.from_iterable(zip(*_cut(" " + chunk), strict=True)))
        elif word is chunk:
            tokens = " " + word, word.lower() if word.isascii() else _KEYS[word]
        else:
            tokens = *self[word], chunk[-1], chunk[-1]
        if len(chunk) < 40:
            self[chunk] = tokens
        return tokens


_KEYS, _CHUNKS = _KeyCache(), _ChunkCache()


@cache
def _token_pattern(is_printable: bool) -> regex.Pattern[str]:
    """Invisible characters join the token that they touch. Most text is cut faster without."""
    invisible, after = ("", "") if is_printable else (_INVISIBLE, _INVISIBLES.pattern)
    letter = rf"[[\p{{L}}\p{{N}}\p{{M}}_{invisible}]--{_UNSPACED}]"
    return regex.compile(
        rf"""[\s{invisible}]*+(?:
            [A-Za-z]++(?=\ |$)  # Most tokens, found without trying the rest.
          | (?:(?:https?|ftp)://|www\.)
              (?:[.,:;?!]*+(?:{_URL_CHARACTER}++|\({_URL_CHARACTER}*+\)))+
          | [\w.+\-&&\p{{ASCII}}]{{1,64}}+@[A-Za-z0-9\-]++(?:\.[A-Za-z0-9\-]++)+
          | (?:[@\#](?=\p{{L}}))?{letter}++
              (?:(?:[\-‐‑'’ʼ´] | (?<=\d)[.,:/\u00a0\u202f](?=\d) | \.(?=\p{{Ll}})
                  | (?<=\b\p{{Lu}})\.(?=\p{{Lu}}\b)){letter}++)*
          | (?-x:{PLACEHOLDER.pattern})
          | &(?:[A-Za-z]{{2,8}}|\#\d{{1,7}}|\#x[0-9A-Fa-f]{{1,6}});
          | \.{{2,}}+ | -{{2,}}+ | \X
        ){after}""",
        regex.VERBOSE | regex.VERSION1,
    )


def _cut(text: str) -> tuple[list[str], list[str]]:
    pieces = _token_pattern(text.isprintable()).findall(text)
    return pieces, list(map(_KEYS.__getitem__, pieces))


def _without_blank_end(text: str) -> str:
    """Invisible characters stay only where they touch the last token."""
    blank = _BLANK_END.match(text)
    touching = _INVISIBLES.match(text, blank.start()) if blank and blank.start() else None
    return text[: touching.end()] if touching else ""


def _cut_around(text: str, whole: Sequence[Span]) -> tuple[list[str], list[str]]:
    pieces: list[str] = []
    keys: list[str] = []
    done = 0
    for start, end, word in [*whole, (len(text), len(text), "")]:
        before = _without_blank_end(text[done:start])
        own_pieces, own_keys = _cut(before)
        pieces += own_pieces
        keys += own_keys
        done += len(before)
        if word and not is_blank(word):
            pieces.append(text[done:end])
            keys.append(escape(word) if is_message_head(word) or is_selector(word) else _KEYS[word])
            done = end
    if done < len(text) and pieces:
        pieces[-1] += text[done:]
    return (pieces, keys) if pieces else _cut(text)


def _direct_quotes(pieces: Sequence[str], keys: list[str]) -> None:
    """Give each double quote the key of its direction, which its shape does not tell."""
    depth = 0
    for position in [i for i, key in enumerate(keys) if key == '"']:
        mark = visible(pieces[position])[-1]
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
