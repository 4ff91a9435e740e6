"""Rows as segments. A wide table has a column for each system, a long one a row for each text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.paths import distinct
from fstcomb.formats.tables.columns import choose_columns
from fstcomb.formats.tables.table import Cell, Columns, Table
from fstcomb.text.segments import Hypothesis, Segment

Row = list[Cell]


def table_corpus(table: Table, request: Request, format: str) -> Corpus:
    if not table.rows:
        raise InputError(f"{table.name} has no rows of text\nGive a row for each segment.")
    columns = choose_columns(table, request)
    for column in columns.ids if columns.system is None else [*columns.ids, columns.system]:
        _tidy_labels(table, column)
    groups = _grouped(table, columns)
    if columns.system is None and len(groups) < len(table.rows):
        _refuse_repeats(table, columns)
    names = _system_names(table, columns, request, len(groups))
    segments = []
    for id, rows in groups.items():
        if columns.system is None:
            hypotheses = tuple(_wide(rows, names, repeats=len(groups) < len(table.rows)))
        else:
            hypotheses = tuple(_long(rows, columns.system, columns.texts))
        references = (text for c in columns.references for text in _first_filled(rows, c))
        sources = [] if columns.source is None else _first_filled(rows, columns.source)
        segments.append(Segment(id, hypotheses, tuple(references), next(iter(sources), None)))
    systems = (hypothesis.system for segment in segments for hypothesis in segment.hypotheses)
    return Corpus(
        segments=segments,
        systems=tuple(dict.fromkeys(systems) if columns.system is None else sorted(set(systems))),
        format=format,
        has_ids=bool(columns.ids),
        is_long=columns.system is not None,
    )


def _tidy_labels(table: Table, column: int) -> None:
    """Undo what spreadsheets do to ids and names, and point out those that look like slips."""
    labels = [unicodedata.normalize("NFC", text.strip()) for text in table.texts(column)]
    if all(re.fullmatch(r"[0-9]+(\.0)?", label) for label in labels):
        labels = [label.removesuffix(".0") for label in labels]
    for row, label in zip(table.rows, labels, strict=True):
        row[column] = label
    spellings: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        first = spellings.setdefault(
            unicodedata.normalize("NFKC", label).lower().rstrip("."), label
        )
        if first != label:
            warn(f"{table.name}: {first!r} and {label!r} are kept apart in {table.title(column)}")
            return


def _grouped(table: Table, columns: Columns) -> dict[str, list[Row]]:
    if columns.ids:
        parts = zip(*map(table.texts, columns.ids), strict=True)
        ids = [":".join(id) if id[-1] else "" for id in parts]
    elif columns.system is not None and columns.source is not None:
        numbers: dict[str, int] = {}
        ids = [str(numbers.setdefault(s, len(numbers) + 1)) for s in table.texts(columns.source)]
    elif columns.system is not None and len(set(table.texts(columns.system))) > 1:
        raise table.refusal("it has a column of systems, but none of segment ids")
    else:
        ids = [str(number) for number in range(1, len(table.rows) + 1)]
    systems = ids if columns.system is None else table.texts(columns.system)
    groups: dict[str, list[Row]] = {}
    for id, system, row, line in zip(ids, systems, table.rows, table.lines, strict=True):
        if not id or not system:
            raise InputError(
                f"{table.name}, line {line}: this row has no {'system' if id else 'id'}\n"
                "Fill it in, or remove the row."
            )
        groups.setdefault(id, []).append(row)
    return groups


def _refuse_repeats(table: Table, columns: Columns) -> None:
    """Rows that share an id are samples, unless they look like a long table without its flags."""
    if len(columns.texts) > 1 or (not table.has_header and len(columns.used) < len(table.headings)):
        first: dict[tuple[str, ...], int] = {}
        ids = zip(*map(table.texts, columns.ids), strict=True)
        for id, line in zip(ids, table.lines, strict=True):
            if first.setdefault(id, line) != line:
                raise table.refusal(f"lines {first[id]} and {line} have the same id, {id[-1]!r}")


def _system_names(
    table: Table, columns: Columns, request: Request, segments: int
) -> dict[int, str]:
    """Name a lone system after its file. Samples never are, so that a model fits other files."""
    if len(columns.texts) == 1:
        column = columns.texts[0]
        samples = segments < len(table.rows) or any(isinstance(r[column], list) for r in table.rows)
        return {column: columns.only_system or (table.title(column) if samples else request.system)}
    names = list(map(table.short_title, columns.texts))
    if len(set(names)) < len(names):
        names = list(map(table.title, columns.texts))
    return dict(zip(columns.texts, distinct(names), strict=True))


def _wide(rows: list[Row], names: dict[int, str], *, repeats: bool) -> Iterator[Hypothesis]:
    for column, name in names.items():
        if not repeats and isinstance(cell := rows[0][column], str):
            yield Hypothesis(name, cell)
        else:
            samples = (text for row in rows for text in _samples(row[column]))
            yield from (Hypothesis(f"{name}.{n}", text) for n, text in enumerate(samples, 1))


def _long(rows: list[Row], system: int, texts: list[int]) -> Iterator[Hypothesis]:
    """A worker who answers twice still has one vote."""
    said = [
        ("".join(row[system]), text)
        for row in rows
        for column in texts
        for text in _samples(row[column])
    ]
    answers = Counter(name for name, text in said if text.strip())
    for (name, text), times in sorted(
        Counter(said).items(), key=lambda n: (n[0][0], -n[1], n[0][1])
    ):
        if text.strip() or not answers[name]:
            yield Hypothesis(name, text, times / answers[name] if answers[name] else 1.0)


def _first_filled(rows: list[Row], column: int) -> list[str]:
    cells = [_samples(row[column]) for row in rows]
    return next((texts for texts in cells if any(texts)), cells[0])


def _samples(cell: Cell) -> list[str]:
    return [cell] if isinstance(cell, str) else cell
