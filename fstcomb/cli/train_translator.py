"""``fstcomb train translator``."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.bitext import bitext_options, parsing_options, rules_option, trees_option
from fstcomb.cli.flags import subcommand, tell
from fstcomb.run.translator import Translator
from fstcomb.translation.decoder import ORDER_FEATURES
from fstcomb.translation.layers import PAPER_LAYERS
from fstcomb.translation.segmentation import ANCHOR_THRESHOLD


@subcommand("translator", "fstcomb train translator train.fr train.en -o fr-en --dev dev.fr dev.en")
@click.argument("source", metavar="SRC", required=False)
@click.argument("target", metavar="TGT", required=False)
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@click.option(
    "--decoder", type=click.Choice([*ORDER_FEATURES, "layered"]), help="[default: phrase]"
)
@trees_option(
    "--layers",
    metavar="LIST",
    help=f"The layered decoder's DECODER:UNIT pairs, lowest first.  [default: {PAPER_LAYERS}]",
)
@click.option("--dev", nargs=2, metavar="SRC REF", help="Tune the weights on these sentences.")
@click.option(
    "--lm", metavar="FILE", help="ARPA, or a KenLM binary.  [default: estimated from TGT]"
)
@rules_option(
    "--table",
    metavar="FILE",
    help="Use this phrase table or grammar. With --lm too, SRC and TGT may be left out.",
)
@bitext_options
@parsing_options
@trees_option(
    "--anchor-threshold",
    type=click.IntRange(min=0),
    default=ANCHOR_THRESHOLD,
    show_default=True,
    metavar="N",
    help="An anchor word starts more than N sub-sentences of the bitext.",
)
@flags.encoding_option
@flags.jobs_option
@flags.scheduler_option
def command(output: str, **options: Any) -> None:
    """Train a translator on SRC and TGT, whose lines translate each other.

    The tree decoder learns from parses of TGT. The layered decoder takes one parser, of its input.
    """
    Translator.train(folder=output, report=tell, **options)
