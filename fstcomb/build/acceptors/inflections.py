"""Which words are forms of a term's words."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec

from fstcomb.align.likeness import stems
from fstcomb.errors import missing_extra, warn
from fstcomb.text.languages import language_code

_LONGEST_ENDING, _SHORTEST_STEM = 3, 3
_PARTICLES = re.compile(
    "들?(?:[이가을를의와과]|(?:에서?|에게|으?로|부터|까지|보다|처럼)?[은는도만]?)"
)


def check_lemmas() -> None:
    if not find_spec("simplemma"):
        error = missing_extra("terms match by their stems alone: lemmas need simplemma", "l10n")
        warn(str(error).replace("\n", ". "))


def is_form(word: str, term: str, lang: str) -> bool:
    """Go by the dictionary, which tells Ordner from ordnen, or by stems for words that it lacks."""
    if word == term or not (word[0].isalpha() and term[0].isalpha()):
        return word == term
    if term in _without_particle(word):
        return True
    own, wanted = _lemmas(word, lang), _lemmas(term, lang)
    if own and wanted:
        return term in own or not own.isdisjoint(wanted)
    return term in own or not set(stems(lang)(word)).isdisjoint(stems(lang)(term))


def bases_of(word: str, lang: str) -> list[str]:
    """Return what a word has in common with any of its forms, to look it up by."""
    return [
        word,
        *_without_particle(word),
        *sorted(_lemmas(word, lang)),
        *map(str, stems(lang)(word)),
    ]


def possible_terms(word: str) -> list[str]:
    """Guess a source word's bases in any language: without an ending, or with a vowel for it.

    >>> {"city", "citi"} < set(possible_terms("cities"))
    True
    """
    sizes = range(len(word) - 1, max(len(word) - _LONGEST_ENDING, _SHORTEST_STEM) - 1, -1)
    return [word, *(word[:size] + vowel for size in sizes for vowel in ("", *"aeoyаяоеьй"))]


def _without_particle(word: str) -> list[str]:
    """Korean writes its particles on to the noun."""
    if not "가" <= word[-1] <= "힣":
        return []
    return [word[:size] for size in range(1, len(word)) if _PARTICLES.fullmatch(word, size)]


@lru_cache(100_000)
def _lemmas(word: str, lang: str) -> frozenset[str]:
    """Keys have lost their case, by which a German noun is looked up."""
    found = map(_dictionary(lang), (word, word.capitalize()))
    return frozenset(lemma.lower() for lemma in found if lemma)


@cache
def _dictionary(lang: str) -> Callable[[str], str | None]:
    with suppress(ImportError, ValueError):
        from simplemma import is_known, lemmatize

        code = language_code(lang) or lang
        code = {"no": "nb", "hr": "hbs", "sr": "hbs", "bs": "hbs"}.get(code, code)
        is_known("a", code)
        return lambda word: lemmatize(word, code) if is_known(word, code) else None
    return lambda word: None
