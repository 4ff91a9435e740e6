"""``fstcomb build phrases``."""

from functools import partial
from typing import Any

import click

from fstcomb import build
from fstcomb.cli.automata import automata_output, write_line_automata
from fstcomb.cli.flags import encoding_option, subcommand
from fstcomb.cli.parser_option import parser_option
from fstcomb.run.translator import Translator
from fstcomb.text.files import read_lines


@subcommand("phrases", "fstcomb build phrases fr-en input.fr -o phrases.far")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@parser_option
@encoding_option
@automata_output()
def command(
    folder: str, text: str, parser: str | None, encoding: str | None, **destination: Any
) -> None:
    """Build the phrase transducer of each line of INPUT, with the translator in DIR.

    It reads the symbols of `build reordering`. Its costs hold all but the order of the phrases
    and the language model.
    """
    builder = partial(build.phrases, Translator.load(folder, parser=parser))
    write_line_automata(builder, read_lines(text, encoding), **destination)
