"""``fstcomb trace``."""

from typing import Any

import click

from fstcomb.cli.flags import encoding_option, output_option, subcommand
from fstcomb.methods.glass_box.conversion import convert


@subcommand("trace", "fstcomb trace fr-en input.fr deepl.txt -o deepl.xml")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@click.argument("translation", metavar="OUTPUT", type=click.Path(dir_okay=False, allow_dash=True))
@output_option
@encoding_option
def command(**options: Any) -> None:
    """Convert an engine's OUTPUT for INPUT, a Moses n-best list or plain text, to an XML trace.

    Where it has no phrase spans, it is aligned with the help of the translator in DIR.
    """
    convert(**options)
