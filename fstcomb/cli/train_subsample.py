"""``fstcomb train subsample``."""

from typing import Any

import click

from fstcomb.cli.flags import encoding_option, subcommand, tell
from fstcomb.methods.glass_box.subsampling import write_subsample


@subcommand("subsample", "fstcomb train subsample train.fr train.en input.fr -o part.fr part.en")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o", "--output", nargs=2, required=True, metavar="SRC TGT", help="The two files to write."
)
@click.option(
    "--count",
    type=click.IntRange(min=1),
    default=20,
    show_default=True,
    metavar="N",
    help="How many pairs are enough for one n-gram.",
)
@encoding_option
def command(**options: Any) -> None:
    """Keep the pairs of a bitext that cover the n-grams of each INPUT, a text to be translated."""
    tell("kept {:,} of {:,} pairs".format(*write_subsample(**options)))
