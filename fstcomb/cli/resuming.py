"""``--resume``: the run that a command line describes, continued from its checkpoint."""

import hashlib
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

import click

from fstcomb.cli.flags import INPUT_PATH
from fstcomb.errors import InputError, warn
from fstcomb.formats.checkpoint import SUFFIX, Checkpoint, Run
from fstcomb.text.blocks import stored_blocks
from fstcomb.text.output import discard_scratch, is_stream


class _Storable(Protocol):
    def to_json(self) -> Any: ...

    @classmethod
    def from_json(cls, stored: Any) -> Self: ...


Value = TypeVar("Value", bound=_Storable)

_WITHOUT_EFFECT = {"jobs", "output", "quiet", "resume", "scheduler"}

resume_option = click.option(
    "--resume",
    is_flag=True,
    help="Continue an interrupted run to the same -o FILE, if there is one.",
)


def check_resumable(resume: bool, output: str) -> None:
    if resume and is_stream(output):
        raise click.UsageError("--resume needs -o FILE, since the run's checkpoint lies beside it")


@contextmanager
def checkpointed(
    work: Callable[[int], Iterator[Value]],
    kind: type[Value],
    resume: bool,
    outputs: Sequence[str],
    more_inputs: Sequence[str] = (),
) -> Iterator[Iterator[Value]]:
    """Yield ``work(0)``, recalling what an interrupted run finished instead of redoing it.

    ``work`` takes the index of the first segment to do. Write all the outputs inside the block.
    The checkpoint lies beside the first.
    """
    if is_stream(outputs[0]):
        yield work(0)
        return
    describe = partial(_run, click.get_current_context(), outputs, more_inputs)
    checkpoint = Checkpoint(outputs[0], describe)
    recalls = _found(checkpoint, resume, outputs)

    def values() -> Generator[Value, None, None]:
        if recalls:
            yield from map(kind.from_json, checkpoint.recalled())
            click.echo(f"resuming after {checkpoint.count:,} segments", err=True)
        for value in work(checkpoint.count):
            checkpoint.add(value.to_json())
            yield value

    running = values()
    try:
        yield running
    except BaseException:
        running.close()
        if checkpoint.keep():
            click.echo(f"The work so far is in {checkpoint.path}; --resume continues it.", err=True)
        raise
    checkpoint.discard()


def _found(checkpoint: Checkpoint, resume: bool, outputs: Sequence[str]) -> bool:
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
    for output in outputs:
        discard_scratch(output)
    return resume


def _run(context: click.Context, outputs: Sequence[str], more_inputs: Sequence[str]) -> Run:
    """Paths count from the output's folder, so that a run can be moved, or resumed from afar."""

    def name(path: str | Path) -> str:
        is_file = Path(path).is_dir() or not is_stream(path)
        return os.path.relpath(path, Path(outputs[0]).parent) if is_file else str(path)

    options: dict[str, Any] = {}
    paths = list(more_inputs)
    for parameter in context.command.params:
        key = parameter.name or ""
        is_given = context.get_parameter_source(key) != click.core.ParameterSource.DEFAULT
        if is_given and key not in _WITHOUT_EFFECT:
            value = context.params[key]
            if parameter.type is INPUT_PATH:
                paths += (own := [value] if isinstance(value, str) else value)
                value = list(map(name, own))
            flag = parameter.opts[-1] if parameter.opts[-1][0] == "-" else parameter.metavar
            options[flag or key] = name(value) if value in outputs else value
    written = {name(output) + suffix for output in outputs for suffix in ("", SUFFIX)}
    files = (file for path in paths for file in _files(path) if name(file) not in written)
    return Run(context.command.name or "", options, {name(file): _digest(file) for file in files})


def _files(path: str) -> list[str]:
    if path == "-" or not Path(path).is_dir():
        return [path]
    entries = sorted(entry for entry in Path(path).iterdir() if not entry.name.startswith("."))
    return [file for entry in entries for file in _files(str(entry))]


def _digest(path: str) -> str:
    digest = hashlib.sha256()
    for block in stored_blocks(path, 1 << 20):
        digest.update(block)
    return digest.hexdigest()
