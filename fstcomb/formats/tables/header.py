"""Find a table's header, if it has one."""

import re

from fstcomb.formats.corpus import Request
from fstcomb.formats.likeness import overlap, word_set
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.tables.separators import Record
from fstcomb.formats.transcripts.keyed import is_id
from fstcomb.text.files import TextFile

_TITLE_ROWS = 10


def header_of(rows: list[Record], file: TextFile, request: Request) -> Record | None:
    """Look below any title, and return None if these first rows, none empty, are all data."""
    stated = request.options.header if request.role == "system" else None
    if stated is False or not rows:
        return None
    sizes = sorted(len(row.filled) for row in rows)
    usual = sizes[len(sizes) * 3 // 4]
    top = [row.filled for row in rows[:_TITLE_ROWS]]
    start = next((n for n, cells in enumerate(top) if len(cells) >= min(usual, 2)), 0)
    wanted = {name.casefold() for name in request.options.columns if not name.isdecimal()}
    for position, cells in enumerate(top):
        if cells[0] in request.known_ids:
            return None
        below_title = position == start or all(len(above) < len(cells) for above in top[:position])
        named = stated or wanted & set(map(str.casefold, cells)) or _has_known_names(cells)
        if position >= start and below_title and len(cells) >= usual - 1 and named:
            return rows[position]
    if stated:
        return rows[start]
    cells, below = top[start], [row.filled for row in rows[start + 1 : start + 50]]
    if len(cells) < 2 or _is_data(rows[start], below):
        return None
    if _is_set_apart(cells, below):
        return rows[start]
    if request.role != "system" or (request.options.columns and not wanted):
        return None
    raise file.error(
        rows[start].line,
        f"cannot tell whether {', '.join(cells[:5])} are the names of columns",
        "Give --header or --no-header.",
    )


def _has_known_names(cells: list[str]) -> bool:
    if any(len(cell.split()) > 5 or cell[-1] in "!?。" for cell in cells):
        return False
    if is_id(cells[0]) and not kind_of(cells[0]):
        return False
    if len(set(map(str.casefold, cells))) * 2 <= len(cells):
        return False
    kinds = [kind_of(cell) for cell in cells if len(cell.split()) <= 2 and cell[-1] != "."]
    return any(kind not in (None, "detail") for kind in kinds)


def _is_data(row: Record, below: list[list[str]]) -> bool:
    id, cells = row.cells[0].strip(), row.filled
    if is_id(id) and (not below or is_id(below[0][0])):
        return True
    sentence = re.compile(r"[^o][.!?。！？]$|^\[")  # "No." heads a column.
    long = any(len(cell.split()) > 4 or len(cell) > 60 or sentence.search(cell) for cell in cells)
    return long or len(set(cells)) < len(cells)


def _is_set_apart(cells: list[str], below: list[list[str]]) -> bool:
    """Tell whether a row of short cells is a series of names, or unlike the rows below."""
    if len({re.sub(r"(\d+|[A-Z])$", "", cell) for cell in cells}) == 1:
        return True
    if not below or all(is_id(row[0]) for row in below):
        return bool(below)
    lengths = sorted(max(len(word_set(cell)) for cell in row) for row in below)
    longest = max(len(word_set(cell)) for cell in cells)
    alike = all(overlap(word_set(cells[0]), word_set(cell)) for cell in cells[1:])
    return not alike and lengths[len(lengths) // 2] > longest
