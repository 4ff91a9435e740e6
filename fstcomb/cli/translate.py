"""``fstcomb translate``."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import click
from tqdm import tqdm

from fstcomb.cli.flags import encoding_option, jobs_option, output_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import open_model
from fstcomb.formats.phrase_table import escape_word
from fstcomb.parallel import ordered_map
from fstcomb.text.files import read_lines
from fstcomb.text.output import text_output
from fstcomb.translation.translator import Source, Translator, read_sources
from fstcomb.wfst.archive import Entry, segment_key, write_archive
from fstcomb.wfst.lattice import Lattice

_LATTICE_PATHS = 100
_SURPLUS = 4  # A list that a user asks for should seldom come short.


@click.command("translate")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@click.option(
    "-n",
    "--nbest",
    type=click.IntRange(1, 100_000),
    metavar="K",
    help="List K distinct translations a line, with their features, as Moses does.",
)
@output_option
@click.option("--lattices", metavar="X.far", help="Also write each line's lattice of translations.")
@click.option(
    "--beam",
    type=click.IntRange(1, 10**8),
    metavar="N",
    help="The most hypotheses for a span or a stack, in every layer.  [default: the translator's]",
)
@parser_option
@encoding_option
@jobs_option
def command(
    folder: str,
    text: str,
    nbest: int | None,
    output: str,
    lattices: str | None,
    beam: int | None,
    parser: str | None,
    encoding: str | None,
    jobs: int | None,
) -> None:
    """Translate each line of INPUT (- for standard input) with the translator in DIR."""
    if lattices == output:
        raise click.UsageError("--lattices and --output need different files")
    model = open_model(folder, parser)
    if beam:
        layers = [layer._replace(search=layer.search._replace(beam=beam)) for layer in model.layers]
        model = replace(model, layers=layers)
    sources = enumerate(read_sources(model, read_lines(text, encoding), jobs))
    results = ordered_map(
        partial(_translate, Translator(model), nbest, bool(lattices)), sources, jobs
    )
    with text_output(output) as stream:
        shown = tqdm(results, unit=" lines", delay=2, leave=False, disable=stream.isatty() or None)

        def written() -> Iterator[Entry]:
            for number, (lines, lattice) in enumerate(shown, 1):
                stream.write(lines)
                if lattice:
                    yield segment_key(number), lattice

        if lattices:
            write_archive(written(), lattices)
        else:
            stream.writelines(lines for lines, _ in shown)


def _translate(
    translator: Translator, count: int | None, keep_lattice: bool, numbered: tuple[int, Source]
) -> tuple[str, Lattice | None]:
    number, source = numbered
    paths = max(_SURPLUS * count if count else 1, _LATTICE_PATHS * keep_lattice)
    translations = translator.translations(source, paths)
    lines = []
    for found in translations.best(count or 1):
        line = translator.model.target.write(found.words)
        if count:
            values = zip(translator.decoders[-1].features, found.features.round(4) + 0, strict=True)
            features = " ".join(f"{name}= {value:.8g}" for name, value in values if name)
            line = line.replace("|||", escape_word("|||"))
            line = f"{number} ||| {line} ||| {features} ||| {found.score + 0:.4f}"
        lines.append(line + "\n")
    return "".join(lines), translations.lattice if keep_lattice else None
