"""Transcripts in a common form: the words that were said, without the way of writing them."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain, compress
from operator import add
from typing import NamedTuple

import regex

from fstcomb.hypotheses.pool import Tokenized
from fstcomb.methods.vote.languages import Language, language
from fstcomb.text.tokens import Tokens, is_placeholder, is_unspaced

# Brackets and the marks that are read aloud are voted as words.
_MARK = regex.compile(r"[\p{P}--[\p{Ps}\p{Pe}%‰&#@/\\*_§]]+", regex.VERSION1)
_DOTTED = regex.compile(r"\p{L}(?:\.\p{L})+")
_SIGNS = frozenset({".", "..", "-", "−"})
_STYLES = frozenset({"<i>", "</i>", "<b>", "</b>", "<u>", "</u>"})
_MOST_LETTERS, _LONGEST_NOISE = 8, 5
_NOISE = regex.compile(
    r"\[( [\p{L}_]+)+ \]|\( (\pL+ )*(music|applause|laugh|noise|silence|inaudible|cough)\pL* \)"
)


class CommonForm(NamedTuple):
    """A hypothesis's words in the common form, and the span of tokens that each came from.

    Words that were written as one, as in "we're" or "$5", have the same span.
    """

    words: list[str]
    starts: list[int]
    ends: list[int]

    def as_hypothesis(self, written: Tokenized) -> Tokenized:
        own = written.timings
        spans = zip(self.starts, self.ends, strict=True) if own else ()
        timings = [(own[start][0], own[end - 1][1], own[end - 1][2]) for start, end in spans]
        return written._replace(tokens=Tokens(self.words, self.words, ""), timings=timings)


@lru_cache(100_000)
def is_mark(key: str) -> bool:
    return _MARK.fullmatch(key) is not None


def is_abbreviation(key: str, language: Language) -> bool:
    return key in language.abbreviations or _DOTTED.fullmatch(key) is not None


def as_spoken(hypotheses: Sequence[Tokenized], lang: str | None) -> list[Tokenized]:
    return list(map(CommonForm.as_hypothesis, common_forms(hypotheses, language(lang)), hypotheses))


def common_forms(
    hypotheses: Sequence[Tokenized], language: Language, voters: int | None = None
) -> list[CommonForm]:
    """Only the first ``voters``, by default all, have a say in how compounds are cut."""
    forms = [common_form(hypothesis.tokens, language) for hypothesis in hypotheses]
    compounds = _compounds([form.words for form in forms[:voters]])
    return [_opened(form, compounds) for form in forms] if compounds else forms


def common_form(tokens: Tokens, language: Language) -> CommonForm:
    keys = tokens.keys
    parts = list(map(_atoms(language).__getitem__, keys))
    signs = [] if _SIGNS.isdisjoint(keys) else [at for at, k in enumerate(keys) if k in _SIGNS]
    for at in signs[: len(signs) - (keys[-1] in _SIGNS)]:
        piece, after = tokens.pieces[at], tokens.pieces[at + 1]
        if after[0].isdigit() and (at == 0 or piece[0].isspace()):  # As in "-5" and ".5".
            parts[at] = ("point" if keys[at][0] == "." else "minus",)
    if not language.fillers.isdisjoint(keys):
        for at in _words_after_all(tokens, language):
            parts[at] = (keys[at],)
    if "[" in keys or "(" in keys:
        for start, end in _noises(keys):
            parts[start:end] = [("",)] * (end - start)
    atoms = list(chain.from_iterable(parts))
    if len(atoms) == len(keys):
        starts, ends = list(range(len(keys))), list(range(1, len(keys) + 1))
    else:
        starts = [at for at, own in enumerate(parts) for _ in own]
        ends = [start + 1 for start in starts]
    owned = -1  # The last dot that is part of an abbreviation.
    for at in (at for at in signs if at and keys[at][0] == "."):
        if owned == at - 1 or is_abbreviation(keys[at - 1], language):
            ends, owned = [end + (end == at) for end in ends], at
    for first, last, words in reversed(list(language.changes(atoms))):
        starts[first:last] = [starts[first]] * len(words)
        ends[first:last] = [ends[last - 1]] * len(words)
        atoms[first:last] = words
    if all(atoms):
        return CommonForm(atoms, starts, ends)
    if not any(atoms):  # Then "Um" or "..." is all that it has to vote for.
        return CommonForm(keys[:1], [0], [1])
    return CommonForm(*(list(compress(values, atoms)) for values in (atoms, starts, ends)))  # type: ignore[arg-type]


def _words_after_all(tokens: Tokens, language: Language) -> Iterator[int]:
    """Find what only looks like a filler: "5 mm", "the ER", "uh huh"."""
    keys, has_case = tokens.keys, not "".join(tokens.pieces).isupper()
    for at in (at for at, key in enumerate(keys) if key in language.fillers):
        pairs = (" ".join(keys[max(first, 0) : first + 2]) for first in (at - 1, at))
        is_unit = at and keys[at] in language.units and _is_number(keys[at - 1], language)
        is_initials = has_case and tokens.pieces[at].isupper()
        if is_unit or is_initials or not language.assents.isdisjoint(pairs):
            yield at


def _is_number(key: str, language: Language) -> bool:
    changed = (word for *_, words in language.changes(language.atoms(key)) for word in words)
    return any(map(language.is_numeric, [key, *changed]))


def _noises(keys: list[str]) -> Iterator[tuple[int, int]]:
    """Find tags such as [Music]. Like fillers, they stay whole, if most wrote them."""
    for start in (at for at, key in enumerate(keys) if key in ("[", "(")):
        for end in range(start + 3, min(start + _LONGEST_NOISE, len(keys)) + 1):
            if _NOISE.fullmatch(" ".join(keys[start:end])):
                yield start, end


class _Atoms(dict[str, tuple[str, ...]]):
    def __init__(self, language: Language) -> None:
        self._language = language

    def __missing__(self, key: str) -> tuple[str, ...]:
        if len(self) > 100_000:
            self.clear()
        if is_mark(key) or key in self._language.fillers or key in _STYLES:
            self[key] = ("",)
        else:
            self[key] = (key,) if is_placeholder(key) or "/" in key else self._language.atoms(key)
        return self[key]


_atoms = cache(_Atoms)


def _compounds(rows: Sequence[list[str]]) -> dict[str, tuple[str, ...]]:
    """Find the words that another system wrote in parts: "real time", or "s e c"."""
    vocabulary = set(chain.from_iterable(rows))
    found: dict[str, tuple[str, ...]] = {}
    for words in rows:
        joined = list(map(add, words, words[1:]))
        for word in sorted(vocabulary.intersection(joined)):
            at = joined.index(word)
            found.setdefault(word, (words[at], words[at + 1]))
        has_letters = min(map(len, joined), default=0) == 2
        for at in [at for at, pair in enumerate(joined) if len(pair) == 2] if has_letters else ():
            for end in range(at + 3, min(at + _MOST_LETTERS, len(words)) + 1):
                if len(words[end - 1]) > 1:
                    break
                if (word := "".join(words[at:end])) in vocabulary:
                    found[word] = tuple(words[at:end])
    return {
        word: parts for word, parts in found.items() if word.isalpha() and not is_unspaced(word)
    }


def _opened(form: CommonForm, compounds: dict[str, tuple[str, ...]]) -> CommonForm:
    if compounds.keys().isdisjoint(form.words):
        return form
    owners = [
        (part, at) for at, word in enumerate(form.words) for part in compounds.get(word, (word,))
    ]
    return CommonForm(
        [part for part, _ in owners],
        [form.starts[at] for _, at in owners],
        [form.ends[at] for _, at in owners],
    )
