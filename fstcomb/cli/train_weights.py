"""``fstcomb train weights``."""

from typing import Any

import click

from fstcomb.cli.flags import encoding_option, jobs_option, subcommand, tell
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.translator import Translator


@subcommand("weights", "fstcomb train weights fr-en dev.fr dev.en")
@click.argument("folder", metavar="DIR")
@click.argument("source", metavar="SRC")
@click.argument("references", metavar="REF...", nargs=-1, required=True)
@parser_option
@encoding_option
@jobs_option
def command(folder: str, parser: str | None, **options: Any) -> None:
    """Tune each layer of the translator in DIR by MERT, starting from the weights that it has."""
    Translator.load(folder, parser=parser).tune(report=tell, **options)
