"""``fstcomb train rules``."""

from typing import Any

import click

from fstcomb.cli.bitext import bitext_options, parsing_options
from fstcomb.cli.flags import (
    encoding_option,
    jobs_option,
    output_option,
    scheduler_option,
    subcommand,
    tell,
)
from fstcomb.run.workers import workers
from fstcomb.translation.training import Recipe


@subcommand("rules", "fstcomb train rules train.fr train.en -o grammar.gz --glue glue.txt")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@click.option(
    "--to", type=click.Choice(["moses", "joshua", "cdec"]), default="moses", show_default=True
)
@click.option("--glue", metavar="FILE", help="Also write the glue grammar that goes with it.")
@parsing_options
@bitext_options
@encoding_option
@jobs_option
@scheduler_option
def command(
    source: str, target: str, output: str, to: str, glue: str | None, **options: Any
) -> None:
    """Extract a grammar from a bitext: string-to-tree rules if TGT has parsers or trees, and
    otherwise phrase pairs and hierarchical rules with up to two gaps.
    """
    with workers(options.pop("jobs"), options.pop("scheduler")) as crew:
        Recipe(**options).export(source, target, output, to, glue, tell, crew)
