"""The finished part of a long run, kept beside its output so that it can be continued.

The file is JSON Lines: a header that describes the run, then ``[first index, [values]]`` for each
batch. A line that is cut short or misshapen ends it, and the work from there on is done again.
"""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.models.typed import MISREADINGS, typed
from fstcomb.resources import edition
from fstcomb.text.output import binary_output, room_for

FORMAT, VERSION, SUFFIX = "fstcomb checkpoint", 1, ".resume"
_BATCH_SECONDS = 0.5
# A header may leave out a switch that is as usual.
_USUAL = {"--rerank": True, "--well-formed": True, "--lowercase": False, "--tree": False}
_USUAL |= {"--screen": True}

Value = TypeVar("Value")


class Run(NamedTuple):
    """All that decides a run's output."""

    command: str
    options: Mapping[str, Any]
    inputs: Mapping[str, str]
    """The digest of each file."""


class Checkpoint:
    """Nothing is written, and no input is digested, for a run that ends within one batch."""

    def __init__(self, output: str | Path, describe: Callable[[], Run]) -> None:
        self.path = Path(f"{output}{SUFFIX}")
        self.count = 0
        """How many values the file holds."""
        self._describe = cache(describe)
        self._stream: IO[bytes] | None = None
        self._batch: list[Any] = []
        self._due: float | None = None

    def is_ours(self) -> bool:
        return self._header().get("format") == FORMAT

    def check(self) -> None:
        """Raise unless the file is of this very run."""
        header, run = self._header(), self._describe()
        if header.get("version") != VERSION:
            raise InputError(
                f"{self.path} has format version {header.get('version')}, and this fstcomb reads "
                f"version {VERSION}\nUpgrade fstcomb, or leave --resume out to start again."
            )
        try:
            typed(str, header["command"]), typed(str, header["edition"])
            typed(dict[str, str], header["inputs"]), header["options"].keys()
        except MISREADINGS:
            raise InputError(
                f"{self.path} is damaged in its first line\nLeave --resume out to start again."
            ) from None
        if header["command"] != run.command:
            raise self._refusal(f"it is of `fstcomb {header['command']}`")
        if header["options"].pop("--json", None):
            header["options"]["--to"] = "jsonl"
        if options := _differing(_USUAL | header["options"], {**_USUAL, **run.options}):
            raise self._refusal(f"these options differ: {listed(options, 10)}")
        if inputs := _differing(header["inputs"], run.inputs):
            raise self._refusal(f"these inputs have changed: {listed(inputs, 10)}")
        if header["edition"] != edition():
            warn(f"{self.path} is from another version of fstcomb, whose results are kept")

    def recalled(self, read: Callable[[Any], Value]) -> Iterator[Value]:
        """Yield the kept values. Once they are all taken, new ones are added after them."""
        with self.path.open("rb") as stream:
            size = len(stream.readline())
            for line in stream:
                if (values := self._next_batch(line, read)) is None:
                    break
                self.count, size = self.count + len(values), size + len(line)
                yield from values
        self._stream = self.path.open("ab")
        self._stream.truncate(size)

    def add(self, value: Any) -> None:
        self._batch.append(value)
        self._due = self._due or time.monotonic() + _BATCH_SECONDS
        if time.monotonic() >= self._due:
            with room_for(self.path):
                self._write_batch()

    def keep(self) -> bool:
        """Close the file after a failure, which may be a full disk. Say whether it has values."""
        if self._stream:
            with suppress(OSError), self._stream:
                self._write_batch()
        return self.count > 0

    def discard(self) -> None:
        if self._stream:
            self._stream.close()
        if self.is_ours():
            self.path.unlink()

    def _refusal(self, change: str) -> InputError:
        return InputError(
            f"cannot resume from {self.path}: {change}\nPut them back as they were (the file's "
            "first line has the options), or leave --resume out to start again."
        )

    def _header(self) -> dict[str, Any]:
        with suppress(OSError, *MISREADINGS), self.path.open("rb") as stream:
            line = stream.readline()
            if isinstance(header := json.loads(line), dict) and line.endswith(b"\n"):
                return header
        return {}

    def _next_batch(self, line: bytes, read: Callable[[Any], Value]) -> list[Value] | None:
        with suppress(*MISREADINGS):
            first, values = json.loads(line)
            if first == self.count and line.endswith(b"\n"):
                return list(map(read, values))
        return None

    def _write_batch(self) -> None:
        batch, self._batch, self._due = self._batch, [], None
        if not self._stream:
            header = {"format": FORMAT, "version": VERSION, "edition": edition()}
            with binary_output(self.path) as stream:
                stream.write(_line(header | self._describe()._asdict()))
            self._stream = self.path.open("ab")
        if batch:
            self._stream.write(_line([self.count, batch]))
            self._stream.flush()
            self.count += len(batch)


def finished_ids(output: str) -> set[str]:
    """Return the segments that an interrupted ``combine`` has done."""
    ids: set[str] = set()
    with suppress(OSError, *MISREADINGS), Path(f"{output}{SUFFIX}").open("rb") as stream:
        stream.readline()
        for line in stream:
            ids.update(outcome[0]["id"] for outcome in json.loads(line)[1])
    return ids


def _line(value: Any) -> bytes:
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return (text + "\n").encode("utf-8", "surrogatepass")


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    new = json.loads(_line(new))
    return [name for name in {**old, **new} if old.get(name) != new.get(name)]
