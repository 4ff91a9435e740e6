"""``fstcomb compose``, ``best`` and ``draw``."""

import sys
from typing import Any

import click

from fstcomb.cli.automata import automata_output, labels_option
from fstcomb.cli.flags import COUNT, output_option, subcommand
from fstcomb.errors import InputError
from fstcomb.run.automata import write_automata, write_best
from fstcomb.wfst.archive import read_archive, selected
from fstcomb.wfst.cascade import compose_archives
from fstcomb.wfst.lattice import Side


def _piped_or_named(_context: click.Context, _argument: click.Parameter, archive: str) -> str:
    if archive == "-" and sys.stdin.isatty():
        raise click.UsageError("name an archive, or pipe one in")
    return archive


archive_argument = click.argument("archive", default="-", callback=_piped_or_named)


@subcommand("compose", "fstcomb compose network.far agreement.far -o composed.far")
@click.argument("archives", nargs=-1, required=True, metavar="A.far B.far [C.far ...]")
@click.option(
    "--beam",
    type=click.FloatRange(min=0),
    metavar="COST",
    help="Drop the paths this far behind the best, as they are made.  [default: keep all]",
)
@labels_option
@automata_output()
def compose(archives: tuple[str, ...], beam: float | None, labels: str | None, **rest: Any) -> None:
    """Compose archives from left to right, segment by segment.

    A single FST is composed with every segment. Labels match by symbol, whatever their numbers.
    A pynini grammar, which has bytes or code points, reads and writes the words' text. With --beam,
    the first operand must have no cycle. One operand may be -, for standard input.
    """
    composed = compose_archives(*archives, beam=beam, labels=labels, segment=rest.pop("segment"))
    write_automata(composed, segment=None, **rest)


@subcommand("best", "fstcomb compose network.far agreement.far | fstcomb best -n 5")
@archive_argument
@click.option(
    "-n", "--nbest", type=COUNT, metavar="K", help="List K paths, as: segment, rank, cost, text."
)
@click.option(
    "--side",
    type=click.Choice(["input", "output"]),
    default="input",
    help="The labels to print. A network's input has the case and spacing.  [default: input]",
)
@labels_option
@output_option
def best(archive: str, nbest: int | None, side: Side, labels: str | None, output: str) -> None:
    """Print the shortest path of each lattice in ARCHIVE (default: standard input)."""
    write_best(archive, output, nbest, side, labels)


@subcommand("draw", "fstcomb draw network.far --segment 3 -o network.svg")
@archive_argument
@click.option("--segment", metavar="ID", help="A line number or an id.  [default: the first]")
@labels_option
@output_option
@click.option("--to", type=click.Choice(["svg", "dot"]), help="[default: dot for .dot or .gv]")
@click.option(
    "--max-arcs",
    type=COUNT,
    default=500,
    metavar="N",
    help="Of a larger lattice, draw the best path and its closest rivals.  [default: 500]",
)
def draw(
    archive: str, segment: str | None, labels: str | None, output: str, **options: Any
) -> None:
    """Draw one lattice of ARCHIVE (default: standard input) as SVG, with its best path marked.

    ARCHIVE may also be a single FST. Graphviz is not needed.
    """
    for id, lattice in selected(read_archive(archive, labels), segment):
        return lattice.draw(output, title=id and f"segment {id}", **options)
    raise InputError(f"{archive} has no segments\nBuild it from files that have lines.")
