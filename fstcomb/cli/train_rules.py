"""``fstcomb train rules``."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.bitext import bitext_options, parsing_options
from fstcomb.cli.flags import subcommand, tell
from fstcomb.run.workers import workers
from fstcomb.translation.training import export_rules


@subcommand("rules", "fstcomb train rules train.fr train.en -o grammar.gz --glue glue.txt")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@flags.output_option
@click.option(
    "--to", type=click.Choice(["moses", "joshua", "cdec"]), default="moses", show_default=True
)
@click.option("--glue", metavar="FILE", help="Also write the glue grammar that goes with it.")
@parsing_options
@bitext_options
@flags.encoding_option
@flags.jobs_option
@flags.scheduler_option
def command(jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Extract a grammar from a bitext: string-to-tree rules if TGT has parsers or trees, and
    otherwise phrase pairs and hierarchical rules with up to two gaps.
    """
    with workers(jobs, scheduler) as crew:
        export_rules(report=tell, jobs=crew, **options)
