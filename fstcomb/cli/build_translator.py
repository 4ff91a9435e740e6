"""``fstcomb build reordering``, ``phrases`` and ``spelling``."""

from functools import partial
from typing import Any

import click

from fstcomb import build
from fstcomb.cli.automata import automata_output
from fstcomb.cli.flags import COUNT, encoding_option, subcommand
from fstcomb.cli.glass_box import model_option, trace_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.automata import write_automata, write_line_automata
from fstcomb.run.translator import Translator
from fstcomb.text.files import read_lines
from fstcomb.wfst.archive import read_archive, selected


@subcommand("reordering", "fstcomb build reordering fr-en input.fr -o orders.far")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@click.option(
    "--layer",
    type=COUNT,
    metavar="N",
    help="This layer's orders and their costs, from 1.  [default: the orders of all layers]",
)
@trace_option
@model_option
@automata_output()
@parser_option
@encoding_option
def reordering(
    folder: str, text: str, parser: str | None, encoding: str | None, **rest: Any
) -> None:
    """Build the acceptor of the orders in which the translator in DIR may read each line of INPUT.

    Each symbol is a word after its position, as in 3:maison. With --trace, each arc also pays for
    departing from the other engines' orders.

    With the last --layer, here and in `build phrases`, the cascade is the model of `translate`. For
    a btg layer it is a pruned lattice of orders, since their costs depend on the target words.
    """
    traces, model, layer = rest.pop("traces"), rest.pop("model"), rest.pop("layer")
    translator, lines = Translator.load(folder, parser=parser), list(read_lines(text, encoding))
    costs = translator.order_costs(lines, traces, model=model, encoding=encoding)
    pairs = zip(lines, costs, strict=True)
    write_line_automata(
        lambda pair: build.reordering(translator, *pair, layer=layer), pairs, **rest
    )


@subcommand("phrases", "fstcomb build phrases fr-en input.fr -o phrases.far")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@click.option(
    "--layer",
    type=COUNT,
    metavar="N",
    help="This layer's phrases, for `build reordering --layer N`.  [default: the last layer's]",
)
@click.option(
    "--pruned",
    is_flag=True,
    help="Keep only the sequences of phrases that the --layer's own beam keeps.",
)
@parser_option
@encoding_option
@automata_output()
def phrases(folder: str, text: str, parser: str | None, encoding: str | None, **rest: Any) -> None:
    """Build the phrase transducer of each line of INPUT, with the translator in DIR.

    It reads the symbols of `build reordering`. Its costs hold all but the order of the phrases
    and the language model. Rules with gaps are not finite-state, so for a hiero or tree --layer it
    is a pruned lattice of that layer's translations.
    """
    options = {name: rest.pop(name) for name in ("layer", "pruned")}
    builder = partial(build.phrases, Translator.load(folder, parser=parser), **options)
    write_line_automata(builder, read_lines(text, encoding), **rest)


@subcommand("spelling", "fstcomb build spelling fr-en lm.far -o spelling.far")
@click.argument("folder", metavar="DIR")
@click.argument("archive")
@automata_output()
def spelling(folder: str, archive: str, output: str, to: str | None, segment: str | None) -> None:
    """Build the transducer that writes each lattice's words as the translator in DIR does.

    It restores case and spacing, and goes last in a cascade. ARCHIVE has the operand before it,
    such as the output of `build lm`. A translator of tokenised text needs none.
    """
    translator, lattices = Translator.load(folder), selected(read_archive(archive), segment)
    built = ((key, build.spelling(translator, lattice)) for key, lattice in lattices)
    write_automata(built, output, to, segment)
