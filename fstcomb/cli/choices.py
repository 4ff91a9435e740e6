"""The options that combine, tune and build share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.automata import LABELS_HELP
from fstcomb.model.declarations import Option, declared

Command = Callable[..., None]


def _costs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, float]:
    try:
        pairs = (setting.split("=") for settings in given for setting in settings.split(","))
        return {name.strip(): float(value) for name, value in pairs}
    except ValueError:
        raise click.BadParameter("write NAME=NUMBER, as in shift=2") from None


_KINDS: dict[object, dict[str, Any]] = {
    "path": {"type": flags.INPUT_PATH},
    "flag": {"is_flag": True},
    "switch": {"default": None},
    "share": {"type": click.FloatRange(0, 1)},
    "settings": {"multiple": True, "callback": _costs},
}


def _flag(option: Option) -> flags.Decorator:
    name, help, group, kind, metavar, _ = option
    flag = option.flag + f"/--no-{name}" * (kind == "switch")
    rest = {"type": click.Choice(kind)} if isinstance(kind, tuple) else _KINDS.get(kind, {})
    return flags.option(flag, name, group=group, help=help, metavar=metavar, **rest)


_METHOD_OPTIONS = flags.together(*map(_flag, declared().values()), flags.jobs_option)
_rules = flags.grouped(flags.CONSTRAINTS, type=flags.INPUT_PATH, metavar="FILE", multiple=True)
_TERMS = click.Path(readable=False, allow_dash=True, path_type=Path)  # A string would be a term.
_DECODING_OPTIONS = flags.together(
    click.option("--model", type=flags.INPUT_PATH, metavar="M.json", help="A model from `tune`."),
    _rules("--require", type=_TERMS, help="Terms, one a line, to keep where a system wrote them."),
    _rules("--forbid", type=_TERMS, help="Terms, one a line, to avoid."),
    _rules("--glossary", help="Source terms and their required translations; needs --source."),
    _rules("--constraint", "constraints", metavar="FST", help="An acceptor for every output."),
    flags.option("--labels", group=flags.CONSTRAINTS, metavar="KIND|FILE", help=LABELS_HELP),
    flags.option(
        "--well-formed/--no-well-formed",
        group=flags.CONSTRAINTS,
        default=True,
        help="Keep brackets paired, and placeholders and numbers whole.  [default: on]",
    ),
)
_DECODING_NAMES = ("model", "require", "forbid", "glossary", "constraints", "labels", "well_formed")


def method_options(command: Command, more: tuple[str, ...] = ()) -> Command:
    """Pass the command ``jobs``, and ``given``: the ``options`` of ``fstcomb.tune``."""

    @functools.wraps(command)
    def with_options(**rest: Any) -> None:
        command(given={name: rest.pop(name) for name in (*declared(), *more)}, **rest)

    return _METHOD_OPTIONS(with_options)


def decoding_options(command: Command) -> Command:
    """Pass the command ``jobs``, and ``given``: the ``options`` of ``fstcomb.combine``."""
    return method_options(_DECODING_OPTIONS(command), _DECODING_NAMES)
