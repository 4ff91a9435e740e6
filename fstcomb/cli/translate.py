"""``fstcomb translate``."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
from tqdm import tqdm

from fstcomb.cli.flags import encoding_option, jobs_option, output_option
from fstcomb.cli.glass_box import GlassBox, glass_box_options, model_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import open_model
from fstcomb.combination.glass_box.tracing import Engine, Request, Tracer
from fstcomb.formats.nbest import entry_line
from fstcomb.formats.trace import segment_xml, spelled_number, trace_output
from fstcomb.parallel import Workers, ordered_map
from fstcomb.text.files import read_lines
from fstcomb.text.output import text_output
from fstcomb.translation.translator import Translator, read_sources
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
@click.option("--write-trace", metavar="A.xml", help="Also write the phrases used, for --trace.")
@glass_box_options
@model_option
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
    write_trace: str | None,
    glass_box: GlassBox | None,
    weights: str | None,
    parser: str | None,
    encoding: str | None,
    jobs: Workers,
) -> None:
    """Translate each line of INPUT (- for standard input) with the translator in DIR.

    With --trace, its phrase decoder translates them again, guided by what other engines did.
    """
    outputs = [Path(path).resolve() for path in (output, lattices, write_trace) if path]
    if len(set(outputs)) < len(outputs):
        raise click.UsageError("--lattices, --write-trace and --output need different files")
    if weights and not glass_box:
        raise click.UsageError("--model goes with --trace")
    model = open_model(folder, None if glass_box else parser)
    if beam:
        layers = [layer._replace(search=layer.search._replace(beam=beam)) for layer in model.layers]
        model = replace(model, layers=layers)
    lines = read_lines(text, encoding)
    engine: Engine
    segments: Iterable[Any]
    if glass_box:
        from fstcomb.combination.glass_box.combiner import Combiner  # Slow to import.

        settle = glass_box.settings(weights, parser, shows_paths=bool(nbest or outputs[1:]))
        material = glass_box.material(folder, model, list(lines), encoding)
        engine, segments = Combiner(material, settle(material)), material.corpus
    else:
        engine, segments = Tracer(Translator(model)), read_sources(model, lines, jobs)
    task = partial(_written, engine, nbest, bool(lattices), bool(write_trace))
    results = ordered_map(task, enumerate(segments), jobs)
    with ExitStack() as stack:
        stream = stack.enter_context(text_output(output))
        if write_trace:
            name = Path(folder).resolve().name
            trace = stack.enter_context(trace_output(write_trace, name, engine.features))
        shown = tqdm(results, unit=" lines", delay=2, leave=False, disable=stream.isatty() or None)

        def entries() -> Iterator[Entry]:
            for number, written in enumerate(shown, 1):
                stream.write(written.lines)
                if write_trace:
                    trace.write(written.trace)
                if written.lattice:
                    yield segment_key(number), written.lattice

        if lattices:
            write_archive(entries(), lattices)
        else:
            list(entries())


class _Written(NamedTuple):
    """One segment's part of each output."""

    lines: str
    trace: str
    lattice: Lattice | None


def _written(
    engine: Engine,
    nbest: int | None,
    with_lattice: bool,
    with_trace: bool,
    numbered: tuple[int, Any],
) -> _Written:
    number, segment = numbered
    paths = max(_SURPLUS * nbest if nbest else 1, _LATTICE_PATHS * with_lattice)
    source, hypotheses, lattice = engine(segment, Request(nbest or 1, paths, with_trace))
    lines = []
    for text, _, cost, scores in hypotheses:
        features = zip(engine.features, map(spelled_number, scores), strict=True)
        lines.append(
            entry_line(number, text, features, f"{0 - (cost or 0):.4f}") if nbest else text + "\n"
        )
    trace = segment_xml(number, source, hypotheses) if with_trace else ""
    return _Written("".join(lines), trace, lattice if with_lattice else None)
