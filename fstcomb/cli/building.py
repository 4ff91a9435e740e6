"""What build network, build agreement and build constraints have in common."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import click

from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.cli.choices import decoding_options, with_progress
from fstcomb.cli.inputs import alignments_input, corpus_input
from fstcomb.combination.automata import Automata
from fstcomb.combination.constraints.demands import Demands
from fstcomb.combination.model import Model
from fstcomb.formats.corpus import Corpus
from fstcomb.parallel import ordered_map
from fstcomb.text.segments import Segment
from fstcomb.wfst.archive import segment_key
from fstcomb.wfst.lattice import Lattice

Built = TypeVar("Built")


def built(
    what: Callable[[Automata], Built],
    corpus: Corpus,
    prepare: Callable[[Corpus], Model],
    demands: Demands,
    segment: str | None,
    jobs: int | None,
) -> Iterator[tuple[str, Built]]:
    keyed = ((segment_key(n, s.id if corpus.has_ids else None), s) for n, s in enumerate(corpus, 1))
    task = partial(_build, what, prepare(corpus), demands)
    return iter(with_progress(ordered_map(task, selected(keyed, segment), jobs), len(corpus)))


def build_command(
    name: str, what: Callable[[Automata], Lattice], description: str
) -> click.Command:
    @click.command(name, help=description)
    @automata_output()
    @decoding_options
    @corpus_input
    @alignments_input
    def command(
        corpus: Corpus,
        prepare: Callable[[Corpus], Model],
        demands: Demands,
        output: str,
        to: str | None,
        segment: str | None,
        jobs: int | None,
    ) -> None:
        write_automata(built(what, corpus, prepare, demands, segment, jobs), output, to, segment)

    return command


def _build(
    what: Callable[[Automata], Built], model: Model, demands: Demands, keyed: tuple[str, Segment]
) -> tuple[str, Built]:
    return keyed[0], what(Automata.of(keyed[1], model, demands))
