"""Rows under a header: Rev's .nlp has one for each word, and Whisper's TSV for each utterance."""

import re
from collections.abc import Iterable, Iterator, Sequence

from fstcomb.formats.catalogue import END, START
from fstcomb.formats.corpus import Request
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.tables.separators import records
from fstcomb.formats.transcripts.documents import expecting
from fstcomb.formats.transcripts.spoken import UNNAMED, Tracks, exact, in_order, spoken
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Timing

_WORDED = ("word", "words", "utterance", "content", "caption", "subtitle")
_SLOWEST_LETTER = 5  # Seconds. Any slower, and the times are milliseconds.


def read_nlp(file: TextFile, request: Request) -> Tracks:
    words = []
    for line, row in _rows(file, "token", ((n, text.split("|")) for n, text in file.numbered())):
        with expecting("a row of Rev's .nlp", file, line):
            token = row["token"]
            if token.islower():
                cased = {"UC": token[:1].upper() + token[1:], "CA": token.upper()}
                token = cased.get(row.get("case", ""), token)
            text = row.get("prepunctuation", "") + token + row.get("punctuation", "")
            times = row.get("ts"), row.get("endts")
            words.append(spoken(text, *times, row["speaker"], row.get("confidence")))
    return {UNNAMED: exact(words)}


def read_spans(file: TextFile, request: Request) -> Tracks:
    items = []
    rows = records(file, "\t")
    for line, row in _rows(file, "text", ((n, _named(cells)) for n, cells in rows)):
        with expecting("a row of start, end and text", file, line):
            start, end = (
                float("".join(row[key].split()).replace(",", ".")) for key in ("start", "end")
            )
            items.append(spoken(row["text"], start, end, row.get("speaker")))
    letters = sum(len(item.text) + 1 for item in items)
    if sum(item.timing.duration for item in items) > _SLOWEST_LETTER * letters:
        items = [
            item._replace(timing=Timing(item.start / 1000, item.timing.duration / 1000))
            for item in items
        ]
    return {UNNAMED: in_order(items)}


def _named(cells: list[str]) -> list[str]:
    """Give a header's columns their usual names. Any other row stays as it is."""
    names = [cell.strip().lower() for cell in cells]
    for usual, pattern in (("start", START), ("end", END)):
        names = [usual if re.fullmatch(pattern, name) else name for name in names]
    if not {"start", "end"} <= set(names):
        return cells
    worded = [n for n in names if kind_of(n) in ("text", "hypothesis") or n in _WORDED]
    text = "text" if "text" in names or len(worded) != 1 else worded[0]
    return ["text" if name == text else name for name in names]


def _rows(
    file: TextFile, text: str, lines: Iterable[tuple[int, Sequence[str]]]
) -> Iterator[tuple[int, dict[str, str]]]:
    headings: list[str] = []
    for line, cells in lines:
        cells = [cell.strip() for cell in cells]
        if not headings:
            headings = [cell.lower() for cell in cells]
            headings = headings if text in headings else []  # Titles may stand above them.
        elif any(cells[len(headings) :]):
            problem = f"this row has {len(cells)} cells, and the header {len(headings)}"
            raise file.error(line, problem, "Take the separator out of its text.")
        elif any(cells) and [cell.lower() for cell in cells] != headings:
            yield line, dict(zip(headings, cells + [""] * len(headings), strict=False))
    if not headings and file.head(1):
        fix = f"Head the column of what was said {text!r}, or name a table's with --text-column."
        raise file.error(1, f"there is no column {text!r}", fix)
