"""Users' term lists and glossaries. Terms match whole tokens, as keys do: case is ignored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fstcomb.errors import InputError
from fstcomb.text.tokens import tokenize

Keys = tuple[str, ...]


class Terms:
    """Each term as a user wrote it, by its keys."""

    def __init__(self, terms: Iterable[str] = ()) -> None:
        self.written = {keys_of(term): term.strip() for term in terms}
        self._by_first_key = defaultdict(list)
        for keys in sorted(self.written, key=len, reverse=True):
            self._by_first_key[keys[0]].append(keys)

    def __bool__(self) -> bool:
        return bool(self.written)

    def within(self, vocabulary: Mapping[str, int]) -> Iterator[Keys]:
        """Yield the terms that these words could spell."""
        for key in vocabulary:
            for keys in self._by_first_key.get(key, ()):
                if all(word in vocabulary for word in keys):
                    yield keys

    def longest_in(self, keys: Sequence[str]) -> Iterator[Keys]:
        """Yield the terms of a sentence from left to right, but none inside a longer one."""
        covered = 0
        for start, key in enumerate(keys):
            for term in self._by_first_key.get(key, ()):
                if start + len(term) > covered and tuple(keys[start : start + len(term)]) == term:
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

    def required_by(self, source: str) -> list[dict[Keys, str]]:
        found = dict.fromkeys(self._sources.longest_in(tokenize(source).keys))
        return [self._targets[term] for term in found]


def keys_of(term: str) -> Keys:
    if not isinstance(term, str) or not term.strip():
        raise InputError(f"{term!r} is not a term\nGive each term as a string of one word or more.")
    return tuple(tokenize(term).keys)


def as_list(terms: str | Iterable[str]) -> list[str]:
    return [terms] if isinstance(terms, str) else list(terms)
