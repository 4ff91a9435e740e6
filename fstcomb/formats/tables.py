"""Tables as segments: wide, with a column for each system, or long, with a row for each hypothesis."""

from collections import Counter
from collections.abc import Iterator

from fstcomb.errors import InputError
from fstcomb.formats.columns import Cell, Columns, Table, choose_columns, refusal
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.paths import distinct
from fstcomb.text.segments import Hypothesis, Segment

Row = list[Cell]


def table_corpus(table: Table, request: Request, format: str) -> Corpus:
    if not table.rows:
        raise InputError(f"{table.name} has no rows of text\nGive a row for each segment.")
    columns = choose_columns(table, request)
    groups = _grouped(table, columns)
    if columns.system is None and len(groups) < len(table.rows):
        _refuse_repeats(table, columns)
    names = _system_names(table, columns, request)
    segments = []
    for id, rows in groups.items():
        if columns.system is None:
            hypotheses = tuple(_wide(rows, names))
        else:
            hypotheses = tuple(_long(rows, columns.system, columns.texts))
        references = (text for c in columns.references for text in _first_filled(rows, c))
        sources = [] if columns.source is None else _first_filled(rows, columns.source)
        segments.append(Segment(id, hypotheses, tuple(references), next(iter(sources), None)))
    systems = (hypothesis.system for segment in segments for hypothesis in segment.hypotheses)
    return Corpus(
        segments=segments,
        systems=tuple(dict.fromkeys(systems)),
        format=format,
        has_ids=bool(columns.ids),
        is_long=columns.system is not None,
    )


def _grouped(table: Table, columns: Columns) -> dict[str, list[Row]]:
    if columns.ids:
        parts = zip(*map(table.texts, columns.ids), strict=True)
        ids = [":".join(map(str.strip, id)) if id[-1].strip() else "" for id in parts]
    elif columns.system is not None and columns.source is not None:
        numbers: dict[str, int] = {}
        ids = [str(numbers.setdefault(s, len(numbers) + 1)) for s in table.texts(columns.source)]
    elif columns.system is not None and len(set(table.texts(columns.system))) > 1:
        raise refusal(table, "it has a column of systems, but none of segment ids")
    else:
        ids = [str(number) for number in range(1, len(table.rows) + 1)]
    systems = ids if columns.system is None else table.texts(columns.system)
    groups: dict[str, list[Row]] = {}
    for id, system, row, line in zip(ids, systems, table.rows, table.lines, strict=True):
        if not id or not system.strip():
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
            if first.setdefault(id := tuple(map(str.strip, id)), line) != line:
                raise refusal(table, f"lines {first[id]} and {line} have the same id, {id[-1]!r}")


def _system_names(table: Table, columns: Columns, request: Request) -> dict[int, str]:
    if len(columns.texts) == 1:
        return {columns.texts[0]: request.system}
    leaves = [table.headings[column].rpartition("\t")[2] for column in columns.texts]
    if len(set(leaves)) < len(leaves):
        leaves = [table.headings[column].replace("\t", ".") for column in columns.texts]
    return dict(zip(columns.texts, distinct(leaves), strict=True))


def _wide(rows: list[Row], names: dict[int, str]) -> Iterator[Hypothesis]:
    for column, name in names.items():
        if len(rows) == 1 and isinstance(cell := rows[0][column], str):
            yield Hypothesis(name, cell)
        else:
            samples = (text for row in rows for text in _samples(row[column]))
            yield from (Hypothesis(f"{name}.{n}", text) for n, text in enumerate(samples, 1))


def _long(rows: list[Row], system: int, texts: list[int]) -> Iterator[Hypothesis]:
    """A worker who answers twice still has one vote."""
    said = [
        ("".join(row[system]).strip(), text)
        for row in rows
        for column in texts
        for text in _samples(row[column])
    ]
    answers = Counter(name for name, text in said if text.strip())
    for (name, text), times in sorted(Counter(said).items(), key=lambda item: item[0]):
        if text.strip() or not answers[name]:
            yield Hypothesis(name, text, times / answers[name] if answers[name] else 1.0)


def _first_filled(rows: list[Row], column: int) -> list[str]:
    cells = [_samples(row[column]) for row in rows]
    return next((texts for texts in cells if any(texts)), cells[0])


def _samples(cell: Cell) -> list[str]:
    return [cell] if isinstance(cell, str) else cell
