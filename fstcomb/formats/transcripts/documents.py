"""What the readers of engines' JSON share: loading it, and saying what is wrong with it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Request
from fstcomb.formats.json_values import json_values
from fstcomb.formats.transcripts.spoken import Tracks
from fstcomb.text.files import TextFile

Reader = Callable[[TextFile, Request], Tracks]


@contextmanager
def expecting(kind: str, file: TextFile, line: int) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        problem = f"{error} is missing" if isinstance(error, KeyError) else error
        raise file.error(
            line,
            f"this is not {kind} ({problem})",
            "Give the file as the engine wrote it, or name its --format.",
        ) from None


def document_reader(kind: str) -> Callable[[Callable[[Any], Tracks]], Reader]:
    """Make a reader of a function that takes a file's one JSON value."""

    def reader(convert: Callable[[Any], Tracks]) -> Reader:
        def read(file: TextFile, request: Request) -> Tracks:
            values = list(json_values(file))
            if len(values) != 1:
                raise InputError(
                    f"{file.name} holds {len(values):,} JSON values, and {kind} is one\n"
                    "Give each engine a folder, with a file for each recording."
                )
            with expecting(kind, file, values[0][0]):
                return convert(values[0][1])

        return read

    return reader
