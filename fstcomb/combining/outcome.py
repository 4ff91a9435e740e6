"""All that a run needs to know of one combined segment, and its form in a checkpoint."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any, NamedTuple, Self

from fstcomb.combining.borrowings import Borrowing
from fstcomb.combining.provenance import AlignedHypothesis
from fstcomb.formats.models.typed import typed
from fstcomb.text.results import Result
from fstcomb.text.segments import Segment

_RECORDS = ("words", "alternatives", "candidates")


class Outcome(NamedTuple):
    result: Result
    offered: Sequence[str] = ()
    """The required terms that some system wrote."""
    hypotheses: Sequence[AlignedHypothesis] = ()
    """Only a report asks for these, and for what follows."""
    borrowings: Sequence[Borrowing] = ()
    verdict: float | None = None
    """The scorer's score of the output."""

    def to_json(self) -> list[Any]:
        return [_to_json(self.result), *self[1 : None if self.hypotheses else 3]]

    @classmethod
    def from_json(cls, segments: Iterator[Segment], stored: Any) -> Self:
        """Return the stored outcome of the next of these segments."""
        outcome, segment = typed(cls, stored), next(segments, None)
        if segment is None or segment.id != outcome.result.id:
            raise ValueError("the outcome is another segment's")
        if not {each.system for each in segment.hypotheses}.issuperset(outcome._systems()):
            raise ValueError("the outcome names a system that the segment lacks")
        return outcome

    def _systems(self) -> Iterator[str]:
        yield from self.result.set_aside
        yield from (system for system, _ in self.result.screened)
        yield from (hypothesis.system for hypothesis in self.hypotheses)
        for word in self.result.words:
            yield from word.systems
            yield from (system for each in word.alternatives for system in each.systems)
        for _, systems, witnesses, _ in self.borrowings:
            yield from (*systems, *witnesses)


def _to_json(record: Any) -> dict[str, Any]:
    return {
        field.name: list(map(_to_json, value)) if field.name in _RECORDS else value
        for field in fields(record)
        if (value := getattr(record, field.name)) != field.default
    }
