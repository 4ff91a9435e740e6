"""What a language's written and spoken forms have in common, by rules or from text2num."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

import regex

from fstcomb.methods.vote.rewriting import NUMBER, Rewriter
from fstcomb.resources import resource

Change = tuple[int, int, tuple[str, ...]]
"""The start and end of a run of atoms, and the words that it becomes."""

_NAMES = {
    "danish": "da",
    "dutch": "nl",
    "english": "en",
    "french": "fr",
    "german": "de",
    "italian": "it",
    "portuguese": "pt",
    "spanish": "es",
}
_JOINERS = regex.compile(r"(?<=\w)[\-‑](?=\w)|(?<=\b\p{L})\.(?=\p{L}\b)")
_ATOM = regex.compile(r"[0-9]+(?:[.,:][0-9]+)*|'?[^0-9']+|'")
_THOUSANDS = regex.compile(r"(?<=\d)(?:[.,]|\\u\{20\})(?=\d{3}(?!\d))")
_NUMERIC = regex.compile(r"[\p{N}\p{Sc}%‰°]")
_DOTTED_I = "İ".lower()
_RUN = re.compile("r{0,3}C[rC]{0,40}")


class Language:
    """With no language, only hyphens and the dots between letters are set aside."""

    fillers: frozenset[str] = frozenset()
    units: frozenset[str] = frozenset()
    assents: frozenset[str] = frozenset()
    abbreviations: frozenset[str] = frozenset()
    capitalised: frozenset[str] = frozenset()
    number_words: frozenset[str] = frozenset()
    """Empty unless every word that may belong to a number is known."""

    def atoms(self, key: str) -> tuple[str, ...]:
        """Cut a token into the smallest parts that a rule may read."""
        return tuple(_JOINERS.split(key))

    def changes(self, atoms: Sequence[str]) -> Iterator[Change]:
        """Yield what is to be rewritten, in order. An empty atom is punctuation."""
        return iter(())

    def is_numeric(self, word: str) -> bool:
        return word in self.number_words or _NUMERIC.search(word) is not None

    def capital(self, word: str) -> str:
        return word[0].title() + word[1:]


class _Turkic(Language):
    """The capital of i has a dot."""

    def atoms(self, key: str) -> tuple[str, ...]:
        return super().atoms(key.replace(_DOTTED_I, "i"))

    def capital(self, word: str) -> str:
        return super().capital(regex.sub(f"^({_DOTTED_I}|i)", "İ", word))


class _Ruled(Language):
    def __init__(self, text: str) -> None:
        grammar = tomllib.loads(text)
        self.fillers = frozenset(grammar["fillers"])
        self.units, self.assents = (frozenset(grammar.get(k, ())) for k in ("units", "assents"))
        self.abbreviations = frozenset(grammar["abbreviations"])
        self.capitalised = frozenset(grammar["capitalised"])
        self.number_words = frozenset(grammar["number_words"])
        self._rewriter = Rewriter(grammar["rules"], self.number_words)
        self._role = lru_cache(100_000)(self._role_of)
        self._rewritten = lru_cache(100_000)(self._changes_in)

    def atoms(self, key: str) -> tuple[str, ...]:
        if key.startswith("\\") or not key[0].isalnum():
            return (key,)
        return tuple(atom for part in super().atoms(key) for atom in _ATOM.findall(part))

    def changes(self, atoms: Sequence[str]) -> Iterator[Change]:
        roles = "".join(map(self._role, atoms))
        # Most words cannot change, so only the runs that can are composed with the rules.
        for run in _RUN.finditer(roles):
            first = run.start()
            for start, end, words in self._rewritten(tuple(atoms[first : run.end()])):
                yield first + start, first + end, words

    def _role_of(self, atom: str) -> str:
        """Return C if it sets off a change, r if a rule merely reads it, and else a dash."""
        if not all(symbol in self._rewriter.vocabulary for symbol in _symbols(atom)):
            return "-"
        is_passive = atom.isalpha() and atom not in self.number_words
        return "r" if is_passive and not self._changes_in((atom,)) else "C"

    def _changes_in(self, atoms: tuple[str, ...]) -> list[Change]:
        spelled = list(map(_symbols, atoms))
        atom_at = {at: n for n, at in enumerate(accumulate(map(len, spelled), initial=0))}
        changes, start, position = [], 0, 0
        words: tuple[str, ...] = ()
        for rewrite in self._rewriter([symbol for symbols in spelled for symbol in symbols]):
            position, words = position + rewrite.length, words + rewrite.words
            if (end := atom_at.get(position)) is not None:
                if words != atoms[start:end] and words:
                    changes.append((start, end, words))
                start, words = end, ()
        return changes


def _symbols(atom: str) -> list[str]:
    if not atom[:1].isdigit():
        return [atom]
    hours, *minutes = atom.replace(",", "").split(":")
    return [NUMBER, *hours, *(symbol for part in minutes for symbol in ("colon", NUMBER, *part))]


class _Word(NamedTuple):
    """A token, as text2num takes it."""

    atom: str

    def text(self) -> str:
        return self.atom or "."

    def nt_separated(self, previous: "_Word") -> bool:
        return False

    def not_a_number_part(self) -> bool:
        return False


class _Counted(Language):
    def __init__(self, code: str) -> None:
        self._code = code

    def atoms(self, key: str) -> tuple[str, ...]:
        return super().atoms(_THOUSANDS.sub("", key))

    def changes(self, atoms: Sequence[str]) -> Iterator[Change]:
        from text_to_num import find_numbers

        for found in find_numbers(list(map(_Word, atoms)), self._code, 0):
            start, text = found.start, found.text
            before = atoms[start - 1] if start else ""
            if regex.fullmatch("1(000)+", text) and regex.fullmatch(r"[0-9]+(,[0-9]+)?", before):
                product = Decimal(before.replace(",", ".")) * Decimal(text)  # "2,5 millions"
                start, text = start - 1, f"{product.normalize():f}"
            if text != "1":  # Mostly the article.
                yield start, found.end, (text,)


@cache
def language(lang: str | None) -> Language:
    name = (lang or "").lower().replace("_", "-").split("-")[0]
    code = _NAMES.get(name, name)
    grammar = resource(f"grammars/spoken/{code}.toml")
    if code.isalpha() and grammar.is_file():
        return _Ruled(grammar.read_text("utf-8"))
    if code in ("az", "tr"):
        return _Turkic()
    return _Counted(code) if code in _NAMES.values() else Language()
