"""``fstcomb train phrases``."""

import click

from fstcomb.cli.flags import encoding_option, jobs_option, output_option, scheduler_option
from fstcomb.cli.translators import alignment_option, max_length_option, tokenized_option
from fstcomb.formats.models.scfg import write_rules
from fstcomb.run.workers import workers
from fstcomb.text.output import check_writable
from fstcomb.translation.bitext import read_bitext
from fstcomb.translation.rules import RuleStore


@click.command("phrases")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@alignment_option
@max_length_option
@tokenized_option
@encoding_option
@jobs_option
@scheduler_option
def command(
    source: str,
    target: str,
    output: str,
    alignment: str | None,
    max_length: int,
    tokenized: bool | None,
    encoding: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Extract the phrase pairs of a bitext, and write them as a Moses phrase table."""
    check_writable(output)
    bitext, _, _ = read_bitext(source, target, alignment, tokenized, encoding)
    with workers(jobs, scheduler) as crew:
        write_rules(RuleStore.extract(bitext, 0, max_length, crew), output, "phrases")
