"""``fstcomb build phrases``."""

import click

from fstcomb.cli.automata import automata_output, write_automata
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import encoding_option, open_model, sentence_automata
from fstcomb.translation.automata import phrase_transducer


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
    write_automata(
        sentence_automata(phrase_transducer, model, text, encoding, segment), output, to, None
    )
