"""``fstcomb train rules``."""

import click

from fstcomb.cli.translators import extraction_command
from fstcomb.translation.rules import MOST_GAPS

command = extraction_command(
    "rules",
    MOST_GAPS,
    "Extract a hierarchical grammar from a bitext: phrase pairs, and rules with up to two gaps.",
)
_FORMATS = click.Choice(["moses", "joshua", "cdec"])
command.params.append(click.Option(["--to"], type=_FORMATS, default="moses", show_default=True))
