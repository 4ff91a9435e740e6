"""CSV and TSV, as programs and spreadsheets save them."""

import ast
import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice, takewhile

from fstcomb.errors import warn
from fstcomb.formats import plain
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.tables.header import header_of
from fstcomb.formats.tables.rows import table_corpus
from fstcomb.formats.tables.separators import Record, records
from fstcomb.formats.tables.table import Table
from fstcomb.formats.transcripts.keyed import is_id
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_HEAD_ROWS = 200
_FORMULA = r"'*[=+\-@\t\r]"
_GUARD = re.compile(f"^'(?={_FORMULA})")


def _read(format: str, file: TextFile, request: Request) -> Corpus:
    found = records(file, "\t" if format == "tsv" else ",")
    filled = file.repeatable(lambda: (record for record in found if "".join(record.cells).strip()))
    header = header_of(list(islice(filled, _HEAD_ROWS)), file, request)
    if header:
        headings = [" ".join(cell.split()) for cell in header.cells]
        body = file.repeatable(
            lambda: (r for r in filled if r.line > header.line and r.cells != header.cells)
        )
    elif format == "tsv" and all(len(record.cells) == 1 for record in filled):
        return plain.read(file, request)
    else:
        headings, body = _without_header(found, filled, file)
    _check_widths(body, len(headings), file)
    even = file.repeatable(partial(_even_rows, body, len(headings), format == "csv"))
    used, lists, last = _survey(even, len(headings))
    # Spreadsheets save the empty columns around a table, too.
    kept = [column for column, heading in enumerate(headings) if heading or column in used]
    if not header:
        kept = list(range(min(len(headings), max([2, *(column + 1 for column in kept)]))))
    rows = file.repeatable(
        lambda: (
            (line, [_list_of_texts(cells[c]) or [] if c in lists else cells[c] for c in kept])
            for line, cells in even
        )
    )
    names = [headings[column] or f"column{column + 1}" for column in kept]
    corpus = table_corpus(Table(file.name, names, has_header=bool(header)), rows, request, format)
    if header and not corpus.has_ids and not corpus.is_long:
        empty = (r.line for r in found if len(r.cells) == len(headings) and not r.filled)
        if line := next((line for line in empty if header.line < line < last), None):
            warn(
                f"{file.name}: empty rows, such as line {line}, are skipped; "
                "if they are segments, add a column of ids"
            )
    return corpus


read_csv = partial(_read, "csv")
read_tsv = partial(_read, "tsv")


def write_csv(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    """Write for a spreadsheet: with a byte-order mark, and with no cell that would be run."""
    yield "\ufeffid,text\r\n"
    for result in results:
        yield f"{_cell(result.id)},{_cell(result.text)}\r\n"


def _cell(text: str) -> str:
    text = "'" + text if re.match(_FORMULA, text) else text
    # Quoted at ; and tab as well, where some locales' spreadsheets would split.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]|^ ', text) else text


def _without_header(
    found: Iterable[Record], filled: Iterable[Record], file: TextFile
) -> tuple[list[str], Iterable[Record]]:
    def has_id(record: Record) -> bool:
        return is_id(record.cells[0].strip())

    widths = Counter(len(record.cells) for record in filled if len(record.cells) > 1)
    width = max(widths, key=widths.__getitem__, default=1)
    titles = sum(1 for _ in takewhile(lambda r: len(r.filled) == 1 and not has_id(r), filled))
    keyed = file.repeatable(lambda: islice(filled, titles, None))
    if all(map(has_id, keyed)) and any(islice(keyed, titles, None)):
        if titles:
            warn(f"{file.name}: what is above line {next(iter(keyed)).line} is skipped as a title")
        return [""] * width, keyed
    # As `paste` makes them: a row of empty cells is a segment.
    return [""] * width, file.repeatable(
        lambda: (record for record in found if len(record.cells) == width or record.filled)
    )


def _check_widths(body: Iterable[Record], width: int, file: TextFile) -> None:
    short = 0
    for line, cells in body:
        if len(cells) > width and any(map(str.strip, cells[width:])):
            raise file.error(
                line,
                f"this row has {len(cells)} cells, and the table has {width} columns",
                "Put a cell that holds the separator in double quotes, or use --format text.",
            )
        # An id alone is a segment without text, whose tab an editor has trimmed.
        if len(cells) < width and (width > 2 or not is_id(cells[0])):
            short = short or line
    if short:
        warn(f"{file.name}: rows such as line {short} are short of cells, and are padded")


def _even_rows(body: Iterable[Record], width: int, guarded: bool) -> Iterator[Record]:
    for line, cells in body:
        cells = (cells + [""] * width)[:width]
        yield Record(line, [_GUARD.sub("", cell) for cell in cells] if guarded else cells)


def _survey(rows: Iterable[Record], width: int) -> tuple[set[int], set[int], int]:
    """Return the columns that are not empty, those that hold lists, and the last row's line."""
    empty, longest, last = set(range(width)), dict.fromkeys(range(width), 0), 0
    for record in rows:
        last, cells = record
        empty = {column for column in empty if not cells[column]}
        longest = {
            column: max(size, len(samples))
            for column, size in longest.items()
            if (samples := _list_of_texts(cells[column])) is not None
        }
    return set(range(width)) - empty, {column for column in longest if longest[column] > 1}, last


def _list_of_texts(cell: str) -> list[str] | None:
    """Unpack a JSON list, or one of Python's, which is how pandas saves them."""
    if not (cell := cell.strip()):
        return []
    for parse in (json.loads, ast.literal_eval) if cell[0] + cell[-1] == "[]" else ():
        try:
            with warnings.catch_warnings(action="ignore"):
                return [text.encode().decode() for text in parse(cell)]
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
            continue
    return None
