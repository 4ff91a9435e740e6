"""``fstcomb build reordering`` and ``phrases``."""

from functools import partial
from typing import Any

import click

from fstcomb import build
from fstcomb.cli.automata import automata_output
from fstcomb.cli.flags import encoding_option, subcommand
from fstcomb.cli.glass_box import model_option, trace_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.automata import write_line_automata
from fstcomb.run.translator import Translator
from fstcomb.text.files import read_lines


@subcommand("reordering", "fstcomb build reordering fr-en input.fr -o orders.far")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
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
    """
    traces, model = rest.pop("traces"), rest.pop("model")
    translator, lines = Translator.load(folder, parser=parser), list(read_lines(text, encoding))
    costs = translator.order_costs(lines, traces, model=model, encoding=encoding)
    pairs = zip(lines, costs, strict=True)
    write_line_automata(lambda pair: build.reordering(translator, *pair), pairs, **rest)


@subcommand("phrases", "fstcomb build phrases fr-en input.fr -o phrases.far")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@parser_option
@encoding_option
@automata_output()
def phrases(folder: str, text: str, parser: str | None, encoding: str | None, **rest: Any) -> None:
    """Build the phrase transducer of each line of INPUT, with the translator in DIR.

    It reads the symbols of `build reordering`. Its costs hold all but the order of the phrases
    and the language model.
    """
    builder = partial(build.phrases, Translator.load(folder, parser=parser))
    write_line_automata(builder, read_lines(text, encoding), **rest)
