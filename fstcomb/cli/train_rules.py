"""``fstcomb train rules``."""

import click

from fstcomb.cli.translators import (
    alignment_option,
    encoding_option,
    max_length_option,
    output_option,
    tokenized_option,
)
from fstcomb.formats.scfg import write_rules
from fstcomb.translation.bitext import read_bitext
from fstcomb.translation.rules import MOST_GAPS, RuleStore


@click.command("rules")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@click.option(
    "--to", type=click.Choice(["moses", "joshua", "cdec"]), default="moses", show_default=True
)
@alignment_option
@max_length_option
@tokenized_option
@encoding_option
def command(
    source: str,
    target: str,
    output: str,
    to: str,
    alignment: str | None,
    max_length: int,
    tokenized: bool | None,
    encoding: str | None,
) -> None:
    """Extract a hierarchical grammar from a bitext: phrase pairs, and rules with up to two gaps."""
    bitext, _, _ = read_bitext(source, target, alignment, tokenized, encoding)
    write_rules(RuleStore.extract(bitext, MOST_GAPS, max_length), output, to)
