"""``fstcomb build reordering``."""

import click

from fstcomb.cli.automata import automata_output, write_automata
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import encoding_option, open_model, sentence_automata
from fstcomb.translation.automata import reordering_acceptor


@click.command("reordering")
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
    """Build the acceptor of the orders in which the translator in DIR may read each line of INPUT.

    Each symbol is a word after its position, as in 3:maison.
    """
    model = open_model(folder, parser)
    write_automata(
        sentence_automata(reordering_acceptor, model, text, encoding, segment), output, to, None
    )
