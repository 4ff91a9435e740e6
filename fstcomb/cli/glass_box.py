"""The options of glass-box combination, which translate and train redecoder share."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from fstcomb.cli.flags import INPUT_PATH
from fstcomb.methods.glass_box import STAGES
from fstcomb.translation.model import TranslationModel

if TYPE_CHECKING:
    from fstcomb.methods.glass_box.settings import Settings
    from fstcomb.methods.glass_box.traced_input import TracedInput

Command = Callable[..., None]

trace_option = click.option(
    "--trace",
    "traces",
    type=INPUT_PATH,
    metavar="FILE",
    multiple=True,
    help="What another engine made of the same lines: an XML trace, a Moses n-best list, or its "
    "plain output. Give one for each engine, or a folder of them.",
)
model_option = click.option(
    "--model",
    "weights",
    type=INPUT_PATH,
    metavar="M.json",
    help="For --trace: a model from `fstcomb train redecoder`.",
)
_OPTIONS = (
    trace_option,
    click.option(
        "--table",
        "tables",
        type=INPUT_PATH,
        metavar="FILE",
        multiple=True,
        help="Merge in an engine's whole phrase table, or its translator's.",
    ),
    click.option("--without", type=click.Choice(STAGES), multiple=True, help="Switch a stage off."),
    click.option(
        "--lm",
        type=INPUT_PATH,
        metavar="FILE",
        help="The word model that selects sentences.  [default: the translator's]",
    ),
    click.option(
        "--mixed-lm",
        type=INPUT_PATH,
        metavar="FILE",
        help="Select by a model from `train lm --mixed` too, whose tags come from --parser.",
    ),
)


class GlassBox(NamedTuple):
    """What the user chose. Its methods import the rest, which plain translation does without."""

    traces: Sequence[str]
    tables: Sequence[str] = ()
    without: Sequence[str] = ()
    lm: str | None = None
    mixed_lm: str | None = None

    def selection(self, parser: str | None) -> dict[str, Any]:
        given = {"lm": self.lm, "mixed_lm": self.mixed_lm, "parser": parser}
        chosen = {name: value for name, value in given.items() if value}
        if chosen and "selection" in self.without:
            raise click.UsageError("only selection uses --lm, --mixed-lm and --parser")
        return chosen

    def traced(
        self, folder: str, model: TranslationModel, lines: Sequence[str], encoding: str | None
    ) -> "TracedInput":
        from fstcomb.methods.glass_box.traced_input import TracedInput

        return TracedInput.read(folder, model, lines, self.traces, self.tables, encoding)

    def settings(
        self, weights: str | None, parser: str | None, shows_paths: bool
    ) -> Callable[["TracedInput"], "Settings"]:
        """Check the choices now, before the traces are read."""
        from fstcomb.methods.glass_box.settings import Settings

        tuned, selection = Settings.load(weights) if weights else None, self.selection(parser)
        if shows_paths and "selection" not in self.without and (not tuned or tuned.selection):
            raise click.UsageError(
                "-n, --lattices and --write-trace show the re-decoder's own translations, "
                "so add --without selection"
            )
        if selection and tuned and not tuned.selection:
            raise click.UsageError(
                f"{weights} has no selection, to use --lm, --mixed-lm or --parser"
            )
        return lambda traced: traced.settings(tuned, self.without, selection)


def glass_box_options(command: Command) -> Command:
    """Pass the command ``glass_box``, which is None if no trace is given."""

    @functools.wraps(command)
    def with_options(**rest: Any) -> None:
        chosen = GlassBox(*map(rest.pop, GlassBox._fields))
        if any(chosen) and not chosen.traces:
            raise click.UsageError("--table, --without, --lm and --mixed-lm go with --trace")
        command(glass_box=chosen if chosen.traces else None, **rest)

    for option in reversed(_OPTIONS):
        option(with_options)
    return with_options
