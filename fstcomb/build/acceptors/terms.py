"""Users' term lists and glossaries. Terms match whole tokens, as keys do: case is ignored.

Where the language is known, a term's inflected forms match too.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, product

from fstcomb.build.acceptors.inflections import bases_of, is_form, possible_terms
from fstcomb.errors import InputError
from fstcomb.text.tokens import is_blank, tokenize

Keys = tuple[str, ...]
_MOST_SPELLINGS = 2000


class Terms:
    """Each term as a user wrote it, by its keys."""

    def __init__(self, terms: Iterable[str] = ()) -> None:
        self.written = {keys_of(term): term.strip() for term in terms}
        self._by_first_key = defaultdict(list)
        self._first_keys: dict[str, list[str]] = {}
        for keys in sorted(self.written, key=len, reverse=True):
            self._by_first_key[keys[0]].append(keys)

    def __bool__(self) -> bool:
        return bool(self.written)

    def within(self, vocabulary: Mapping[str, int], lang: str | None = None) -> Iterator[Keys]:
        """Yield the terms that these words could spell."""
        firsts: Iterable[str] = vocabulary
        if lang:
            bases = (base for key in vocabulary for base in bases_of(key, lang))
            firsts = dict.fromkeys(
                key for base in bases for key in self._by_base(lang).get(base, ())
            )
        for key in firsts:
            for keys in self._by_first_key.get(key, ()):
                if spellings(keys, vocabulary, lang):
                    yield keys

    def _by_base(self, lang: str) -> dict[str, list[str]]:
        if not self._first_keys:
            for key in self._by_first_key:
                for base in bases_of(key, lang):
                    self._first_keys.setdefault(base, []).append(key)
        return self._first_keys

    def longest_in(self, keys: Sequence[str], *, inflected: bool = False) -> Iterator[Keys]:
        """Yield the terms of a sentence from left to right, but none inside a longer one."""
        covered = 0
        for start, key in enumerate(keys):
            firsts = possible_terms(key) if inflected else [key]
            terms = [term for first in firsts for term in self._by_first_key.get(first, ())]
            for term in sorted(terms, key=len, reverse=True):
                words = tuple(keys[start : start + len(term)])
                is_there = words == term or (
                    inflected
                    and len(words) == len(term)
                    and all(own in possible_terms(w) for w, own in zip(words, term, strict=True))
                )
                if start + len(term) > covered and is_there:
                    covered = start + len(term)
                    yield term


class Glossary:
    """Source terms, each with the translations of which one is required."""

    def __init__(self, entries: Mapping[str, str | Sequence[str]]) -> None:
        self._sources = Terms(entries)
        self._targets: dict[Keys, dict[Keys, str]] = defaultdict(dict)
        for source, targets in entries.items():
            self._targets[keys_of(source)] |= Terms(as_list(targets)).written

    def __bool__(self) -> bool:
        return bool(self._sources)

    def required_by(self, source: str, *, inflected: bool = False) -> list[dict[Keys, str]]:
        found = dict.fromkeys(self._sources.longest_in(tokenize(source).keys, inflected=inflected))
        return [self._targets[term] for term in found]


def spellings(term: Keys, vocabulary: Mapping[str, int], lang: str | None) -> list[Keys]:
    """Return the ways in which these words could spell a term."""
    if not lang:
        return [term] * all(key in vocabulary for key in term)
    forms = ([word for word in vocabulary if is_form(word, key, lang)] for key in term)
    return list(islice(product(*forms), _MOST_SPELLINGS))


def keys_of(term: str) -> Keys:
    if not isinstance(term, str) or is_blank(term):
        raise InputError(f"{term!r} is not a term\nGive each term as a string of one word or more.")
    return tuple(tokenize(term).keys)


def as_list(terms: str | Iterable[str]) -> list[str]:
    return [terms] if isinstance(terms, str) else list(terms)
