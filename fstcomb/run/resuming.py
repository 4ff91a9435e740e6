"""Continue an interrupted run from its checkpoint."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

from fstcomb.errors import InputError, UsageError, warn
from fstcomb.formats.checkpoint import Checkpoint, Run, finished_ids
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.paths import files_in
from fstcomb.text.blocks import stored_blocks
from fstcomb.text.output import discard_scratch, is_stream


class _Storable(Protocol):
    def to_json(self) -> Any: ...


Value = TypeVar("Value", bound=_Storable)

# A checkpoint names each argument by its flag, so a call can resume a command, and the reverse.
_FLAGS = {
    "constraints": "--constraint",
    "costs": "--cost",
    "reference_columns": "--ref-column",
    "references": "--ref",
    "tables": "--table",
    "text_columns": "--text-column",
    "traces": "--trace",
}


class Call(NamedTuple):
    """The arguments that decide a run's output, by keyword. A name in capitals is positional."""

    command: str
    inputs: Mapping[str, Any]
    """Those whose strings are paths. Any other argument may hold a ``Path``, or an object."""
    options: Mapping[str, Any]
    """None and empty values do not count. Leave out what has no effect, such as ``jobs``."""
    implied: Sequence[str] = ()
    """The other files and folders that the run reads. An option may name one."""
    models: Sequence[str] = ()
    """The folders among the inputs of which the run reads only the ``implied`` part."""


def check_resumable(resume: bool, output: str) -> None:
    if resume and is_stream(output):
        raise UsageError("--resume needs -o FILE, since the run's checkpoint lies beside it")


def as_checkpointed(corpus: Corpus, output: str) -> Corpus:
    """Cut CTM as the run to resume did, which in an earlier version was at every shared pause."""
    if corpus.format != "ctm" or not (done := finished_ids(output)):
        return corpus
    from fstcomb.formats.transcripts.recordings import at_every_pause

    return corpus if done <= corpus.places.keys() else at_every_pause(corpus)


@contextmanager
def checkpointed(
    work: Callable[[int], Iterator[Value]],
    read: Callable[[Any], Value],
    resume: bool,
    outputs: Sequence[str],
    call: Call,
) -> Iterator[Iterator[Value]]:
    """Yield ``work(0)``, recalling what an interrupted run finished instead of redoing it.

    ``work`` takes the index of the first segment to do. Write all the outputs inside the block.
    The checkpoint lies beside the first. ``read`` makes a value of each stored one, in order.
    """
    if is_stream(outputs[0]):
        yield work(0)
        return
    checkpoint = Checkpoint(outputs[0], partial(_run, call, outputs))
    recalls = _found(checkpoint, resume)
    for output in outputs:
        discard_scratch(output)

    def values() -> Generator[Value, None, None]:
        if recalls:
            yield from checkpoint.recalled(read)
            print(f"resuming after {checkpoint.count:,} segments", file=sys.stderr)
        for value in work(checkpoint.count):
            checkpoint.add(value.to_json())
            yield value

    running = values()
    try:
        yield running
    except BaseException:
        running.close()
        if checkpoint.keep():
            print(
                f"The work so far is in {checkpoint.path}; --resume continues it.", file=sys.stderr
            )
        raise
    checkpoint.discard()


def _found(checkpoint: Checkpoint, resume: bool) -> bool:
    """Return whether there is work to recall."""
    if not checkpoint.path.exists():
        return False
    if not checkpoint.is_ours():
        raise InputError(
            f"{checkpoint.path} is in the way of this run's checkpoint, and is not one itself\n"
            "Move it, or name another output."
        )
    if resume:
        checkpoint.check()
    else:
        warn(f"starting afresh; --resume would have continued from {checkpoint.path}")
    return resume


def _run(call: Call, outputs: Sequence[str]) -> Run:
    """Paths count from the output's folder, so that a run can be moved, or resumed from afar."""

    def name(path: str | Path) -> str:
        is_file = Path(path).is_dir() or not is_stream(path)
        return os.path.relpath(path, Path(outputs[0]).parent) if is_file else str(path)

    def described(item: Any, is_path: bool) -> Any:
        if isinstance(item, list | tuple):
            return [described(each, is_path) for each in item]
        if isinstance(item, os.PathLike) or (is_path and isinstance(item, str)):
            files.extend(files_in([str(item)] if str(item) not in call.models else []))
            return name(str(item))
        if isinstance(item, dict):
            return {str(key): described(each, False) for key, each in item.items()}
        is_plain = isinstance(item, str | int | float)
        return item if is_plain else hashlib.sha256(pickle.dumps(item)).hexdigest()

    files = [file for path in call.implied for file in _all_within(path)]
    implied = {Path(path).absolute() for path in call.implied}
    options: dict[str, Any] = {}
    for key, value in {**call.options, **call.inputs}.items():
        is_text = isinstance(value, str | os.PathLike)
        is_path = key in call.inputs or (is_text and Path(value).absolute() in implied)
        is_one = isinstance(value, os.PathLike) or (is_path and is_text)
        flag = _FLAGS.get(key, key if key.isupper() else "--" + key.replace("_", "-"))
        if is_text and not is_path and str(value) in outputs:
            options[flag] = name(value)
        elif value is not None and not (isinstance(value, Sized) and len(value) == 0):
            options[flag] = described([value] if is_one else value, is_path)
    named = {name(file): file for file in files}  # A language model may be listed twice.
    return Run(call.command, options, {n: _digest(file) for n, file in named.items()})


def _all_within(path: str) -> list[str]:
    inner = sorted(str(entry) for entry in Path(path).rglob("[!.]*") if entry.is_file())
    return inner if Path(path).is_dir() else [path]


def _digest(path: str) -> str:
    digest = hashlib.sha256()
    for block in stored_blocks(path, 1 << 20):
        digest.update(block)
    return digest.hexdigest()
