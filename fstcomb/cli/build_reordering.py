"""``fstcomb build reordering``."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any

import click

from fstcomb.cli.automata import automata_output
from fstcomb.cli.flags import encoding_option
from fstcomb.cli.glass_box import GlassBox, model_option, trace_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import open_model, write_line_automata
from fstcomb.text.files import read_lines
from fstcomb.translation.automata import reordering_acceptor
from fstcomb.translation.layered import LayeredDecoder, read_sources


@click.command("reordering")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@trace_option
@model_option
@automata_output()
@parser_option
@encoding_option
def command(
    folder: str,
    text: str,
    traces: tuple[str, ...],
    weights: str | None,
    output: str,
    to: str | None,
    segment: str | None,
    parser: str | None,
    encoding: str | None,
) -> None:
    """Build the acceptor of the orders in which the translator in DIR may read each line of INPUT.

    Each symbol is a word after its position, as in 3:maison. With --trace, each arc also pays for
    departing from the other engines' orders.
    """
    if weights and not traces:
        raise click.UsageError("--model goes with --trace")
    model, lines = open_model(folder, parser), list(read_lines(text, encoding))
    costs: Iterable[Any] = repeat(None)
    if traces:
        from fstcomb.methods.glass_box.redecoder import Redecoder  # Slow to import.

        glass_box = GlassBox(traces, without=["selection"])
        settle = glass_box.settings(weights, None, shows_paths=True)
        material = glass_box.traced(folder, model, lines, encoding)
        redecoder = Redecoder(model, material.knowledge.lexicon, settle(material))
        costs = map(redecoder.order_costs, material.corpus)
    translator, sentences = (
        LayeredDecoder(model),
        zip(read_sources(model, lines), costs, strict=False),
    )
    write_line_automata(
        lambda sentence: reordering_acceptor(translator, *sentence), sentences, output, to, segment
    )
