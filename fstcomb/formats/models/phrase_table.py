"""Moses phrase tables, and the rule that every table and grammar is made of."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.annotations.pharaoh import Link, format_links, parse_links

PLAIN_LABEL = "X"
_LOG_ZERO = -100.0  # Where Moses floors a score.
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "apos": "'", "quot": '"', "bar": "|"}
_ENTITY = re.compile(rf"&(?:({'|'.join(_NAMED)})|#([0-9]{{1,5}}));")
_UNSAFE = re.compile(rf"[|\[\]\s]|(?={_ENTITY.pattern})&")
_BAR = re.compile(r"(?<!\S)\|\|\|(?!\S)")


class Gap(NamedTuple):
    """A nonterminal. The source side's gaps are numbered from 0, left to right."""

    label: str
    number: int


Symbols = tuple[str | Gap, ...]


class TranslationRule(NamedTuple):
    """A synchronous rule. One without gaps is a phrase pair."""

    source: Symbols
    target: Symbols
    scores: Mapping[str, float]
    """Probabilities are held as natural logarithms. Unnamed columns are ``tm0``, ``tm1``..."""
    links: tuple[Link, ...] = ()
    """Links between words, by their positions among all the symbols."""
    label: str = PLAIN_LABEL


def escape_word(word: str) -> str:
    """Write as entities, like Moses, just those characters that would be read as markup."""
    return _UNSAFE.sub(lambda m: "&amp;" if m[0] == "&" else f"&#{ord(m[0])};", word)


def unescape_word(field: str) -> str:
    return _ENTITY.sub(lambda m: _NAMED[m[1]] if m[1] else chr(int(m[2])), field)


def split_fields(line: str) -> list[str]:
    return [field.strip() for field in _BAR.split(line)]


def parse_phrase_pair(line: str, place: str) -> TranslationRule:
    fields = split_fields(line)
    if len(fields) < 3 or not fields[0]:
        raise InputError(
            f"{place}: this is not a rule\nWrite it as: source ||| target ||| probabilities"
        )
    source, target = (tuple(map(unescape_word, side.split())) for side in fields[:2])
    scores = {}
    for column, field in enumerate(fields[2].split()):
        if (probability := parse_score(field, place)) < 0:
            raise InputError(
                f"{place}: the score {field} is negative\n"
                "A Moses table holds probabilities, not their logarithms."
            )
        scores[f"tm{column}"] = math.log(probability) if probability else _LOG_ZERO
    # Old tables have counts, or links in brackets, in the fourth field.
    has_links = len(fields) > 3 and re.match(r"\d+-\d", fields[3])
    links = parse_rule_links(fields[3], source, target, place) if has_links else ()
    return TranslationRule(source, target, scores, links)


def parse_score(field: str, place: str) -> float:
    try:
        if abs(score := float(field)) < 1e30:
            return score
    except ValueError:
        pass
    raise InputError(f"{place}: {field!r} is not a score\nScores are finite numbers.")


def parse_rule_links(field: str, source: Symbols, target: Symbols, place: str) -> tuple[Link, ...]:
    links = parse_links(field, place).sure
    if any(i >= len(source) or j >= len(target) for i, j in links):
        raise InputError(f"{place}: a link lies outside the rule\nCount symbols from 0.")
    return links


def format_phrase_pair(rule: TranslationRule) -> str:
    source, target = (" ".join(escape_word(str(word)) for word in side) for side in rule[:2])
    return f"{source} ||| {target} ||| {format_probabilities(rule)} ||| {format_links(rule.links)}"


def format_probabilities(rule: TranslationRule) -> str:
    return " ".join(f"{math.exp(score):.6g}" for score in rule.scores.values())
