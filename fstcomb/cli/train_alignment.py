"""``fstcomb train alignment``."""

import click

from fstcomb.cli.flags import encoding_option, output_option, subcommand
from fstcomb.formats.annotations.pharaoh import format_links
from fstcomb.text.output import text_output
from fstcomb.translation.bitext import aligned


@subcommand("alignment", "fstcomb train alignment train.fr train.en -o train.links")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@encoding_option
def command(source: str, target: str, output: str, encoding: str | None) -> None:
    """Align the words of a tokenised bitext, and print Pharaoh links: 0-0 1-2.

    Words are what stands between spaces, counted from 0, source first. Case is ignored.
    """
    with text_output(output) as stream:
        stream.writelines(format_links(links) + "\n" for links in aligned(source, target, encoding))
