"""One text, cut into words by another engine and by our translator."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from fstcomb.formats.translations.markup import NOT_IN_XML
from fstcomb.text.symbols import unescape
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE, tokenize
from fstcomb.translation.model import TranslationModel

_REWRITTEN = str.maketrans(f"{OPEN_QUOTE}{CLOSE_QUOTE}。、", '"".,')


class Wording(NamedTuple):
    words: tuple[str, ...]
    """As the translator knows them."""
    forms: tuple[str, ...]
    """As they were written."""

    @classmethod
    def of_source(cls, model: TranslationModel, line: str) -> "Wording":
        pairs = model.source.read(line, model.store.numbers)
        return cls(tuple(word for word, _ in pairs), tuple(form for _, form in pairs))

    @classmethod
    def of_target(cls, model: TranslationModel, line: str) -> "Wording":
        """An unknown word loses its case too, so that the systems agree on it."""
        pairs = model.target.read(line, model.store.numbers)
        words = [word for word, _ in pairs] if model.target.tokenized else model.target.split(line)
        return cls(tuple(words), tuple(form for _, form in pairs))

    def boundaries(self, pieces: Sequence[str]) -> list[int] | None:
        """Return the word at which each piece of the same text starts, and then the end.

        A word goes with the piece that has its first letter. None means that the texts differ.
        """
        theirs = [piece.split() for piece in pieces]
        if tuple(word for piece in theirs for word in piece) in self:
            return [0, *accumulate(map(len, theirs))]
        other = ["".join(map(_letters, piece)) for piece in theirs]
        spellings = (list(map(_letters, spelling)) for spelling in self)
        if (own := next((s for s in spellings if "".join(s) == "".join(other)), None)) is None:
            return None
        starts = [0, *accumulate(map(len, own))][:-1]
        return [0, *(bisect_left(starts, n) for n in accumulate(map(len, other[:-1]))), len(own)]


@lru_cache(100_000)
def _letters(word: str) -> str:
    """Fold case, entities and Unicode form."""
    keys = tokenize(NOT_IN_XML.sub("\ufffd", word)).keys
    return "".join("".join(map(unescape, keys)).casefold().translate(_REWRITTEN).split())
