"""CSV and TSV, as programs and spreadsheets save them."""

import ast
import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import dropwhile

from fstcomb.errors import warn
from fstcomb.formats import plain
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.keyed import is_id
from fstcomb.formats.tables.header import header_position
from fstcomb.formats.tables.rows import table_corpus
from fstcomb.formats.tables.separators import Record, records
from fstcomb.formats.tables.table import Cell, Table
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_FORMULA = r"'*[=+\-@\t\r]"
_GUARD = re.compile(f"^'(?={_FORMULA})")


def _read(format: str, file: TextFile, request: Request) -> Corpus:
    found = records(file, "\t" if format == "tsv" else ",")
    filled = [record for record in found if record.filled]
    start = header_position(filled, file, request)
    if start is None and format == "tsv" and all(len(record.cells) == 1 for record in filled):
        return plain.read(file, request)
    if start is None:
        headings, body = _without_header(found, file)
    else:
        headings = [" ".join(cell.split()) for cell in filled[start].cells]
        body = [record for record in filled[start + 1 :] if record.cells != filled[start].cells]
    columns = list(zip(*_even_rows(body, len(headings), file), strict=True))
    if format == "csv":
        columns = [tuple(_GUARD.sub("", cell) for cell in column) for column in columns]
    # Spreadsheets save the empty columns around a table, too.
    kept = [c for c, column in enumerate(columns) if headings[c] or any(column)]
    if start is None:
        kept = list(range(min(len(columns), max([2, *(c + 1 for c in kept)]))))
    rows = zip(*(_with_lists(columns[column]) for column in kept), strict=True)
    names = [headings[column] or f"column{column + 1}" for column in kept]
    lines = [record.line for record in body]
    table = Table(file.name, names, list(map(list, rows)), lines, has_header=start is not None)
    corpus = table_corpus(table, request, format)
    if start is not None and not corpus.has_ids and not corpus.is_long:
        empty = (r.line for r in found if not r.filled and len(r.cells) == len(headings))
        if line := next((line for line in empty if filled[start].line < line < lines[-1]), None):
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


def _without_header(found: list[Record], file: TextFile) -> tuple[list[str], list[Record]]:
    filled = [record for record in found if record.filled]
    widths = Counter(len(record.cells) for record in filled if len(record.cells) > 1)
    headings = [""] * max(widths, key=widths.__getitem__, default=1)
    keyed = list(dropwhile(lambda record: not is_id(record.cells[0].strip()), filled))
    above = filled[: len(filled) - len(keyed)]
    all_keyed = all(is_id(record.cells[0].strip()) for record in keyed)
    if len(keyed) > len(above) and all_keyed and all(len(record.filled) == 1 for record in above):
        if above:
            warn(f"{file.name}: what is above line {keyed[0].line} is skipped as a title")
        return headings, keyed
    # As `paste` makes them: a row of empty cells is a segment.
    return headings, [r for r in found if r.filled or len(r.cells) == len(headings)]


def _even_rows(body: list[Record], width: int, file: TextFile) -> list[list[str]]:
    for record in body:
        if any(map(str.strip, record.cells[width:])):
            raise file.error(
                record.line,
                f"this row has {len(record.cells)} cells, and the table has {width} columns",
                "Put a cell that holds the separator in double quotes, or use --format text.",
            )
    # An id alone is a segment without text, whose tab an editor has trimmed.
    short = (r for r in body if len(r.cells) < width and (width > 2 or not is_id(r.cells[0])))
    if first := next(short, None):
        warn(f"{file.name}: rows such as line {first.line} are short of cells, and are padded")
    return [(record.cells + [""] * width)[:width] for record in body]


def _with_lists(cells: Sequence[str]) -> list[Cell]:
    """Unpack a column of JSON lists, or of Python's, which is how pandas saves them."""
    lists: list[Cell] = []
    for cell in cells:
        samples = _list_of_texts(cell.strip()) if cell.strip() else []
        if samples is None:
            return list(cells)
        lists.append(samples)
    return lists if any(len(samples) > 1 for samples in lists) else list(cells)


def _list_of_texts(cell: str) -> list[str] | None:
    for parse in (json.loads, ast.literal_eval) if cell[0] + cell[-1] == "[]" else ():
        try:
            with warnings.catch_warnings(action="ignore"):
                return [text.encode().decode() for text in parse(cell)]
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
            continue
    return None
