"""``fstcomb train rules``, ``alignment``, ``phrases`` and ``subsample``: training step by step."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.bitext import bitext_options, parsing_options
from fstcomb.cli.flags import subcommand, tell, together
from fstcomb.formats.annotations.pharaoh import format_links
from fstcomb.methods.glass_box.subsampling import write_subsample
from fstcomb.run.workers import workers
from fstcomb.text.output import text_output
from fstcomb.translation.bitext import aligned
from fstcomb.translation.training import export_rules

_sides = together(click.argument("source", metavar="SRC"), click.argument("target", metavar="TGT"))


@subcommand("rules", "fstcomb train rules train.fr train.en -o grammar.gz --glue glue.txt")
@_sides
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
def rules(jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Extract a grammar from a bitext: string-to-tree rules if TGT has parsers or trees, and
    otherwise phrase pairs and hierarchical rules with up to two gaps.
    """
    with workers(jobs, scheduler) as crew:
        export_rules(report=tell, jobs=crew, **options)


@subcommand("alignment", "fstcomb train alignment train.fr train.en -o train.links")
@_sides
@flags.output_option
@flags.encoding_option
def alignment(source: str, target: str, output: str, encoding: str | None) -> None:
    """Align the words of a tokenised bitext, and print Pharaoh links: 0-0 1-2.

    Words are what stands between spaces, counted from 0, source first. Case is ignored.
    """
    with text_output(output) as stream:
        stream.writelines(format_links(links) + "\n" for links in aligned(source, target, encoding))


@subcommand("phrases", "fstcomb train phrases train.fr train.en -o phrases.gz")
@_sides
@flags.output_option
@bitext_options
@flags.encoding_option
@flags.jobs_option
@flags.scheduler_option
def phrases(jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Extract the phrase pairs of a bitext, and write them as a Moses phrase table."""
    with workers(jobs, scheduler) as crew:
        export_rules(to="phrases", glue=None, report=tell, jobs=crew, **options)


@subcommand("subsample", "fstcomb train subsample train.fr train.en input.fr -o part.fr part.en")
@_sides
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
@flags.encoding_option
def subsample(**options: Any) -> None:
    """Keep the pairs of a bitext that cover the n-grams of each INPUT, a text to be translated."""
    tell("kept {:,} of {:,} pairs".format(*write_subsample(**options)))
