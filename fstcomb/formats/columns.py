"""Which columns of a table are systems, and which must not be taken for them."""

import re
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Request
from fstcomb.formats.headings import Kind, kind_of, plain_words
from fstcomb.formats.keyed import is_id
from fstcomb.formats.likeness import overlap, word_set

Cell = str | list[str]
"""A text, or a list of samples."""

_NUMBER = re.compile(r"\s*([-+]?[\d.,]+(e[-+]?\d+)?%?|true|false|nan|-?inf(inity)?)\s*", re.I)
_SAMPLED_ROWS = 100
# Word overlap is about 0.5 between two systems, and 0.05 between a source and its translation.
_ALIKE, _UNLIKE = 0.25, 0.12


class Table(NamedTuple):
    name: str
    headings: list[str]
    rows: list[list[Cell]]
    lines: list[int]
    """Where each row starts."""
    has_header: bool = True

    def texts(self, column: int) -> list[str]:
        """Return a column, with the first of each list of samples."""
        cells = (row[column] for row in self.rows)
        return [cell if isinstance(cell, str) else "".join(cell[:1]) for cell in cells]

    def listed(self, columns: list[int] | range) -> str:
        names = [self.headings[column].replace("\t", ".") for column in columns]
        return ", ".join(names[:40]) + ", ..." * (len(names) > 40)


@dataclass
class Columns:
    ids: list[int] = field(default_factory=list)
    system: int | None = None
    texts: list[int] = field(default_factory=list)
    references: list[int] = field(default_factory=list)
    source: int | None = None

    @property
    def used(self) -> set[int]:
        single = (column for column in (self.system, self.source) if column is not None)
        return {*self.ids, *self.texts, *self.references, *single}


def choose_columns(table: Table, request: Request) -> Columns:
    """Follow the flags, then the headings, then the content."""
    columns = _flagged(table, request)
    flagged_texts = bool(columns.texts)
    kinds = [_kind(table, column) for column in range(len(table.headings))]

    def free(*wanted: Kind | None) -> list[int]:
        used = columns.used
        return [c for c, kind in enumerate(kinds) if kind in wanted and c not in used]

    if columns.system is None and len(columns.texts) < 2:
        columns.system = next((c for c in free("system") if _are_names(table.texts(c))), None)
    if columns.system is not None and len(set(table.texts(columns.system))) == 1:
        if len(free(None, "hypothesis", "text")) > 1 and not request.options.system_column:
            columns.system = None  # A note on a wide table, such as the model that was sampled.
    columns.references = columns.references or free("reference")
    if columns.source is None:
        columns.source = next(iter(free("source")), None)
    if not columns.ids:
        columns.ids = _ids(
            table, request, columns, free("id"), free("document"), free("detail", None)
        )
    if not flagged_texts:
        columns.texts = _texts(table, request, columns, free(None, "hypothesis", "text", "system"))
    if columns.system is not None and len(columns.texts) > 1:
        raise refusal(
            table, f"it has a column of systems, and text in {table.listed(columns.texts)}"
        )
    if request.role == "system" and not flagged_texts:
        _announce(table, columns, kinds)
    return columns


def refusal(table: Table, problem: str) -> InputError:
    example = ("1", "3", "2") if not table.has_header else ("NAME",) * 3
    names = f"its columns are {table.listed(range(len(table.headings)))}"
    return InputError(
        f"cannot tell what to read in {table.name}: {problem}\n"
        f"  {names if table.has_header else f'it has {len(table.headings)} columns and no header'}\n"
        "For a row per hypothesis, say which column is which, as in "
        "--id-column {} --system-column {} --text-column {}. ".format(*example)
        + "For a column per system, give --text-column for each."
    )


def _kind(table: Table, column: int) -> Kind | None:
    if not table.has_header:
        return None
    # JSON's nested keys are joined by tabs, as in refs<TAB>A.
    parent, _, leaf = table.headings[column].rpartition("\t")
    outer = kind_of(parent) if parent else None
    if outer in ("reference", "source", "detail"):
        return "detail" if kind_of(leaf) in ("detail", "id") else outer
    kind = kind_of(leaf)
    return kind or ("hypothesis" if outer in ("hypothesis", "system") else None)


def _flagged(table: Table, request: Request) -> Columns:
    def find(*wanted: str | None) -> list[int]:
        found = []
        for name in filter(None, wanted):
            leaves = [heading.rpartition("\t")[2] for heading in table.headings]
            folded = [leaf.casefold() for leaf in leaves]
            if table.has_header and name.casefold() in folded:
                found.append(
                    leaves.index(name) if name in leaves else folded.index(name.casefold())
                )
            elif request.role != "system":
                continue  # Numbers describe the systems' table, which another need not resemble.
            elif name.isdecimal() and 0 < int(name) <= len(leaves):
                found.append(int(name) - 1)
            else:
                raise refusal(table, f"it has no column {name!r}")
        return found

    options = request.options
    columns = Columns(
        ids=find(options.id_column),
        system=next(iter(find(options.system_column)), None),
        texts=find(*options.text_columns),
        references=find(*options.reference_columns),
        source=next(iter(find(options.source_column)), None),
    )
    if request.role == "system" and len(columns.used) < len(options.columns):
        raise refusal(table, "two flags name the same column")
    return columns


def _ids(
    table: Table,
    request: Request,
    columns: Columns,
    named: list[int],
    documents: list[int],
    others: list[int],
) -> list[int]:
    systems = table.texts(columns.system) if columns.system is not None else [""] * len(table.rows)

    def distinct(*key: int) -> int:
        return len(set(zip(systems, *map(table.texts, key), strict=True)))

    if columns.system is not None:  # An id that no two rows share numbers the rows.
        named.sort(key=lambda column: len(set(table.texts(column))) == len(table.rows))
    else:
        named.sort(key=lambda column: -distinct(column))
    unnamed = (
        c for c in others if len(table.headings) > 1 and _holds_ids(table, c, request, columns)
    )
    ids = named[:1] or [c for c in [next(unnamed, None)] if c is not None]
    if documents and ids and distinct(documents[0], *ids) > distinct(*ids):
        return [documents[0], *ids]
    return ids or [c for c in documents[:1] if distinct(c) == len(table.rows)]


def _holds_ids(table: Table, column: int, request: Request, columns: Columns) -> bool:
    values = [text.strip() for text in table.texts(column) if text.strip()]
    if columns.system is not None and len(set(values)) == len(table.rows):
        return False
    if not values or sum(value in request.known_ids for value in values) * 2 > len(values):
        return bool(values)
    if column:
        said = plain_words(table.headings[column]).rpartition(" ")[2] in (
            "id",
            "key",
            "path",
            "audio",
        )
        return said and (columns.system is not None or len(set(values)) == len(table.rows))
    if all(map(is_id, values)):
        return True
    if not all(value.isascii() and " " not in value for value in values):
        return False
    # Bare words are ids only beside sentences.
    rest = [text for other in range(1, len(table.headings)) for text in table.texts(other)[:20]]
    return len(values) > 1 and sum(len(word_set(text)) > 1 for text in rest) * 3 > len(rest)


def _texts(table: Table, request: Request, columns: Columns, free: list[int]) -> list[int]:
    filled = [c for c in free if any(text.strip() for text in table.texts(c))] or free
    worded = [c for c in filled if not all(map(_NUMBER.fullmatch, filter(None, table.texts(c))))]
    worded = worded or filled
    if request.role != "system":
        if columns.references if request.role == "reference" else columns.source is not None:
            return []
    if not worded:
        raise refusal(
            table, f"no column holds {'hypotheses' if request.role == 'system' else 'text'}"
        )
    if not table.has_header and len(worded) == 1 and len(table.headings) > len(columns.used) + 1:
        raise refusal(table, "only one column holds text, and it is not clear what the others hold")
    if len(worded) == 1:
        return worded

    kinds = {column: _kind(table, column) for column in worded}
    named = [c for c in worded if kinds[c] == "hypothesis"]
    vague = [c for c in worded if kinds[c] == "text"]
    specific = [c for c in vague if plain_words(table.headings[c]) not in ("text", "sentence")]
    if columns.system is not None:
        texts = [c for c in vague if c not in specific]
        return named or texts or specific or worded
    closeness = _closeness(table, worded)
    if max(closeness.values()) < _ALIKE:
        if not (named or vague) and all(_has_evidence(table, column) for column in worded):
            raise refusal(table, f"the texts in {table.listed(worded)} have little in common")
        return named or specific or vague or worded
    kept = [
        c
        for c in worded
        if closeness[c] >= _UNLIKE or c in named or not (c in vague or _has_evidence(table, c))
    ]
    for column in [c for c in vague if c in kept]:
        heading = plain_words(table.headings[column])
        if heading.startswith(("target", "tgt", "label")):
            columns.references.append(column)
            kept.remove(column)
        elif not all(plain_words(table.headings[other]).startswith(heading) for other in kept):
            raise refusal(table, f"{table.headings[column]!r} could be a system or a reference")
    return kept


def _are_names(texts: list[str]) -> bool:
    """Tell a column of systems' names from the output of a system called "model"."""
    return all(len(text.split()) <= 2 for text in texts) or len(set(texts)) * 2 <= len(texts) + 1


def _has_evidence(table: Table, column: int) -> bool:
    texts = [text for text in table.texts(column)[:_SAMPLED_ROWS] if text.strip()]
    return len(texts) >= 5 or sum(map(len, texts)) >= 60


def _closeness(table: Table, columns: list[int]) -> dict[int, float]:
    """Return each column's overlap with the nearest of the first few others."""
    step = max(1, len(table.rows) // _SAMPLED_ROWS)
    words = {column: list(map(word_set, table.texts(column)[::step])) for column in columns}

    def likeness(first: int, second: int) -> float:
        pairs = zip(words[first], words[second], strict=True)
        return fmean([overlap(a, b) for a, b in pairs if a and b] or [_UNLIKE])

    closeness = {c: max(likeness(c, other) for other in columns[:8] if other != c) for c in columns}
    return closeness | {c: 1.0 for c in columns if any(isinstance(r[c], list) for r in table.rows)}


def _announce(table: Table, columns: Columns, kinds: list[Kind | None]) -> None:
    """Say what is combined wherever that is a guess, since a reference can have any name."""
    used = columns.used
    unused = [c for c in range(len(kinds)) if c not in used and any(table.texts(c))]
    if len(columns.texts) > 1 or any(kinds[column] is None for column in unused):
        others = sorted({*unused, *used} - {*columns.texts})
        warn(
            f"{table.name}: hypotheses are read from {table.listed(columns.texts)}"
            + (f", and not from {table.listed(others)}" if others else "")
            + "; --text-column settles it"
        )
