"""Readable JSON that names its format and version."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError
from fstcomb.formats.models.typed import MISREADINGS, is_number
from fstcomb.text.files import read_lines
from fstcomb.text.output import text_output


def write_versioned(path: str | Path, format: str, version: int, content: dict[str, Any]) -> None:
    with text_output(path) as stream:
        stream.write(_indented({"format": format, "version": version} | content) + "\n")


@contextmanager
def versioned(path: str | Path, format: str, version: int, command: str) -> Iterator[Any]:
    """Yield the JSON that a command wrote. If the block cannot use it, the file is damaged."""
    fix = f"Give a file that `fstcomb {command}` wrote."
    try:
        content = json.loads("\n".join(read_lines(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON ({error.msg})\n{fix}") from None
    except RecursionError:
        raise InputError(f"{path} is damaged: it is nested too deeply\n{fix}") from None
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is damaged: a number is too long\n{fix}") from None
    if not isinstance(content, dict) or content.get("format") != format:
        raise InputError(f"{path} is not an {format}\n{fix}")
    if content.get("version") not in range(1, version + 1):
        raise InputError(
            f"{path} has format version {content.get('version')}, and this fstcomb reads "
            f"up to version {version}\nUpgrade fstcomb, or tune again."
        )
    try:
        yield content
    except MISREADINGS as error:
        problem = f"it lacks {error}" if isinstance(error, KeyError) else str(error).split("\n")[0]
        raise InputError(f"{path} is damaged: {problem}\nRestore it, or tune again.") from None


def checked_numbers(values: Mapping[str, Any], least: float = -math.inf) -> dict[str, float]:
    for name, value in values.items():
        if not is_number(value) or value < least:
            raise ValueError(f"{name!r} has the value {value!r:.40}")
    # NumPy takes no integer of over 64 bits.
    return {name: value if abs(value) < 2**31 else float(value) for name, value in values.items()}


def _indented(value: Any, margin: str = "\n") -> str:
    """Give each key a line, but keep a list of numbers on one."""
    if not isinstance(value, Mapping) or not value:
        return json.dumps(value, ensure_ascii=False)
    inner = margin + "  "
    entries = (f"{inner}{_indented(key)}: {_indented(item, inner)}" for key, item in value.items())
    return "{" + ",".join(entries) + margin + "}"
