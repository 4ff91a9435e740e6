"""What the commands that train and run translators share."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import click

from fstcomb.cli.automata import selected, write_automata
from fstcomb.syntax.parsers import Parser, parser_files
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.rules import LONGEST_PHRASE
from fstcomb.wfst.archive import segment_key
from fstcomb.wfst.lattice import Lattice

Line = TypeVar("Line")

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


def open_model(folder: str, parser: str | None) -> TranslationModel:
    model = TranslationModel.open(folder)
    return replace(model, parser=lasting_parser(parser) or model.parser)


def write_line_automata(
    build: Callable[[Line], Lattice],
    lines: Iterable[Line],
    output: str,
    to: str | None,
    segment: str | None,
) -> None:
    """Write an automaton for each line, or build only the one that ``--segment`` names."""
    keyed = ((segment_key(number), line) for number, line in enumerate(lines, 1))
    write_automata(((key, build(line)) for key, line in selected(keyed, segment)), output, to, None)
