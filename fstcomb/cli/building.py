"""What the commands that build a combination's automata have in common."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import click

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.automata import Automata
from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.cli.choices import Command, decoding_options
from fstcomb.cli.inputs import alignments_input, corpus_input
from fstcomb.formats.corpus import Corpus
from fstcomb.model.model import Model
from fstcomb.parallel import Workers, ordered_map
from fstcomb.run.workers import with_progress
from fstcomb.text.segments import Segment
from fstcomb.wfst.archive import segment_key
from fstcomb.wfst.lattice import Lattice

Part = Callable[[Automata], Any]
Build = Callable[[Part], Iterator[tuple[str, Any]]]
"""Yields each segment's key, with that part of its automata."""


def builder_input(command: Command) -> Command:
    """Below ``decoding_options``, read the systems, and pass the command a ``build``."""

    @corpus_input
    @alignments_input
    @functools.wraps(command)
    def with_builder(
        *,
        corpus: Corpus,
        prepare: Callable[[Corpus], Model],
        constraints: Constraints,
        jobs: Workers,
        **rest: Any,
    ) -> None:
        def build(part: Part) -> Iterator[tuple[str, Any]]:
            numbered = enumerate(corpus, 1)
            keyed = ((segment_key(n, s.id if corpus.has_ids else None), s) for n, s in numbered)
            task = functools.partial(_build, part, prepare(corpus), constraints)
            built = ordered_map(task, selected(keyed, rest["segment"]), jobs)
            return iter(with_progress(built, len(corpus)))

        command(build=build, **rest)

    return with_builder


def build_command(name: str, part: Callable[[Automata], Lattice], summary: str) -> click.Command:
    @click.command(name, help=summary)
    @automata_output()
    @decoding_options
    @builder_input
    def command(build: Build, output: str, to: str | None, segment: str | None) -> None:
        write_automata(build(part), output, to, segment)

    return command


def _build(
    part: Part, model: Model, constraints: Constraints, keyed: tuple[str, Segment]
) -> tuple[str, Any]:
    return keyed[0], part(Automata.of(keyed[1], model, constraints))
