"""``fstcomb draw``."""

import sys
from pathlib import Path

import click

from fstcomb.cli.automata import selected
from fstcomb.cli.flags import output_option
from fstcomb.errors import InputError
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import SINGLE, read_archive, segment_name
from fstcomb.wfst.drawing import as_dot, as_svg
from fstcomb.wfst.lattice import to_table

_OTHER_PICTURES = ("png", "pdf", "jpg", "jpeg", "gif", "ps", "eps")


@click.command("draw")
@click.argument("archive", default="-")
@click.option("--segment", metavar="ID", help="A line number or an id.  [default: the first]")
@output_option
@click.option(
    "--to",
    type=click.Choice(["svg", "dot"]),
    help="[default: dot for a .dot or .gv file, or else svg]",
)
@click.option(
    "--max-arcs",
    type=click.IntRange(min=1),
    default=500,
    show_default=True,
    metavar="N",
    help="Of a larger lattice, draw the best path and its closest rivals.",
)
def command(archive: str, segment: str | None, output: str, to: str | None, max_arcs: int) -> None:
    """Draw one lattice of ARCHIVE (default: standard input), with its best path marked.

    ARCHIVE may also be a single FST. Graphviz is not needed.
    """
    if archive == "-" and sys.stdin.isatty():
        raise click.UsageError("name an archive, or pipe one in")
    suffix = Path(output).suffix.lower().removeprefix(".")
    if not to and suffix in _OTHER_PICTURES:
        raise click.UsageError(
            f"draw writes SVG or DOT. For {suffix.upper()}, pipe --to dot into Graphviz's "
            f"`dot -T{suffix}`."
        )
    render = as_dot if (to or suffix) in ("dot", "gv") else as_svg
    with text_output(output) as stream:
        entry = next(selected(read_archive(archive), segment), None)
        if entry is None:
            raise InputError(f"{archive} has no segments\nBuild it from files that have lines.")
        key, lattice = entry
        title = "" if key == SINGLE else f"segment {segment_name(key)}"
        stream.write(render(to_table(lattice), max_arcs, title))
