"""The layouts of a file of scores: wide, long, or a single column."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import dropwhile, islice, zip_longest

from fstcomb.errors import InputError, listed
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.json_values import json_records
from fstcomb.formats.tables.headings import kind_of, plain_words
from fstcomb.formats.tables.numbers import is_score, score_in
from fstcomb.formats.tables.separators import Record, records
from fstcomb.text.files import TextFile

Entry = tuple[str, str, float]
"""A segment's id, a system and a score. Entries that repeat both are of samples, or raters."""
Entries = Callable[[], Iterator[Entry]]

LAYOUTS = (
    "Give a header of the systems' names and a row for each segment, or else the columns id, "
    "system and score."
)
_HEAD_ROWS = 50


def entries_in(file: TextFile, corpus: Corpus) -> Entries:
    file.is_large = True  # Its short cells would take twenty times its size in memory.
    first = next((line for line in file.head(_HEAD_ROWS) if line.strip()), "")
    if first.lstrip().startswith("{"):
        written: Iterable[Record] = file.repeatable(partial(_json_rows, file, _keys_in(file)))
    else:
        written = records(file, "," if "\t" not in first else "\t")
    rows = file.repeatable(partial(_respelled, written, corpus))
    head = [row for row in islice(rows, _HEAD_ROWS) if row.filled]
    if layout := _headed_layout(head, corpus):
        return partial(_long, file, rows, *layout)

    def named(row: Record) -> int:
        return len({cell.strip() for cell in row.cells} & set(corpus.systems))

    if not any(map(named, head)):  # A table may start with a system that this run leaves out.
        head += islice(dropwhile(lambda row: not named(row), rows), 2)
    counts = list(map(named, head))
    start = next((number for number, count in enumerate(counts) if count), None)
    if start is None:
        is_column = head and all(len(row.cells) == 1 and is_score(row.cells[0]) for row in head)
        if is_column and corpus.systems[0] == "samples.1":
            return partial(_in_a_column, file, corpus, rows)
        if head and all(
            len(row.cells) == len(corpus.systems) and all(map(is_score, row.cells)) for row in head
        ):
            return _wide(file, corpus, rows, Record(0, list(corpus.systems)))
        raise InputError(
            f"{file.name} names none of the systems {listed(corpus.systems)}\n{LAYOUTS}"
        )
    is_alone = not any(counts[start + 1 :]) and not any(map(is_score, head[start].filled))
    if counts[start] > 1 or is_alone:
        return _wide(file, corpus, rows, head[start])
    return partial(_long, file, rows, *_long_layout(file, head, head[start], corpus))


def _respelled(rows: Iterable[Record], corpus: Corpus) -> Iterator[Record]:
    """Take "DeepL" for the system deepl and "3.0" for segment 3, as spreadsheets write them."""
    folded = Counter(map(str.casefold, corpus.systems))
    systems = {name.casefold(): name for name in corpus.systems if folded[name.casefold()] == 1}
    is_numbered = all(segment.id.isdecimal() for segment in islice(corpus, _HEAD_ROWS))
    for line, cells in rows:
        named = (systems.get(cell.strip().casefold(), cell) for cell in cells)
        yield Record(line, [c.removesuffix(".0") or c if is_numbered else c for c in named])


def _keys_in(file: TextFile) -> list[str]:
    keys: dict[str, None] = {}
    for line, value in json_records(file):
        if not isinstance(value, dict):
            raise file.error(
                line, "this is no object", 'Write {"id": 1, "system": "a", "score": 0.5}.'
            )
        keys |= dict.fromkeys(value)
    return list(keys)


def _json_rows(file: TextFile, keys: list[str]) -> Iterator[Record]:
    yield Record(0, keys)
    for line, value in json_records(file):
        yield Record(line, [str(value.get(key) or "") for key in keys])


def _wide(file: TextFile, corpus: Corpus, rows: Iterable[Record], header: Record) -> Entries:
    """The layout is settled once, though the entries are read several times."""
    names = [cell.strip() for cell in header.cells]
    columns = [column for column, name in enumerate(names) if name in corpus.systems]
    others = [column for column in range(len(names)) if column not in columns]
    head = list(islice((row for row in rows if row.line > header.line and row.filled), _HEAD_ROWS))
    keyed = [c for c in others if _names_ids(names[c])] or [
        c for c in others if _are_ids([_cell(row, c) for row in head], corpus)
    ]
    # An empty row is a segment without scores, unless the other rows are just enough.
    has_gaps = sum(row.line > header.line and bool(row.filled) for row in rows) == len(corpus)

    def entries() -> Iterator[Entry]:
        ids, count = (segment.id for segment in corpus), 0
        for row in (row for row in rows if row.line > header.line and (row.filled or not has_gaps)):
            id = _cell(row, keyed[0]) if keyed else next(ids, "")
            count += bool(id or row.filled)
            if any(map(str.strip, row.cells[len(names) :])):
                raise file.error(row.line, "this row has more cells than the header", LAYOUTS)
            for column in columns if id else ():
                yield (
                    id,
                    names[column],
                    score_in(_cell(row, column), f"{file.name}, line {row.line}"),
                )
        if not keyed and count != len(corpus):
            raise InputError(
                f"{file.name} has {count:,} rows of scores, and there are {len(corpus):,} "
                "segments\nGive a row for each, with blank cells where there is no score, or add "
                "a column `id`."
            )

    return entries


def _in_a_column(file: TextFile, corpus: Corpus, rows: Iterable[Record]) -> Iterator[Entry]:
    """Follow a file that has a segment's samples on lines in a row."""
    places = ((segment.id, each.system) for segment in corpus for each in segment.hypotheses)
    for place, row in zip_longest(places, rows):
        if place and row:
            yield place[0], place[1], score_in(_cell(row, 0), f"{file.name}, line {row.line}")
        elif place or row.filled:
            raise InputError(
                f"{file.name} lacks a line for each hypothesis, or has more\n{LAYOUTS}"
            )


def _headed_layout(head: list[Record], corpus: Corpus) -> tuple[int, ...] | None:
    """Return what ``_long_layout`` does, if the headings leave no doubt."""
    for line, cells in head:
        if set(map(str.strip, cells)) & set(corpus.systems):
            break
        ids = [c for c, heading in enumerate(cells) if _names_ids(heading)]
        systems = [c for c, heading in enumerate(cells) if kind_of(heading) == "system"]
        scores = [c for c, heading in enumerate(cells) if plain_words(heading) == "score"]
        if len(ids) == len(systems) == len(scores) == 1:
            return line, *ids, *systems, *scores
    return None


def _long_layout(
    file: TextFile, head: list[Record], example: Record, corpus: Corpus
) -> tuple[int, ...]:
    """Return the line of the header, and the columns of the id, the system and the score."""
    system = next(c for c, cell in enumerate(example.cells) if cell.strip() in corpus.systems)
    others = [column for column in range(len(example.cells)) if column != system]
    above = (row for row in head if row.line < example.line and len(row.filled) > 2)
    header = next((row for row in above if not any(map(is_score, row.filled))), Record(0, []))
    ids = [c for c in others if _names_ids(_cell(header, c))] or others[:1] * (len(others) == 2)
    numbers = [
        c
        for c in others
        if c not in ids and all(is_score(_cell(row, c)) for row in head if row.line > header.line)
    ]
    scores = (
        [c for c in others if "score" in plain_words(_cell(header, c))] or numbers or others[1:]
    )
    if len(ids) != 1 or len(scores) != 1:
        raise InputError(
            f"cannot tell which columns of {file.name} hold the ids and the scores\n{LAYOUTS}"
        )
    return header.line, ids[0], system, scores[0]


def _long(file: TextFile, rows: Iterable[Record], header: int, *columns: int) -> Iterator[Entry]:
    for row in rows:
        if row.line > header and row.filled:
            id, system, score = (_cell(row, column) for column in columns)
            yield id, system, score_in(score, f"{file.name}, line {row.line}")


def _names_ids(heading: str) -> bool:
    return kind_of(heading) == "id" or plain_words(heading) in ("segment", "seg", "line")


def _are_ids(cells: list[str], corpus: Corpus) -> bool:
    """Numbers have to match in full, since pandas counts its rows from 0."""
    unknown = set(cells).difference(segment.id for segment in corpus)
    return len(set(cells)) == len(cells) > len(unknown) and not any(map(is_score, unknown))


def _cell(row: Record, column: int) -> str:
    return "".join(row.cells[column : column + 1]).strip()
