"""Cut a table's lines into cells, whatever its separator and its quoting."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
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


def records(file: TextFile, expected: str) -> Iterable[Record]:
    lines = unfenced(file)
    if (stated := re.fullmatch(r'"?sep=(.)"?', next(iter(lines), ""))) and stated[1] not in '"\r':
        separator, whole = stated[1], lines
        lines = file.repeatable(lambda: chain([""], islice(whole, 1, None)))
    else:
        head = list(islice(filter(str.strip, lines), 200))
        separator = max([expected, *"\t,;|"], key=lambda mark: _evenness(head, mark, expected))

    def read() -> Iterator[Record]:
        try:
            yield from _quoted_records(lines, separator)
        except csv.Error as error:
            raise file.error(
                error.args[0],
                "a quoted cell in this row does not end where it should",
                'Close the quote, and write a quote within a cell as "".',
            ) from None

    is_literal = separator == "\t" and not _has_quoting(lines)
    return file.repeatable(partial(_literal_records, lines) if is_literal else read)


def unfenced(file: TextFile) -> Iterable[str]:
    """Blank the Markdown fence around a table that was copied from a chat or a page."""
    if file.is_large and not "".join(file.head(1)).startswith("```"):
        return file
    lines = list(file)
    filled = [position for position, line in enumerate(lines) if line.strip()]
    if filled and re.fullmatch(r"```\w*", lines[filled[0]]) and lines[filled[-1]] == "```":
        lines[filled[0]] = lines[filled[-1]] = ""
    return lines


def _evenness(head: list[str], separator: str, expected: str) -> float:
    """Return the share of rows that this separator cuts into the usual number of cells."""
    if separator == "\t" and not _has_quoting(head):
        widths = [len(record.cells) for record in _literal_records(head)]
    else:
        widths = [len(record.cells) for record in _quoted_records(head, separator, strict=False)]
    if separator == expected == "\t" and widths.count(1) * 2 <= len(widths):
        return 2
    usual = Counter(width for width in widths if width > 1).most_common(1)
    share = usual[0][1] / len(widths) if usual else 0
    if separator == expected:
        return share + 0.001
    # Prose has commas and semicolons too, but not the same number in every line.
    return share + min(usual[0][0], 9) / 1000 - 0.002 if share > 0.6 else 0


def _literal_records(lines: Iterable[str]) -> Iterator[Record]:
    return (Record(number, line.split("\t")) for number, line in enumerate(lines, 1))


def _has_quoting(lines: Iterable[str]) -> bool:
    """Take quotes as text, as most TSV means them, unless they are plainly a spreadsheet's."""

    def quoted() -> Iterator[str]:
        return (cell for line in lines if '"' in line for cell in line.split("\t") if '"' in cell)

    if not any(quoted()):
        return False
    if all(map(_QUOTED.fullmatch, quoted())):
        first = next(record for record in _literal_records(lines) if any(record.cells))
        wrapped = Counter(line.startswith('"') for line in lines)
        every = wrapped[True] > wrapped[False] * 9 and all(cell[:1] == '"' for cell in first.cells)
        return every or any('""' in cell[1:-1] for cell in quoted())
    uneven = _uneven(_literal_records(lines))
    try:
        return uneven > 0 and _uneven(_quoted_records(lines, "\t")) < uneven
    except csv.Error:
        return False


def _uneven(found: Iterable[Record]) -> int:
    widths = Counter(len(record.cells) for record in found if any(record.cells))
    return widths.total() - max(widths.values(), default=0)


def _quoted_records(
    lines: Iterable[str], separator: str, *, strict: bool = True
) -> Iterator[Record]:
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
