"""``fstcomb draw``."""

from typing import Any

import click

from fstcomb.cli.automata import archive_argument, selected
from fstcomb.cli.flags import COUNT, output_option, subcommand
from fstcomb.errors import InputError
from fstcomb.wfst.archive import read_archive


@subcommand("draw", "fstcomb draw network.far --segment 3 -o network.svg")
@archive_argument
@click.option("--segment", metavar="ID", help="A line number or an id.  [default: the first]")
@output_option
@click.option("--to", type=click.Choice(["svg", "dot"]), help="[default: dot for .dot or .gv]")
@click.option(
    "--max-arcs",
    type=COUNT,
    default=500,
    metavar="N",
    help="Of a larger lattice, draw the best path and its closest rivals.  [default: 500]",
)
def command(archive: str, segment: str | None, output: str, **options: Any) -> None:
    """Draw one lattice of ARCHIVE (default: standard input) as SVG, with its best path marked.

    ARCHIVE may also be a single FST. Graphviz is not needed.
    """
    for id, lattice in selected(read_archive(archive), segment):
        return lattice.draw(output, title=id and f"segment {id}", **options)
    raise InputError(f"{archive} has no segments\nBuild it from files that have lines.")
