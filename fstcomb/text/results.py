"""What every method produces, and every writer consumes."""

from dataclasses import dataclass, field, fields
from typing import Any

REASONING, PREAMBLE, NOTE = "reasoning", "preamble", "note"
CUT_OFF = (REASONING, PREAMBLE, NOTE)
"""What screening cuts off a hypothesis. For any other reason, the whole of it is set aside."""
REFUSAL, COPY, OTHER_LANGUAGE = "refusal", "copy of the source", "other language"
UNRELATED, NO_ANSWER, RUNAWAY = "unrelated text", "no answer", "runaway output"


@dataclass(frozen=True, slots=True, kw_only=True)
class Alternative:
    """What other systems wrote in a word's place.

    Attributes:
        text: What they wrote. It is empty where they wrote nothing.
        systems: Their names.
        share: Their part of the votes, from 0 to 1.

    >>> (result,) = fstcomb.combine({"a": ["a cat"], "b": ["the cat"], "c": ["the cat"]})
    >>> [(other.text, other.systems) for other in result.words[0].alternatives]
    [('a', ('a',))]
    """

    text: str
    systems: tuple[str, ...]
    share: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Word:
    """One token of an output, and where it came from.

    Attributes:
        text: The token.
        space: The white space before it.
        systems: The names of those that wrote it here.
        alternatives: What the others wrote, each an ``Alternative``.
        confidence: The estimated chance that it is right, from 0 to 1.
        start: When it begins, in seconds, if the input has times.
        duration: How long it lasts, likewise.

    >>> (result,) = fstcomb.combine({"a": ["a cat"], "b": ["the cat"], "c": ["the cat"]})
    >>> [(word.text, word.systems) for word in result.words]
    [('the', ('b', 'c')), ('cat', ('a', 'b', 'c'))]
    """

    text: str
    space: str
    systems: tuple[str, ...]
    alternatives: tuple[Alternative, ...]
    confidence: float
    start: float | None = None
    duration: float | None = None
    speaker: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Candidate:
    """One entry of a segment's n-best list. A higher score is better."""

    text: str
    score: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """The combination of one segment. It prints as its text.

    Attributes:
        id: The input's own id, or else the segment's number from 1, as a string.
        text: The output.
        is_new: Whether no system wrote this sequence of words.
        confidence: From 0 to 1, for sorting segments to review. It is None for an empty output.
        words: Each ``Word`` of the text.
        candidates: The ``nbest`` best outputs, each with a ``text`` and a ``score``, best first.
        set_aside: The systems that had a hypothesis ignored in this segment.
        warnings: What could not be done here, such as keeping a required term.
        screened: A system and a reason, such as ``("a", "refusal")``, for each hypothesis that was
            set aside and each part that was cut off. docs/samples.md lists the reasons.

    >>> (result,) = fstcomb.combine([["a cat"], ["the cat"], ["the cat"]], nbest=2)
    >>> result.id, result.is_new, [candidate.text for candidate in result.candidates]
    ('1', False, ['the cat', 'a cat'])
    """

    id: str
    text: str
    is_new: bool = False
    confidence: float | None = None
    words: tuple[Word, ...] = field(default=(), repr=False)
    candidates: tuple[Candidate, ...] = field(default=(), repr=False)
    set_aside: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    screened: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def __setstate__(self, state: list[Any]) -> None:
        for at, each in enumerate(fields(self)):  # Release 0.1 pickled fewer.
            object.__setattr__(self, each.name, state[at] if at < len(state) else each.default)

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return Results([self])._repr_html_()


class Results(list[Result]):
    """A list that Jupyter shows as a table, and whose slices it shows likewise."""

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Results(found) if isinstance(index, slice) else found

    def _repr_html_(self) -> str:
        from fstcomb.text.notebook import row_html, table_html, word_html

        def marked(word: Word) -> str:
            others = [(other.text, other.systems) for other in word.alternatives]
            return word.space + word_html(word.text, word.confidence, word.systems, others)

        rows = (row_html(r.id, r.confidence, r.text, map(marked, r.words)) for r in self)
        return table_html(rows, len(self))
