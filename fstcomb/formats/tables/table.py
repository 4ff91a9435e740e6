"""A table's cells, and the part that each column plays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.tables.headings import Kind, kind_of

Cell = str | list[str]
"""A text, or a list of samples."""

NESTING = "\t"
"""What joins JSON's nested keys in a heading. No key holds it."""


def first_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else "".join(cell[:1])


class Table(NamedTuple):
    name: str
    headings: list[str]
    rows: Sequence[list[Cell]] = ()
    """All of them, or a sample from all over a large table."""
    has_header: bool = True

    def texts(self, column: int) -> list[str]:
        """Return a column, with the first of each list of samples."""
        return [first_text(row[column]) for row in self.rows]

    def title(self, column: int) -> str:
        return self.headings[column].replace(NESTING, ".")

    def short_title(self, column: int) -> str:
        return self.headings[column].rpartition(NESTING)[2]

    def listed(self, columns: list[int] | range) -> str:
        return ", ".join(map(self.title, columns[:40])) + ", ..." * (len(columns) > 40)

    def kind(self, column: int) -> Kind | None:
        parent, _, key = self.headings[column].rpartition(NESTING)
        outer, inner = kind_of(parent) if parent else None, kind_of(key)
        if outer in ("reference", "source", "detail"):
            return "detail" if inner in ("detail", "id") else outer
        return inner or ("hypothesis" if outer in ("hypothesis", "system") else None)

    def refusal(self, problem: str) -> InputError:
        width = len(self.headings)
        if self.has_header:
            layout, example = f"its columns are {self.listed(range(width))}", ["NAME"] * 3
        else:
            layout, example = f"it has {width} columns and no header", ["1", "3", "2"]
        flags = "--id-column {} --system-column {} --text-column {}".format(*example)
        return InputError(
            f"cannot tell what to read in {self.name}: {problem}\n  {layout}\n"
            f"For a row per hypothesis, say which column is which, as in {flags}. "
            "For a column per system, give --text-column for each."
        )


@dataclass
class Columns:
    ids: list[int] = field(default_factory=list)
    system: int | None = None
    texts: list[int] = field(default_factory=list)
    references: list[int] = field(default_factory=list)
    source: int | None = None
    scores: list[int] = field(default_factory=list)
    only_system: str | None = None
    """The name in a column of systems that has no other."""

    @property
    def used(self) -> set[int]:
        single = (column for column in (self.system, self.source) if column is not None)
        return {*self.ids, *self.texts, *self.references, *self.scores, *single}
