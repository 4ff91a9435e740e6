"""No word that nobody wrote: where two tokens may meet without a space."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fstcomb.build.acceptors.form import Form
from fstcomb.build.acceptors.rules import Phrase, StepRule
from fstcomb.build.search import Search
from fstcomb.hypotheses.pool import Pool
from fstcomb.hypotheses.spelling import JOINERS
from fstcomb.text.symbols import escape, unescape
from fstcomb.text.tokens import Tokens, is_unspaced, spells_words, tokenize

_OVERLAP = 4
"""Letters, each with its marks, that two hypotheses must share for a splice between spaces."""
_BOUNDARY, _CUT = -1, -2
_UNFINISHED = ("@@", escape("￭"))
_NAME = "whole words"

Edge = tuple[int, Collection[int]]
"""``_BOUNDARY``, or ``_CUT`` for a part's edge inside a run; and the hypotheses that fit there."""
Contexts = frozenset[Phrase]
Touch = tuple[str, frozenset[int]]
"""The end of a word with any mark that touches it, and the marks that may yet touch it."""


def word_rules(searches: Sequence[Search]) -> Iterator[Form]:
    """Yield the rules of each part."""
    pools = [search.pool for search in searches]
    vocabularies = [" ".join(pool.symbols) + " " for pool in pools]
    edges = _edges(pools) if any(map(spells_words, vocabularies)) else []
    for part, (search, pool, words) in enumerate(zip(searches, pools, vocabularies, strict=True)):
        form = Form([], [])
        if edges and spells_words(words):
            form.for_all.append(Runs(pool, *edges[part]))
        if not JOINERS.isdisjoint(pool.labels):
            form.for_splices.append(Joints(search))
        if any(end + " " in words for end in _UNFINISHED):
            labels = {n for n, key in enumerate(pool.symbols) if key.endswith(_UNFINISHED)}
            form.for_splices.append(Unfinished(labels))
        yield form


class Runs(StepRule[Contexts]):
    """Starts, continues and ends each run of letters in Thai and its like as some hypothesis does.

    Without a dictionary, a word is known to end only at a space or a mark, or somewhere within a
    long stretch that two hypotheses share. A state holds each reading of the last few letters.
    """

    name = _NAME

    def __init__(self, pool: Pool, first: Edge, last: Edge) -> None:
        self._letters = {label for label, key in enumerate(pool.symbols) if spells_words(key)}
        self._next: dict[Phrase, set[int]] = defaultdict(set)
        self.start, self._end = frozenset({(first[0],)}), last[0]
        for number, hypothesis in enumerate(pool.hypotheses):
            labels = pool.sequences[pool.rows[number]]
            context: Phrase = (first[0],) if number in first[1] else ()
            for at, label in enumerate(labels):
                if at and _is_boundary(hypothesis.tokens, at, hypothesis.tokens, at - 1):
                    self._next[context].add(_BOUNDARY)
                    context = (_BOUNDARY,)
                if label in self._letters:
                    self._next[context].add(label)
                    context = (*context, label)[-_OVERLAP:]
            if number in last[1]:
                self._next[context].add(last[0])
        self._next[_BOUNDARY,].add(_BOUNDARY)

    def step(self, state: Contexts, label: int) -> Contexts | None:
        if self._allows(state, _BOUNDARY):
            if label not in self._letters:
                return frozenset({(_BOUNDARY,)})
            state |= {(_BOUNDARY,)}
        longer = ((*c, label)[-_OVERLAP:] for c in state if label in self._next.get(c, ()))
        return frozenset(longer) or None

    def is_final(self, state: Contexts) -> bool:
        return self._allows(state, self._end)

    def _allows(self, state: Contexts, label: int) -> bool:
        return any(label in self._next.get(context, ()) for context in state)


class Joints(StepRule[Touch]):
    """Puts no mark between two words if spelling could fuse the three, as in ``end'start``."""

    name = _NAME
    start = ("", frozenset())

    def __init__(self, search: Search) -> None:
        self._search, self._keys = search, search.pool.symbols
        self._marks = {search.pool.labels[key] for key in JOINERS if key in search.pool.labels}
        self._after: dict[int, Touch] = {}

    def accepts(self, labels: Sequence[int]) -> bool:
        return self._marks.isdisjoint(labels[1:-1]) or not any(
            self._fuses(self._ending(before) + self._keys[mark], after)
            and self._touch(before, mark)
            for before, mark, after in zip(labels, labels[1:], labels[2:], strict=False)
            if mark in self._marks and self._ending(before)
        )

    def step(self, state: Touch, label: int) -> Touch | None:
        ending, marks = state
        if label in marks:
            return ending + self._keys[label], frozenset()
        if ending and not marks and self._fuses(ending, label):
            return None
        if label not in self._after:
            ending = self._ending(label)
            marks = frozenset(m for m in self._clinging if ending and self._touch(label, m))
            self._after[label] = (ending, marks) if marks else self.start
        return self._after[label]

    def is_final(self, state: Touch) -> bool:
        return True

    @cached_property
    def _clinging(self) -> set[int]:
        """The marks that touch the next word somewhere. The speller lets no others do so."""
        bigrams = {pair for labels in self._search.pool.sequences for pair in pairwise(labels)}
        return {m for m, label in bigrams if m in self._marks and self._fuses_after(m, label)}

    def _fuses_after(self, mark: int, label: int) -> bool:
        return bool(self._ending(label)) and self._touch(mark, label)

    def _ending(self, label: int) -> str:
        """Return a digit or a letter that joins as the word does, or nothing for other tokens."""
        key = self._keys[label]
        if is_unspaced(key) or not (key[0].isalnum() or key[-1].isalnum()):
            return ""
        return "0" if key[-1].isdigit() else "a"

    def _fuses(self, ending: str, label: int) -> bool:
        key = self._keys[label]
        return (
            self._search.speller.may_touch(ending[-1], key)
            and len(tokenize(ending + unescape(key)[0]).keys) == 1
            and (ending[-1] != "." or any(map(_may_follow_stop, self._search.speller.forms(key))))
        )

    def _touch(self, first: int, second: int) -> bool:
        return self._search.speller.may_touch(self._keys[first], self._keys[second])


@dataclass(eq=False)
class Unfinished(StepRule[bool]):
    """Adds nothing to the subword at which a hypothesis broke off."""

    labels: Collection[int]
    name = _NAME
    start = False

    def step(self, state: bool, label: int) -> bool | None:
        return None if state else label in self.labels

    def is_final(self, state: bool) -> bool:
        return True


def _may_follow_stop(piece: str) -> bool:
    """A capital after a full stop starts a new word, with or without a space."""
    return not piece.lstrip()[:1].isupper()


def _is_boundary(tokens: Tokens, at: int, earlier: Tokens, before: int) -> bool:
    return (
        tokens.pieces[at][0].isspace()
        or earlier.pieces[before].endswith("\u200b")
        or not (spells_words(tokens.keys[at]) and spells_words(earlier.keys[before]))
    )


def _edges(pools: Sequence[Pool]) -> list[tuple[Edge, Edge]]:
    """Return each part's two edges. A cut inside a run binds both sides to the same letters."""
    firsts: list[Edge] = [(_BOUNDARY, range(len(pools[0].hypotheses)))]
    lasts: list[Edge] = []
    for left, right in pairwise(pools):
        earlier = {id(m.origin): m.tokens for m in left.hypotheses}
        overlaps: dict[int, tuple[str, ...]] = defaultdict(tuple)
        votes: dict[tuple[str, ...], float] = defaultdict(float, {(): 0.0})
        for m in right.hypotheses:
            if before := earlier.get(id(m.origin)):
                if not _is_boundary(m.tokens, 0, before, -1):
                    overlaps[id(m.origin)] = tuple(before.keys[-_OVERLAP:])
                votes[overlaps[id(m.origin)]] += m.share
        overlap = max(votes, key=votes.__getitem__)
        for edges, pool in ((lasts, left), (firsts, right)):
            fitting = {
                n for n, m in enumerate(pool.hypotheses) if overlaps[id(m.origin)] == overlap
            }
            edges.append((_CUT if overlap else _BOUNDARY, fitting))
    lasts.append((_BOUNDARY, range(len(pools[-1].hypotheses))))
    return list(zip(firsts, lasts, strict=True))
