"""The values in a JSON file, whether it has one or many."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fstcomb.formats.tables.separators import unfenced
from fstcomb.text.files import TextFile

# Numbers stay as they were written, since they may be ids.
DECODER = json.JSONDecoder(
    strict=False, parse_int=str, parse_float=str, parse_constant=lambda _: None
)
_NEXT_VALUE = re.compile(r"[^\s\ufeff]")


def json_values(file: TextFile) -> Iterator[tuple[int, Any]]:
    """Yield each value with the line where it starts."""
    text, position, line = "\n".join(unfenced(file)), 0, 1
    while start := _NEXT_VALUE.search(text, position):
        line += text.count("\n", position, start.start())
        try:
            value, position = DECODER.raw_decode(text, start.start())
        except (json.JSONDecodeError, RecursionError) as error:
            raise file.error(
                getattr(error, "lineno", line),
                f"this is not JSON ({getattr(error, 'msg', 'nested too deeply')})",
                "Mend it there, or name the file's --format.",
            ) from None
        yield line, value
        line += text.count("\n", start.start(), position)


def json_records(file: TextFile) -> Iterator[tuple[int, Any]]:
    """Yield what ``json_values`` does, without holding a large file that has a value a line."""
    return line_values(file) if is_streamable(file) else json_values(file)


def line_values(file: TextFile) -> Iterator[tuple[int, Any]]:
    return ((number, DECODER.decode(line)) for number, line in file.numbered())


def is_streamable(file: TextFile) -> bool:
    try:
        return file.is_large and sum(1 for _ in line_values(file)) > 1
    except (json.JSONDecodeError, RecursionError):
        return False


def has_path(value: Any, keys: list[str]) -> bool:
    """Tell whether the keys lead anywhere, going through lists. An empty list may hold anything."""
    if not keys:
        return True
    if isinstance(value, list):
        return not value or any(isinstance(v, dict) and has_path(v, keys) for v in value[:100])
    return isinstance(value, dict) and keys[0] in value and has_path(value[keys[0]], keys[1:])
