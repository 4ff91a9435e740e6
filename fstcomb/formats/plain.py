"""Plain text: a line for each segment."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fstcomb.errors import listed, warn
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result
from fstcomb.text.segments import Hypothesis, Segment


@dataclass(frozen=True, slots=True)
class Lines:
    """A file's lines as one system's segments."""

    file: TextFile
    system: str
    count: int

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Segment]:
        for number, line in enumerate(self.file, 1):
            yield Segment(str(number), (Hypothesis(self.system, line),))


def read(file: TextFile, request: Request) -> Corpus:
    count, blank = file.count_lines()
    lines = Lines(file, request.system, count)
    return Corpus(segments=lines, systems=(request.system,), format="text", blank_at_end=blank)


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    return (one_line(result.text) + "\n" for result in results)


def noting_breaks(results: Iterable[Result], format: str) -> Iterator[Result]:
    """Pass the results on, and say at the end if the format has run their lines together."""
    broken = []
    for result in results:
        if "\n" in result.text.strip():
            broken.append(result.id)
        yield result
    if broken:
        warn(
            f"{format} has a line for each segment, so the line breaks in segment "
            f"{listed(broken)} became spaces; --to jsonl and --to csv keep them"
        )


def one_cell(text: str) -> str:
    """Replace what would end a cell of a tab-separated line by spaces."""
    return one_line(text).replace("\t", " ").replace("\r", " ")


def one_line(text: str) -> str:
    """Replace line breaks, which text from JSON, CSV or XML may hold, by spaces."""
    return re.sub(r"[\r\n]*\n", " ", text) if "\n" in text else text
