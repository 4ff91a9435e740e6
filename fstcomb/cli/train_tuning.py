"""``fstcomb train redecoder`` and ``weights``: tuning on a dev set."""

from typing import Any

import click

from fstcomb.cli.flags import encoding_option, jobs_option, subcommand, tell, together
from fstcomb.cli.glass_box import glass_box_options
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.translator import Translator
from fstcomb.tuning.metrics import METRICS

_dev_set = together(
    click.argument("folder", metavar="DIR"),
    click.argument("source", metavar="SRC"),
    click.argument("references", metavar="REF...", nargs=-1, required=True),
)


@subcommand(
    "redecoder", "fstcomb train redecoder fr-en dev.fr dev.en --trace dev/systems -o glass.json"
)
@_dev_set
@click.option("-o", "--output", required=True, metavar="M.json", help="The model file to write.")
@glass_box_options
@parser_option
@click.option(
    "--metric",
    type=click.Choice(list(METRICS), case_sensitive=False),
    default="bleu",
    show_default=True,
    help="What to optimise.",
)
@encoding_option
@jobs_option
def redecoder(folder: str, **options: Any) -> None:
    """Tune glass-box combination on the engines' traces of SRC, for `translate --trace --model`."""
    Translator.load(folder).tune_redecoder(report=tell, **options)


@subcommand("weights", "fstcomb train weights fr-en dev.fr dev.en")
@_dev_set
@parser_option
@encoding_option
@jobs_option
def weights(folder: str, parser: str | None, **options: Any) -> None:
    """Tune each layer of the translator in DIR by MERT, starting from the weights that it has."""
    Translator.load(folder, parser=parser).tune(report=tell, **options)
