"""``fstcomb train redecoder``."""

from typing import Any

import click

from fstcomb.cli.flags import encoding_option, jobs_option, subcommand, tell
from fstcomb.cli.glass_box import glass_box_options
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.translator import Translator
from fstcomb.tuning.metrics import METRICS


@subcommand(
    "redecoder", "fstcomb train redecoder fr-en dev.fr dev.en --trace dev/systems -o glass.json"
)
@click.argument("folder", metavar="DIR")
@click.argument("source", metavar="SRC")
@click.argument("references", metavar="REF...", nargs=-1, required=True)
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
def command(folder: str, **options: Any) -> None:
    """Tune glass-box combination on the engines' traces of SRC, for `translate --trace --model`."""
    Translator.load(folder).tune_redecoder(report=tell, **options)
