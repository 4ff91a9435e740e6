"""What the commands that train and run translators share."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import click

from fstcomb.cli.automata import selected
from fstcomb.syntax.parsers import Parser
from fstcomb.text.files import read_lines
from fstcomb.translation.model import Model
from fstcomb.translation.rules import LONGEST_PHRASE
from fstcomb.translation.translator import Source, Translator, read_sources
from fstcomb.wfst.archive import Entry, segment_key
from fstcomb.wfst.lattice import Lattice

output_option = click.option(
    "-o", "--output", default="-", metavar="FILE", help="Gzipped if named .gz.  [default: stdout]"
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of text that is not UTF-8."
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="[default: all cores]"
)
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
    kind, _, model = Parser(name).name.partition(":")
    return f"{kind}:{Path(model).resolve()}" if model and Path(model).exists() else name


def open_model(folder: str, parser: str | None) -> Model:
    model = Model.open(folder)
    return replace(model, parser=lasting_parser(parser) or model.parser)


def sentence_automata(
    build: Callable[[Translator, Source], Lattice],
    model: Model,
    text: str,
    encoding: str | None,
    segment: str | None,
) -> Iterator[Entry]:
    translator = Translator(model)
    sources = enumerate(read_sources(model, read_lines(text, encoding)), 1)
    for key, source in selected(((segment_key(n), source) for n, source in sources), segment):
        yield key, build(translator, source)
