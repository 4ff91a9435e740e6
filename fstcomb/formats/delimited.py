"""CSV and TSV, as programs and spreadsheets save them."""

import ast
import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

from fstcomb.errors import warn
from fstcomb.formats import plain
from fstcomb.formats.columns import Cell, Table
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.headings import kind_of
from fstcomb.formats.keyed import is_id, shape
from fstcomb.formats.likeness import overlap, word_set
from fstcomb.formats.separators import Record, records
from fstcomb.formats.tables import table_corpus
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_FORMULA = r"'*[=+\-@\t\r]"
_TITLE_ROWS = 10


def _read(format: str, file: TextFile, request: Request) -> Corpus:
    found = records(file, "\t" if format == "tsv" else ",")
    filled = [record for record in found if _filled(record.cells)]
    start = _header_position(filled, file, request)
    if start is None and format == "tsv" and all(len(record.cells) == 1 for record in filled):
        return plain.read(file, request)
    if start is None:
        width = Counter(
            len(record.cells) for record in filled if len(record.cells) > 1
        ).most_common(1)
        headings, body = [""] * (width[0][0] if width else 1), filled
        if filled and not all(is_id(record.cells[0].strip()) for record in filled):
            # As `paste` makes them: a row of empty cells is a segment.
            body = [r for r in found if _filled(r.cells) or len(r.cells) == len(headings)]
    else:
        header = filled[start].cells
        headings = [" ".join(cell.split()) for cell in header]
        body = [record for record in filled[start + 1 :] if record.cells != header]
    rows = _even_rows(body, len(headings), file)
    if format == "csv":
        rows = [
            [re.sub(f"^'(?={_FORMULA})", "", c) if c[:1] == "'" else c for c in row] for row in rows
        ]
    # Spreadsheets save the empty columns around a table, too.
    kept = [
        c for c, name in enumerate(headings) if name or start is None or any(r[c] for r in rows)
    ]
    cells = zip(*(_with_lists([row[column] for row in rows]) for column in kept), strict=True)
    names = [headings[column] or f"column{column + 1}" for column in kept]
    lines = [record.line for record in body]
    corpus = table_corpus(
        Table(file.name, names, list(map(list, cells)), lines, start is not None), request, format
    )
    if start is not None and not corpus.has_ids and not corpus.is_long:
        empty = (r for r in found if not _filled(r.cells) and len(r.cells) == len(headings))
        if line := next((r.line for r in empty if filled[start].line < r.line < lines[-1]), None):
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


def _filled(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def _header_position(rows: list[Record], file: TextFile, request: Request) -> int | None:
    """Find the header, below any title, or return None if the first row is already data."""
    stated = request.options.header if request.role == "system" else None
    if stated is False or not rows:
        return None
    sizes = sorted(len(_filled(row.cells)) for row in rows[:200])
    usual = sizes[len(sizes) * 3 // 4]
    top = [_filled(row.cells) for row in rows[:_TITLE_ROWS]]
    start = next((n for n, cells in enumerate(top) if len(cells) >= min(usual, 2)), 0)
    wanted = {name.casefold() for name in request.options.columns if not name.isdecimal()}
    for position, cells in enumerate(top):
        if cells and is_id(cells[0]) and cells[0] in request.known_ids:
            break
        below_title = position <= start or all(len(above) < len(cells) for above in top[:position])
        if position >= start and below_title and len(cells) >= usual - 1:
            if stated or wanted & {cell.casefold() for cell in cells} or _names_columns(cells):
                return position
    if stated:
        return start
    cells, below = top[start], [_filled(row.cells) for row in rows[start + 1 : start + 50]]
    if len(cells) < 2 or not below or _is_data(rows[start].cells, rows[start + 1].cells):
        return None
    words = [max(len(word_set(cell)) for cell in row) for row in below]
    longest = max(len(word_set(cell)) for cell in cells)
    numbered = len({re.sub(r"(\d+|[A-Z])$", "", cell) for cell in cells}) == 1
    alike = any(overlap(word_set(cells[0]), word_set(cell)) for cell in cells[1:])
    if numbered or is_id(below[0][0]) or sorted(words)[len(words) // 2] > longest + alike:
        return start
    raise file.error(
        rows[start].line,
        f"cannot tell whether {', '.join(cells[:5])} are the names of columns",
        "Give --header or --no-header.",
    )


def _names_columns(cells: list[str]) -> bool:
    if any(len(cell.split()) > 5 or cell[-1] in "!?。" for cell in cells):
        return False
    kinds = [kind_of(cell) for cell in cells if len(cell.split()) <= 2 and cell[-1] != "."]
    if is_id(cells[0]) and not kind_of(cells[0]):
        return False
    if len({cell.casefold() for cell in cells}) * 2 <= len(cells):
        return False
    return any(kind not in (None, "detail") for kind in kinds)


def _is_data(first: list[str], second: list[str]) -> bool:
    cells = _filled(first)
    if is_id(first[0].strip()) and shape(first[0].strip()) == shape(second[0].strip()):
        return True
    if len(set(cells)) < len(cells):
        return True
    return any(
        len(cell.split()) > 4 or len(cell) > 60 or re.search(r"[^o][.!?。！？]$|^\[", cell)
        for cell in cells
    )


def _even_rows(body: list[Record], width: int, file: TextFile) -> list[list[str]]:
    for record in body:
        if _filled(record.cells[width:]):
            raise file.error(
                record.line,
                f"this row has {len(record.cells)} cells, and the table has {width} columns",
                "Put a cell that holds the separator in double quotes, or use --format text.",
            )
    if width > 2 and (short := [record.line for record in body if len(record.cells) < width]):
        warn(f"{file.name}: {len(short):,} rows, such as line {short[0]}, lack their last cells")
    return [(record.cells + [""] * width)[:width] for record in body]


def _with_lists(cells: list[str]) -> list[Cell]:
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
