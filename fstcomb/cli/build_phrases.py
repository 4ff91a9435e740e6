"""``fstcomb build phrases``."""

from functools import partial

import click

from fstcomb.cli.automata import automata_output
from fstcomb.cli.flags import encoding_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import open_model, write_line_automata
from fstcomb.text.files import read_lines
from fstcomb.translation.automata import phrase_transducer
from fstcomb.translation.layered import LayeredDecoder, read_sources


@click.command("phrases")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@parser_option
@encoding_option
@automata_output()
def command(
    folder: str,
    text: str,
    parser: str | None,
    encoding: str | None,
    output: str,
    to: str | None,
    segment: str | None,
) -> None:
    """Build the phrase transducer of each line of INPUT, with the translator in DIR.

    It reads the symbols of `build reordering`. Its costs hold all but the order of the phrases
    and the language model.
    """
    model = open_model(folder, parser)
    build = partial(phrase_transducer, LayeredDecoder(model))
    write_line_automata(build, read_sources(model, read_lines(text, encoding)), output, to, segment)
