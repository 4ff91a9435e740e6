"""``fstcomb train phrases``."""

from typing import Any

import click

from fstcomb.cli.bitext import bitext_options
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


@subcommand("phrases", "fstcomb train phrases train.fr train.en -o phrases.gz")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@bitext_options
@encoding_option
@jobs_option
@scheduler_option
def command(
    source: str, target: str, output: str, jobs: int | None, scheduler: str | None, **options: Any
) -> None:
    """Extract the phrase pairs of a bitext, and write them as a Moses phrase table."""
    with workers(jobs, scheduler) as crew:
        Recipe(**options).export(source, target, output, "phrases", None, tell, crew)
