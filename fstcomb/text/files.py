"""Text files as people save them: zipped or not, in any common encoding, with any line ends."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import Generic, TypeVar

from fstcomb.errors import InputError
from fstcomb.text.blocks import file_name, file_stamp, read_blocks
from fstcomb.text.encodings import decoded, find_encoding, undecodable

Item = TypeVar("Item")
Text = str | Path | Iterable[str]
"""A file, or its lines."""
_LARGE_BYTES = 4 << 20


@dataclass(frozen=True, slots=True)
class _Reread(Generic[Item]):
    read: Callable[[], Iterable[Item]]

    def __iter__(self) -> Iterator[Item]:
        return iter(self.read())


class TextFile:
    """A file, a pipe or ``-``, whose lines can be streamed any number of times.

    Lines end at LF, less any CR before it. Only a file without an LF ends its lines at CR.
    """

    def __init__(self, path: str | Path, encoding: str | None = None) -> None:
        self.path = path
        self.name = file_name(path)
        self.encoding = find_encoding(path, encoding)
        self._stamp = file_stamp(path)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self._batches())

    def numbered(self) -> Iterator[tuple[int, str]]:
        """Yield the lines that are not blank, with their numbers."""
        return ((number, line) for number, line in enumerate(self, 1) if line.strip())

    @cached_property
    def is_large(self) -> bool:
        return any(size > _LARGE_BYTES for size in accumulate(map(len, read_blocks(self.path))))

    def repeatable(self, read: Callable[[], Iterable[Item]]) -> Iterable[Item]:
        """Return what is read of this file as a list, or if it is large, read it each time."""
        return _Reread(read) if self.is_large else list(read())

    def head(self, count: int) -> list[str]:
        """Return the first lines that are not blank."""
        return list(islice(filter(str.strip, self), count))

    def text(self) -> str:
        return "\n".join(self)

    def count_lines(self) -> tuple[int, int]:
        """Return how many lines there are, and how many of them are blank ones at the end."""
        total = blank = 0
        for lines in self._batches():
            total += len(lines)
            filled = (back for back, line in enumerate(reversed(lines)) if line.strip())
            blank = next(filled, blank + len(lines))
        return total, blank

    def error(self, line: int, problem: str, fix: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}\n{fix}")

    @cached_property
    def _line_end(self) -> str:
        return "\n" if any("\n" in text for text in self._texts()) else "\r"

    def _texts(self) -> Iterator[str]:
        try:
            texts = filter(None, decoded(read_blocks(self.path, self._stamp), self.encoding))
            yield next(texts, "").lstrip("\ufeff")
            yield from texts
        except UnicodeError:
            raise undecodable(self.path, self.encoding) from None

    def _batches(self) -> Iterator[list[str]]:
        unfinished: list[str] = []
        for text in self._texts():
            *lines, rest = text.split(self._line_end)
            if lines:
                lines[0] = "".join([*unfinished, lines[0]]).rstrip("\r")
                unfinished.clear()
                yield [line.rstrip("\r") for line in lines] if "\r" in text else lines
            unfinished.append(rest)
        if last := "".join(unfinished).removesuffix("\x1a"):  # DOS marks the end of a file.
            yield [last.rstrip("\r")]


class _GivenLines(TextFile):
    def __init__(self, lines: Iterable[str], name: str) -> None:
        self.name, self.is_large, self._lines = name, False, list(lines)
        for number, line in enumerate(self._lines, 1):
            if not isinstance(line, str):
                raise self.error(number, f"{line!r:.40} is not text", "Give a list of strings.")

    def _batches(self) -> Iterator[list[str]]:
        yield [line.rstrip("\r\n").replace("\n", " ") for line in self._lines]


def text_file(text: Text, encoding: str | None = None, name: str = "the text") -> TextFile:
    """Open a path, or stand in for a file of these lines, which errors call ``name``."""
    if isinstance(text, str) and " " in text and not os.path.lexists(text):
        fix = "Name a file that exists or, in Python, give a list of lines."
        raise InputError(f"cannot read {text:.200}: No such file or directory\n{fix}")
    return TextFile(text, encoding) if isinstance(text, str | Path) else _GivenLines(text, name)


def read_lines(text: Text, encoding: str | None = None) -> Iterator[str]:
    """Yield a file's lines without their ends. ``-`` is stdin."""
    return iter(text_file(text, encoding))


def several(given: str | Path | Iterable[Item]) -> list[str | Item]:
    """Take one name or path for a list of one. Paths become strings."""
    items = [given] if isinstance(given, str | Path) else given
    return [str(item) if isinstance(item, str | Path) else item for item in items]
