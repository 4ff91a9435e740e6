"""What the commands that train and run translators share."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.cli.flags import encoding_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.syntax.parsers import Parser, parser_files
from fstcomb.text.files import read_lines
from fstcomb.translation.model import Model
from fstcomb.translation.rules import LONGEST_PHRASE
from fstcomb.translation.translator import Source, Translator, read_sources
from fstcomb.wfst.archive import segment_key
from fstcomb.wfst.lattice import Lattice

alignment_option = click.option(
    "--alignment",
    metavar="FILE",
    help="Pharaoh links from any aligner, over the words between spaces.  [default: align]",
)
tokenized_option = click.option(
    "--tokenized/--no-tokenized",
    default=None,
    help="Whether the bitext is cut into words already.  [default: detected for each side]",
)
max_length_option = click.option(
    "--max-length",
    type=click.IntRange(1, 100),
    default=LONGEST_PHRASE,
    show_default=True,
    metavar="N",
    help="The most words on either side of a phrase.",
)


def lasting_parser(name: str | None) -> str | None:
    """Check a parser, and name it so that it is found from any folder."""
    if name is None:
        return None
    kind, files = Parser(name).name.partition(":")[0], parser_files(name)
    return f"{kind}:{Path(files[0]).resolve()}" if files else name


def open_model(folder: str, parser: str | None) -> Model:
    model = Model.open(folder)
    return replace(model, parser=lasting_parser(parser) or model.parser)


def automata_command(
    name: str, build: Callable[[Translator, Source], Lattice], summary: str
) -> click.Command:
    """Return the command that writes one automaton for each line of a translator's input."""

    @click.command(name, help=summary)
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
        model = open_model(folder, parser)
        translator = Translator(model)
        sources = enumerate(read_sources(model, read_lines(text, encoding)), 1)
        chosen = selected(((segment_key(number), source) for number, source in sources), segment)
        write_automata(
            ((key, build(translator, source)) for key, source in chosen), output, to, None
        )

    return command
