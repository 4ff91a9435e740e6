"""What the commands that build a combination's automata have in common."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import click

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.automata import Automata
from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.cli.choices import Command, decoding_options
from fstcomb.cli.flags import subcommand
from fstcomb.cli.inputs import alignments_option, system_parameters
from fstcomb.model.model import Model
from fstcomb.parallel import Workers, ordered_map
from fstcomb.run.assembly import assembled
from fstcomb.run.files import take_corpus
from fstcomb.run.workers import with_progress
from fstcomb.text.segments import Segment
from fstcomb.wfst.archive import SegmentId, segment_key
from fstcomb.wfst.lattice import Lattice

Part = Callable[[Automata], Any]
Build = Callable[[Part], Iterator[tuple[SegmentId, Any]]]
"""Yields each segment's key, with that part of its automata."""


def builder_input(command: Command) -> Command:
    """Below ``decoding_options``, read the systems, and pass the command a ``build``."""

    @system_parameters
    @alignments_option
    @functools.wraps(command)
    def with_builder(
        *, paths: list[str], given: dict[str, Any], jobs: Workers, **rest: Any
    ) -> None:
        encoding, corpus = rest["encoding"], take_corpus(paths, rest)

        def build(part: Part) -> Iterator[tuple[SegmentId, Any]]:
            numbered = enumerate(corpus, 1)
            keyed = ((segment_key(n, s.id if corpus.has_ids else None), s) for n, s in numbered)
            combiner = assembled(corpus, given, encoding).combiner
            task = functools.partial(_build, part, combiner.model, combiner.constraints)
            built = ordered_map(task, selected(keyed, rest["segment"]), jobs)
            return iter(with_progress(built, len(corpus)))

        command(build=build, **rest)

    return with_builder


def build_command(name: str, part: Callable[[Automata], Lattice], summary: str) -> click.Command:
    @subcommand(name, f"fstcomb build {name} a.txt b.txt c.txt -o {name}.far", help=summary)
    @automata_output()
    @decoding_options
    @builder_input
    def command(build: Build, output: str, to: str | None, segment: str | None) -> None:
        write_automata(build(part), output, to, segment)

    return command


def _build(
    part: Part, model: Model, constraints: Constraints, keyed: tuple[SegmentId, Segment]
) -> tuple[SegmentId, Any]:
    return keyed[0], part(Automata.of(keyed[1], model, constraints))
