"""``fstcomb train translator``."""

from dataclasses import replace
from functools import partial

import click

from fstcomb.cli.flags import encoding_option, jobs_option, scheduler_option
from fstcomb.cli.target_parsers import chosen_parsing, parsing_options
from fstcomb.cli.translators import (
    alignment_option,
    lasting_parser,
    max_length_option,
    tokenized_option,
)
from fstcomb.run.workers import workers
from fstcomb.translation.bitext import read_parallel
from fstcomb.translation.decoder import ORDER_FEATURES
from fstcomb.translation.layers import PAPER_LAYERS, parse_layers
from fstcomb.translation.model import staged_folder
from fstcomb.translation.segmentation import ANCHOR_THRESHOLD
from fstcomb.translation.training import Recipe
from fstcomb.translation.tuning import tuned


@click.command("translator")
@click.argument("bitext", metavar="SRC TGT", nargs=-1)
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@click.option(
    "--decoder", type=click.Choice([*ORDER_FEATURES, "layered"]), help="[default: phrase]"
)
@click.option(
    "--layers",
    metavar="LIST",
    help=f"The layered decoder's DECODER:UNIT pairs, lowest first.  [default: {PAPER_LAYERS}]",
)
@click.option("--dev", nargs=2, metavar="SRC REF", help="Tune the weights on these sentences.")
@click.option(
    "--lm", metavar="FILE", help="ARPA, or a KenLM binary.  [default: estimated from TGT]"
)
@click.option(
    "--table",
    metavar="FILE",
    help="Use this phrase table or grammar. With --lm too, SRC and TGT may be left out.",
)
@alignment_option
@parsing_options
@click.option(
    "--anchor-threshold",
    type=click.IntRange(min=0),
    default=ANCHOR_THRESHOLD,
    show_default=True,
    metavar="N",
    help="An anchor word starts more than N sub-sentences of the bitext.",
)
@max_length_option
@tokenized_option
@encoding_option
@jobs_option
@scheduler_option
def command(
    bitext: tuple[str, ...],
    output: str,
    decoder: str | None,
    layers: str | None,
    dev: tuple[str, str] | None,
    lm: str | None,
    table: str | None,
    alignment: str | None,
    parsers: tuple[str, ...],
    trees: tuple[str, ...],
    kbest: int | None,
    anchor_threshold: int,
    max_length: int,
    tokenized: bool | None,
    encoding: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Train a translator on SRC and TGT, whose lines translate each other.

    The tree decoder learns from parses of TGT. The layered decoder takes one parser, of its input.
    """
    if len(bitext) != 2 and (bitext or not (table and lm)):
        raise click.UsageError("give the two files SRC and TGT, or else both --table and --lm")
    if layers and decoder not in (None, "layered"):
        raise click.UsageError("--layers goes with --decoder layered")
    chosen = parse_layers(layers or (PAPER_LAYERS if decoder == "layered" else decoder or "phrase"))
    parser, parsing = None, None
    if any(layer.search.decoder == "tree" for layer in chosen):
        if bool(parsers or trees) == bool(table):
            raise click.UsageError("--decoder tree needs --parser or --trees, or else --table")
        parsing = chosen_parsing(parsers, trees, kbest)
    elif trees or kbest or len(parsers) > 1:
        raise click.UsageError("only --decoder tree uses --trees, --kbest or several parsers")
    elif parsers:
        if not (layers or decoder == "layered"):
            raise click.UsageError("only --decoder layered and --decoder tree use --parser")
        parser = lasting_parser(parsers[0])
    recipe = Recipe(
        chosen, lm, table, alignment, tokenized, encoding, max_length, anchor_threshold, parsing
    )
    tuning = read_parallel(*dev, encoding=encoding) if dev else None
    report = partial(click.echo, err=True)
    with staged_folder(output) as folder, workers(jobs, scheduler) as crew:
        model = replace(recipe.train(bitext, folder, report, crew), parser=parser)
        if tuning:
            model = tuned(model, tuning[0], tuning[1:], report, crew)
        model.save(folder)
    if not tuning:
        report(f"The weights are untuned. To tune them: fstcomb train weights {output} SRC REF")
