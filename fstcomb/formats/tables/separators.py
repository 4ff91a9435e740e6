"""Cut a table's lines into cells, whatever its separator and its quoting."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fstcomb.text.files import TextFile

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
# The csv module ends a row at any CR, so CRs travel as a character that no decoded text holds.
_CR = "\ud800"


class Record(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, map(str.strip, self.cells)))


def records(file: TextFile, expected: str) -> list[Record]:
    lines = unfenced(list(file))
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0])) and stated[1] not in '"\r':
        separator, lines[0] = stated[1], ""
    else:
        separator = max([expected, *"\t,;|"], key=lambda mark: _evenness(lines, mark, expected))
    if separator == "\t":
        return _tab_records(lines)
    try:
        return list(_quoted_records(lines, separator))
    except csv.Error as error:
        raise file.error(
            error.args[0],
            "a quoted cell in this row does not end where it should",
            'Close the quote, and write a quote within a cell as "".',
        ) from None


def unfenced(lines: list[str]) -> list[str]:
    """Blank the Markdown fence around a table that was copied from a chat or a page."""
    filled = [position for position, line in enumerate(lines) if line.strip()]
    if filled and re.fullmatch(r"```\w*", lines[filled[0]]) and lines[filled[-1]] == "```":
        lines[filled[0]] = lines[filled[-1]] = ""
    return lines


def _evenness(lines: list[str], separator: str, expected: str) -> float:
    """Return the share of rows that this separator cuts into the usual number of cells."""
    filled = list(islice(filter(str.strip, lines), 200))
    if separator == "\t":
        widths = [len(record.cells) for record in _tab_records(filled)]
        if expected == "\t" and widths.count(1) * 2 <= len(widths):
            return 2
    else:
        widths = [len(record.cells) for record in _quoted_records(filled, separator, strict=False)]
    usual = Counter(width for width in widths if width > 1).most_common(1)
    share = usual[0][1] / len(widths) if usual else 0
    if separator == expected:
        return share + 0.001
    # Prose has commas and semicolons too, but not the same number in every line.
    return share + min(usual[0][0], 9) / 1000 - 0.002 if share > 0.6 else 0


def _tab_records(lines: list[str]) -> list[Record]:
    """Take quotes as text, as most TSV means them, unless they are plainly a spreadsheet's."""
    literal = [Record(number, line.split("\t")) for number, line in enumerate(lines, 1)]
    quoted = [cell for record in literal for cell in record.cells if '"' in cell]
    if not quoted:
        return literal
    if all(map(_QUOTED.fullmatch, quoted)):
        first = next(record for record in literal if any(record.cells))
        wrapped = sum(record.cells[0].startswith('"') for record in literal)
        doubled = any('""' in cell[1:-1] for cell in quoted)
        every = wrapped * 10 > len(literal) * 9 and all(cell[:1] == '"' for cell in first.cells)
        return list(_quoted_records(lines, "\t")) if doubled or every else literal
    try:
        parsed = list(_quoted_records(lines, "\t"))
    except csv.Error:
        return literal
    return parsed if _uneven(parsed) < _uneven(literal) else literal


def _uneven(found: list[Record]) -> int:
    widths = Counter(len(record.cells) for record in found if any(record.cells))
    return widths.total() - max(widths.values(), default=0)


def _quoted_records(lines: list[str], separator: str, *, strict: bool = True) -> Iterator[Record]:
    csv.field_size_limit(2**31 - 1)
    first = next((line for line in lines if separator in line), "")
    padded = separator != "\t" and first.count(separator) == first.count(separator + " ") > 0
    reader = csv.reader(
        (line.replace("\r", _CR) + "\n" for line in lines),
        delimiter=separator,
        strict=strict,
        skipinitialspace=padded,
    )
    start = 1
    try:
        for cells in reader:
            yield Record(start, [cell.replace(_CR, "\r") for cell in cells] or [""])
            start = reader.line_num + 1
    except csv.Error:
        raise csv.Error(start) from None
