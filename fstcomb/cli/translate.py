"""``fstcomb translate``."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import click

from fstcomb.cli.flags import (
    INPUT_PATH,
    encoding_option,
    jobs_option,
    output_option,
    resume_option,
    scheduler_option,
)
from fstcomb.cli.glass_box import GlassBox, glass_box_options, model_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translations import Outputs, Written
from fstcomb.cli.translators import open_model
from fstcomb.methods.glass_box.tracing import Engine, Tracer
from fstcomb.parallel import ordered_map
from fstcomb.run.resuming import Call, check_resumable, checkpointed
from fstcomb.run.workers import workers
from fstcomb.syntax.parsers import parser_files
from fstcomb.text.files import read_lines
from fstcomb.translation.layered import LayeredDecoder, read_sources
from fstcomb.translation.model import own_entries


@click.command("translate")
@click.argument("folder", type=INPUT_PATH, metavar="DIR")
@click.argument("text", type=INPUT_PATH, metavar="INPUT")
@click.option(
    "-n",
    "--nbest",
    type=click.IntRange(1, 100_000),
    metavar="K",
    help="List K distinct translations a line, with their features, as Moses does.",
)
@click.option("--tree", is_flag=True, help="Print the target tree, in Penn brackets.")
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
@resume_option
@jobs_option
@scheduler_option
def command(
    folder: str,
    text: str,
    nbest: int | None,
    tree: bool,
    output: str,
    lattices: str | None,
    beam: int | None,
    write_trace: str | None,
    glass_box: GlassBox | None,
    weights: str | None,
    parser: str | None,
    encoding: str | None,
    resume: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Translate each line of INPUT (- for standard input) with the translator in DIR.

    With --trace, its phrase decoder translates them again, guided by what other engines did.
    """
    outputs = Outputs(output, write_trace, lattices, nbest, tree)
    if len({Path(path).resolve() for path in outputs.files}) < len(outputs.files):
        raise click.UsageError("--lattices, --write-trace and --output need different files")
    if weights and not glass_box:
        raise click.UsageError("--model goes with --trace")
    if tree and glass_box:
        raise click.UsageError("re-decoding builds no tree, so leave --tree out")
    check_resumable(resume, output)
    model = open_model(folder, None if glass_box else parser)
    if beam:
        layers = [layer._replace(search=layer.search._replace(beam=beam)) for layer in model.layers]
        model = replace(model, layers=layers)
    lines = read_lines(text, encoding)
    engine: Engine
    if glass_box:
        from fstcomb.methods.glass_box.combiner import GlassBox  # Slow to import.

        settle = glass_box.settings(weights, parser, shows_paths=bool(nbest or outputs.files[1:]))
        material = glass_box.traced(folder, model, list(lines), encoding)
        settings = settle(material)
        engine = GlassBox(material, settings)
        files = settings.selection.options.files if settings.selection else []
    else:
        engine = Tracer(LayeredDecoder(model))
        files = parser_files(model.parser)

    def work(first: int) -> Iterator[Written]:
        segments: Iterator[Any] = (
            islice(material.corpus, first, None)
            if glass_box
            else read_sources(model, islice(lines, first, None), crew)
        )
        return ordered_map(partial(outputs.of_segment, engine), enumerate(segments, first), crew)

    folders = [folder, *filter(os.path.isdir, glass_box.tables if glass_box else ())]
    files += (entry for path in folders for entry in own_entries(path))
    inputs = {"DIR": folder, "INPUT": text, "model": weights}
    inputs |= glass_box._asdict() if glass_box else {}
    options = {"nbest": nbest, "tree": tree, "lattices": lattices, "write_trace": write_trace}
    options |= {"beam": beam, "parser": parser, "encoding": encoding}
    options["without"] = inputs.pop("without", None)
    call = Call("translate", inputs, options, files, folders)
    with (
        workers(jobs, scheduler) as crew,
        checkpointed(work, Written, resume, outputs.files, call) as results,
    ):
        outputs.write(results, Path(folder).resolve().name, engine.features)
