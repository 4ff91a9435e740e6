"""How a command is declared, and the options that mean the same in every command."""

import functools
import inspect
import logging
from collections.abc import Callable, Iterable
from typing import Any

import click
import cloup

from fstcomb.errors import UsageError
from fstcomb.text.files import several
from fstcomb.text.guard import guarded, note_input, note_outputs

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

GROUPS = EVERYDAY, OUTPUT, SCORES, CONSTRAINTS, LANGUAGE, ALIGNMENT, VOTING, READING, LONG_RUNS = (
    "Everyday options",
    "Output",
    "Scores",
    "Constraints",
    "Language models and grammar",
    "Alignment",
    "Voting",
    "Reading files",
    "Long runs",
)
INPUT_PATH = click.Path(readable=False, allow_dash=True)
"""The type of a file or folder that a command reads."""
COUNT = click.IntRange(min=1)
_WRITTEN = ("output", "report", "lattices", "write_trace")


class Command(cloup.Command):
    """Lists its options by group: everyday ones, then groups of its own, then the shared ones."""

    def __init__(self, *args: Any, params: list[Any], example: str, help: str, **rest: Any) -> None:
        flags = [each for each in params if isinstance(each, click.Option)]
        titles = [getattr(each, "group", EVERYDAY) for each in flags]
        # A group of cloup's holds its options, so two commands cannot share one.
        groups = {title: cloup.OptionGroup(title) for title in titles}
        for each, title in zip(flags, titles, strict=True):
            each.group = groups[title] if len(groups) > 1 else None  # type: ignore[attr-defined]
        shown = inspect.cleandoc(example).replace("\n", "\n  ")
        help = f"{inspect.cleandoc(help)}\n\n\b\nExample:\n  {shown}"
        super().__init__(*args, params=params, help=help, **rest)
        self.option_groups.sort(key=lambda g: GROUPS.index(g.title) if g.title in GROUPS else 0.5)

    def invoke(self, ctx: click.Context) -> Any:
        def paths(parameters: Iterable[click.Parameter]) -> list[str]:
            values = (ctx.params.get(each.name or "") or () for each in parameters)
            return [path for value in values for path in several(value)]

        try:
            with guarded():
                note_outputs(*paths(each for each in self.params if each.name in _WRITTEN))
                for path in paths(each for each in self.params if each.type is INPUT_PATH):
                    note_input(path)
                return super().invoke(ctx)
        except UsageError as error:
            raise click.UsageError(str(error), ctx) from None


def subcommand(name: str, example: str, **rest: Any) -> Callable[[Callable[..., None]], Command]:
    """Declare a command. Its help shows the lines of ``example`` as they are."""
    return click.command(name, cls=Command, example=example, **rest)


def option(*names: str, group: str, **rest: Any) -> Decorator:
    """Declare an option of the group with that title. A plain ``click.option`` is everyday."""
    return click.option(*names, cls=cloup.Option, group=group, **rest)


def grouped(title: str, **shared: Any) -> Callable[..., Decorator]:
    """Return ``option`` for one group."""
    return functools.partial(option, group=title, **shared)


def together(*parameters: Decorator) -> Decorator:
    """Join several options into one decorator."""
    return lambda command: functools.reduce(lambda c, add: add(c), reversed(parameters), command)


def tell(progress: str) -> None:
    click.echo(progress, err=True)


def _without_log(_context: click.Context, _option: click.Parameter, address: str | None) -> Any:
    if address:
        logging.disable()  # We log nothing, and Dask would add tracebacks to our errors.
    return address


output_option = click.option(
    "-o", "--output", default="-", metavar="FILE", help="[default: stdout]"
)
encoding_option = option(
    "--encoding", group=READING, metavar="NAME", help="The encoding of files that are not UTF-8."
)
_long = grouped(LONG_RUNS)
_JOBS = "Processes. The output does not depend on it.  [default: all cores]"
jobs_option = _long("-j", "--jobs", type=COUNT, metavar="N", help=_JOBS)
scheduler_option = _long(
    "--scheduler", metavar="ADDRESS", callback=_without_log, help="Work on this Dask cluster."
)
resume_option = _long("--resume", is_flag=True, help="Continue an interrupted run to the same -o.")
