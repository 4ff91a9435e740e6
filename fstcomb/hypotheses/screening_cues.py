"""What a text shows by itself: its words, its language, and the phrases of a chatty model."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Any

from fstcomb.resources import resource

Stems = frozenset[str]
_STEM = 5
_SURE_WORDS = 3


@cache
def _grammar() -> dict[str, Any]:
    return tomllib.loads(resource("grammars/screening.toml").read_text("utf-8"))


@cache
def cue(name: str) -> re.Pattern[str]:
    """Return a pattern of grammars/screening.toml. It matches lower case."""
    return re.compile(_grammar()["cues"][name])


def stems(keys: Iterable[str]) -> Stems:
    return frozenset([key[:_STEM] for key in keys if key[0].isalnum()])


def width(text: str) -> int:
    """Return a length that is about the same in any language: a Chinese character counts thrice."""
    return len(text) if text.isascii() else len(text) + 2 * sum(c >= "\u3000" for c in text)


def declines(text: str) -> bool:
    opening = text[:200].lower()
    return bool(cue("service").search(opening) and cue("inability").search(opening))


def script_of(keys: Iterable[str]) -> str | None:
    """Return the script of nearly all the words, if there are enough to tell."""
    counts = Counter(_script(key[0]) for key in keys if key.isalpha())
    if counts["HIRAGANA"] + counts["KATAKANA"] > counts["CJK"] / 5:
        counts["HIRAGANA"] += counts.pop("KATAKANA", 0) + counts.pop("CJK", 0)
    script, count = max(counts.items(), key=lambda item: item[1], default=("", 0))
    return script if count >= max(_SURE_WORDS, 0.8 * counts.total()) else None


@cache
def _script(letter: str) -> str:
    return re.split("[ -]", unicodedata.name(letter, ""))[0]


@cache
def _common_words() -> dict[str, frozenset[str]]:
    return {code: frozenset(words.split()) for code, words in _grammar()["common_words"].items()}


def language_of(keys: list[str]) -> str | None:
    """Return a language's code if its commonest words clearly lead, or else a script's name."""
    written = set(keys)
    counts = sorted((len(words & written), code) for code, words in _common_words().items())
    (second, _), (most, code) = counts[-2:]
    if most >= _SURE_WORDS and most > second:
        return code
    return None if (script := script_of(keys)) == "LATIN" else script


def is_in(keys: list[str], language: str) -> bool | None:
    """Tell whether a text is in a language or script. None if it does not show."""
    scripts = [name for name, codes in _grammar()["scripts"].items() if language in codes.split()]
    if not scripts and language.isupper():
        scripts = [language]
    if not scripts and language not in _common_words():
        return None
    script = script_of(keys)
    if script and script not in (scripts or ["LATIN"]):
        return False
    if language not in _common_words():
        return True if script else None
    found = language_of(keys)
    if found not in _common_words():
        return None
    if found == language:
        return True
    written = set(keys)
    own, other = (len(_common_words()[code] & written) for code in (language, found))
    return False if other >= 2 * own + 1 else None
