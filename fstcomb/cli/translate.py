"""``fstcomb translate``."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.flags import INPUT_PATH, OUTPUT, option, subcommand
from fstcomb.cli.glass_box import glass_box_options, model_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.translator import Translator


@subcommand(
    "translate",
    "fstcomb translate fr-en input.fr -o output.en\n"
    "fstcomb translate fr-en input.fr --trace deepl.txt --trace google.txt",
)
@click.argument("folder", type=INPUT_PATH, metavar="DIR")
@click.argument("text", type=INPUT_PATH, metavar="INPUT")
@click.option(
    "-n",
    "--nbest",
    type=click.IntRange(1, 100_000),
    metavar="K",
    help="List K distinct translations a line, with their features, as Moses does.",
)
@option("--tree", group=OUTPUT, is_flag=True, help="Print the target tree, in Penn brackets.")
@flags.output_option
@option(
    "--lattices",
    group=OUTPUT,
    metavar="X.far",
    help="Also write each line's lattice of translations.",
)
@click.option(
    "--beam",
    type=click.IntRange(1, 10**8),
    metavar="N",
    help="The most hypotheses for a span or a stack, in every layer.  [default: the translator's]",
)
@option(
    "--write-trace", group=OUTPUT, metavar="A.xml", help="Also write the phrases used, for --trace."
)
@glass_box_options
@model_option
@parser_option
@flags.encoding_option
@flags.resume_option
@flags.jobs_option
@flags.scheduler_option
def command(folder: str, beam: int | None, **options: Any) -> None:
    """Translate each line of INPUT (- for standard input) with the translator in DIR.

    With --trace, its phrase decoder translates them again, guided by what other engines did.
    """
    Translator.load(folder, parser=options["parser"], beam=beam).translate_file(**options)
