"""All that a run needs to know of one combined segment, and its form in a checkpoint."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NamedTuple, Self

from fstcomb.combining.provenance import AlignedHypothesis
from fstcomb.text.results import Alternative, Candidate, Result, Word

_RECORDS = {"words": Word, "alternatives": Alternative, "candidates": Candidate}


class Outcome(NamedTuple):
    result: Result
    offered: Sequence[str] = ()
    """The required terms that some system wrote."""
    hypotheses: Sequence[AlignedHypothesis] = ()

    def to_json(self) -> list[Any]:
        return [_to_json(self.result), self.offered, self.hypotheses]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        result, offered, hypotheses = stored
        aligned = [AlignedHypothesis(*hypothesis) for hypothesis in hypotheses]
        return cls(_from_json(Result, result), offered, aligned)


def _to_json(record: Any) -> dict[str, Any]:
    return {
        field.name: list(map(_to_json, value)) if field.name in _RECORDS else value
        for field in fields(record)
        if (value := getattr(record, field.name)) != field.default
    }


def _from_json(kind: type, stored: dict[str, Any]) -> Any:
    given = {name: _frozen(value) for name, value in stored.items()}
    for name in _RECORDS.keys() & given:
        given[name] = tuple(_from_json(_RECORDS[name], item) for item in given[name])
    return kind(**given)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
