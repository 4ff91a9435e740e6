"""``fstcomb train phrases``."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.bitext import bitext_options
from fstcomb.cli.flags import subcommand, tell
from fstcomb.run.workers import workers
from fstcomb.translation.training import export_rules


@subcommand("phrases", "fstcomb train phrases train.fr train.en -o phrases.gz")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@flags.output_option
@bitext_options
@flags.encoding_option
@flags.jobs_option
@flags.scheduler_option
def command(jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Extract the phrase pairs of a bitext, and write them as a Moses phrase table."""
    with workers(jobs, scheduler) as crew:
        export_rules(to="phrases", glue=None, report=tell, jobs=crew, **options)
