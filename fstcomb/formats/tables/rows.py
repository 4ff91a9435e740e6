"""Rows as segments. A wide table has a column for each system, a long one a row for each text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count, groupby

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Request, Streamed
from fstcomb.formats.paths import distinct
from fstcomb.formats.tables.columns import choose_columns
from fstcomb.formats.tables.numbers import with_cell_scores
from fstcomb.formats.tables.table import Cell, Columns, Table, first_text
from fstcomb.parallel import chunks
from fstcomb.text.matching import closeness
from fstcomb.text.segments import Hypothesis, Segment, Segments

Row = list[Cell]
Rows = Iterable[tuple[int, Row]]
"""Each with the line where it starts. They can be read more than once."""
_SAME_SOURCE = 0.7
_BLOCK, _MOST_BLOCKS = 100, 40


def table_corpus(table: Table, rows: Rows, request: Request, format: str) -> Corpus:
    """Rows that are no list stay on disk, if each segment's rows stand together."""
    if not isinstance(rows, list):
        # Whatever a sample cannot settle, the whole table gets to.
        with suppress(InputError):
            layout = _Layout(table, _sample(rows, len(table.headings)), request)
            if corpus := layout.streamed(rows, format):
                return corpus
        rows = list(rows)
    if not rows:
        raise InputError(f"{table.name} has no rows of text\nGive a row for each segment.")
    return _Layout(table, rows, request).whole(format)


def _sample(rows: Rows, width: int) -> list[tuple[int, Row]]:
    """Take evenly spaced blocks, and each block that is the first to fill some column."""
    step, empty = 1, set(range(width))
    spaced, needed = {}, {}
    for number, block in enumerate(chunks(rows, _BLOCK)):
        if filled := {column for column in empty if any(row[column] for _, row in block)}:
            needed[number], empty = block, empty - filled
        if number % step == 0:
            spaced[number] = block
        if len(spaced) > _MOST_BLOCKS:
            spaced, step = dict(list(spaced.items())[::2]), step * 2
    return [row for _, block in sorted((spaced | needed).items()) for row in block]


class _Layout:
    """How a table's rows make segments, as judged from some of them."""

    def __init__(self, table: Table, rows: Sequence[tuple[int, Row]], request: Request) -> None:
        self._table = table = table._replace(rows=[row for _, row in rows])
        self._columns = columns = choose_columns(table, request)
        self._is_long = columns.system is not None
        labels = columns.ids if columns.system is None else [*columns.ids, columns.system]
        self._tidiers = {column: _tidier(table, column) for column in labels}
        self._has_warned = False
        self._groups: dict[str, list[Row]] = {}
        for id, line, row in self._identified(rows):
            if id in self._groups and not self._is_long:
                self._refuse_repeat(id, line, rows)
            self._groups.setdefault(id, []).append(row)
        self._check_sources()
        self._names = _system_names(table, columns, request, len(self._groups))
        self._repeats = len(self._groups) < len(rows)

    def whole(self, format: str) -> Corpus:
        segments = [self._segment(id, rows) for id, rows in self._groups.items()]
        return self._corpus(segments, (h.system for s in segments for h in s.hypotheses), format)

    def streamed(self, rows: Rows, format: str) -> Corpus | None:
        """Return None if the rows belie the sample, or a segment's rows stand apart."""

        def groups() -> Iterator[tuple[str, list[Row]]]:
            for id, group in groupby(self._identified(rows), lambda found: found[0]):
                yield id, [row for _, _, row in group]

        ids: set[str] = set()
        systems: dict[str, None] = {}
        for id, own in groups():
            if id in ids or (len(own) > 1 and not self._repeats):
                return None
            ids.add(id)
            systems |= {each.system: None for each in self._segment(id, own).hypotheses}
        if self._is_long and not self._repeats:
            return None
        segments = Streamed(len(ids), lambda: (self._segment(*group) for group in groups()))
        return self._corpus(segments, systems, format)

    def _corpus(self, segments: Segments, systems: Iterable[str], format: str) -> Corpus:
        return Corpus(
            segments=segments,
            systems=tuple(sorted(set(systems)) if self._is_long else dict.fromkeys(systems)),
            format=format,
            has_ids=bool(self._columns.ids),
            is_long=self._is_long,
        )

    def _segment(self, id: str, rows: list[Row]) -> Segment:
        columns = self._columns
        if columns.system is None:
            hypotheses = tuple(_wide(rows, self._names, repeats=self._repeats))
        else:
            hypotheses = tuple(_long(rows, columns.system, columns.texts))
        if columns.scores:
            hypotheses = with_cell_scores(hypotheses, rows, self._table, columns, id)
        references = (text for c in columns.references for text in _first_filled(rows, c))
        sources = [] if columns.source is None else _first_filled(rows, columns.source)
        return Segment(id, hypotheses, tuple(references), next(iter(sources), None))

    def _identified(self, rows: Rows) -> Iterator[tuple[str, int, Row]]:
        """Yield each row's segment and line, and the row with its labels tidied."""
        table, columns = self._table, self._columns
        is_anonymous = columns.system is not None and not columns.ids and columns.source is None
        if is_anonymous and len(set(table.texts(columns.system or 0))) > 1:
            raise table.refusal("it has a column of systems, but none of segment ids")
        numbers: dict[str, int] = {}
        for number, (line, row) in enumerate(rows, 1):
            row = row.copy()
            for column, tidy in self._tidiers.items():
                row[column] = tidy(first_text(row[column]))
            if columns.ids:
                id = ":".join([str(row[c]) for c in columns.ids]) if row[columns.ids[-1]] else ""
            elif self._is_long and columns.source is not None:
                id = str(numbers.setdefault(first_text(row[columns.source]), len(numbers) + 1))
            else:
                id = str(number)
            if not id:
                raise InputError(
                    f"{table.name}, line {line}: this row has no id\nFill it in, or remove the row."
                )
            if columns.system is not None and not row[columns.system] and not self._has_warned:
                warn(f"{table.name}: rows without a system, as in line {line}, each get a vote")
                self._has_warned = True
            yield id, line, row

    def _check_sources(self) -> None:
        """Rows with one id and unlike sources are no rivals. Prompts may differ by system."""
        table, column = self._table, self._columns.source
        if column is None or re.search("prompt|instruction", table.title(column), re.I):
            return
        for id, rows in self._groups.items():
            sources = list(dict.fromkeys(filter(str.strip, (first_text(r[column]) for r in rows))))
            if any(closeness([sources[0]], [other]) < _SAME_SOURCE for other in sources[1:]):
                raise table.refusal(f"the rows with the id {id!r} have different sources")

    def _refuse_repeat(self, id: str, line: int, rows: Rows) -> None:
        """Rows that share an id are samples, unless they look like a long table without flags."""
        table, columns = self._table, self._columns
        has_spare_column = not table.has_header and len(columns.used) < len(table.headings)
        if len(columns.texts) > 1 or has_spare_column:
            first = next(line for other, line, _ in self._identified(rows) if other == id)
            raise table.refusal(f"lines {first} and {line} have the same id, {id!r}")


def _tidier(table: Table, column: int) -> Callable[[str], str]:
    """Undo what spreadsheets do to ids and names, and point out those that look like slips."""
    texts = dict.fromkeys(table.texts(column))
    suffix = ".0" * all(re.fullmatch(r"([0-9]+(\.0)?)?", text.strip()) for text in texts)

    def tidy(text: str) -> str:
        return unicodedata.normalize("NFC", text.strip()).removesuffix(suffix)

    spellings: dict[str, str] = {}
    for label in map(tidy, texts):
        folded = unicodedata.normalize("NFKC", label).lower().rstrip(".")
        if (first := spellings.setdefault(folded, label)) != label:
            warn(f"{table.name}: {first!r} and {label!r} are kept apart in {table.title(column)}")
            break
    return tidy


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
    """A worker who answers twice still has one vote. Each nameless answer has its own."""
    unknown = (f"unknown.{number}" for number in count(1))
    said = [
        ("".join(row[system]) or next(unknown), text)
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
