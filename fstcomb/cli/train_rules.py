"""``fstcomb train rules``."""

import tempfile
from functools import partial
from pathlib import Path

import click

from fstcomb.cli.flags import encoding_option, jobs_option, output_option, scheduler_option
from fstcomb.cli.target_parsers import chosen_parsing, parsing_options
from fstcomb.cli.translators import alignment_option, max_length_option, tokenized_option
from fstcomb.formats.models.scfg import glue_rules, write_rules
from fstcomb.run.workers import workers
from fstcomb.text.output import check_writable
from fstcomb.translation.bitext import read_bitext
from fstcomb.translation.rules import MOST_GAPS, RuleStore
from fstcomb.translation.trees.extraction import Limits


@click.command("rules")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@click.option(
    "--to", type=click.Choice(["moses", "joshua", "cdec"]), default="moses", show_default=True
)
@click.option("--glue", metavar="FILE", help="Also write the glue grammar that goes with it.")
@parsing_options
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
    to: str,
    glue: str | None,
    parsers: tuple[str, ...],
    trees: tuple[str, ...],
    kbest: int | None,
    alignment: str | None,
    max_length: int,
    tokenized: bool | None,
    encoding: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Extract a grammar from a bitext: string-to-tree rules if TGT has parsers or trees, and
    otherwise phrase pairs and hierarchical rules with up to two gaps.
    """
    if glue == output or (glue and to == "cdec"):
        raise click.UsageError("--glue needs a file of its own, and --to moses or joshua")
    for path in filter(None, (output, glue)):
        check_writable(path)
    parsing = chosen_parsing(parsers, trees, kbest)
    bitext, _, writing = read_bitext(source, target, alignment, tokenized, encoding)
    with (
        tempfile.TemporaryDirectory(prefix="fstcomb-") as scratch,
        workers(jobs, scheduler) as crew,
    ):
        if parsing:
            folder, report = Path(scratch, "rules"), partial(click.echo, err=True)
            store = parsing.rules(bitext, writing, Limits(max_length), folder, report, crew)
        else:
            store = RuleStore.extract(bitext, MOST_GAPS, max_length, crew)
        write_rules(store, output, to)
    if glue:
        write_rules(glue_rules(store.labels), glue, to)
