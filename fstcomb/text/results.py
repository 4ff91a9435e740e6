"""What every method produces, and every writer consumes."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True, kw_only=True)
class Alternative:
    """What other systems wrote in a word's place. Empty text means that they wrote nothing."""

    text: str
    systems: tuple[str, ...]
    share: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Word:
    """One token of an output, with the white space before it and where it came from."""

    text: str
    space: str
    systems: tuple[str, ...]
    alternatives: tuple[Alternative, ...]
    confidence: float
    start: float | None = None
    duration: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Candidate:
    """One entry of a segment's n-best list. A higher score is better."""

    text: str
    score: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """The combination of one segment."""

    id: str
    text: str
    is_new: bool = False
    """Whether no system wrote this sequence of words."""
    confidence: float | None = None
    words: tuple[Word, ...] = field(default=(), repr=False)
    candidates: tuple[Candidate, ...] = field(default=(), repr=False)
    set_aside: tuple[str, ...] = field(default=(), repr=False)
    """Systems whose runaway output was ignored in this segment."""
    warnings: tuple[str, ...] = field(default=(), repr=False)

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
        from fstcomb.text.notebook import results_html

        return results_html(self)
