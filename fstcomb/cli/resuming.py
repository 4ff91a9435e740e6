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
from fstcomb.formats.checkpoint import Checkpoint, Run
from fstcomb.formats.paths import files_in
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
    implied: Sequence[str],
    models: Sequence[str] = (),
) -> Iterator[Iterator[Value]]:
    """Yield ``work(0)``, recalling what an interrupted run finished instead of redoing it.

    ``work`` takes the index of the first segment to do. Write all the outputs inside the block.
    The checkpoint lies beside the first. The run also reads the ``implied`` files and folders, and
    of the folders in ``models`` it reads only those.
    """
    if is_stream(outputs[0]):
        yield work(0)
        return
    describe = partial(_run, click.get_current_context(), outputs, implied, models)
    checkpoint = Checkpoint(outputs[0], describe)
    recalls = _found(checkpoint, resume)
    for output in outputs:
        discard_scratch(output)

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


def _run(
    context: click.Context, outputs: Sequence[str], implied: Sequence[str], models: Sequence[str]
) -> Run:
    """Paths count from the output's folder, so that a run can be moved, or resumed from afar."""

    def name(path: str | Path) -> str:
        is_file = Path(path).is_dir() or not is_stream(path)
        return os.path.relpath(path, Path(outputs[0]).parent) if is_file else str(path)

    options: dict[str, Any] = {}
    files = [file for path in implied for file in _all_within(path)]
    for parameter in context.command.params:
        key = parameter.name or ""
        is_given = context.get_parameter_source(key) != click.core.ParameterSource.DEFAULT
        if is_given and key not in _WITHOUT_EFFECT:
            value = context.params[key]
            if parameter.type is INPUT_PATH:
                paths = [value] if isinstance(value, str) else value
                files += files_in(path for path in paths if path not in models)
                value = list(map(name, paths))
            flag = parameter.opts[-1] if parameter.opts[-1][0] == "-" else parameter.metavar
            options[flag or key] = name(value) if value in outputs else value
    named = {name(file): file for file in files}  # A language model may be listed twice.
    return Run(context.command.name or "", options, {n: _digest(file) for n, file in named.items()})


def _all_within(path: str) -> list[str]:
    inner = sorted(str(entry) for entry in Path(path).rglob("[!.]*") if entry.is_file())
    return inner if Path(path).is_dir() else [path]


def _digest(path: str) -> str:
    digest = hashlib.sha256()
    for block in stored_blocks(path, 1 << 20):
        digest.update(block)
    return digest.hexdigest()
