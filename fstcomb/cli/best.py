"""``fstcomb best``."""

import sys

import click

from fstcomb.cli.flags import output_option
from fstcomb.errors import InputError
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import id_in_key, read_archive, segment_name
from fstcomb.wfst.lattice import Side


@click.command("best")
@click.argument("archive", default="-")
@click.option(
    "-n",
    "--nbest",
    type=click.IntRange(min=1),
    metavar="K",
    help="List K distinct paths a segment, as: segment, rank, cost, text.",
)
@click.option(
    "--side",
    type=click.Choice(["input", "output"]),
    default="input",
    show_default=True,
    help="Which labels to print. A network's input side has the case and spacing.",
)
@output_option
def command(archive: str, nbest: int | None, side: Side, output: str) -> None:
    """Print the shortest path of each lattice in ARCHIVE (default: standard input)."""
    if archive == "-" and sys.stdin.isatty():
        raise click.UsageError("name an archive, or pipe one in")
    with text_output(output) as stream:
        for key, lattice in read_archive(archive):
            name = segment_name(key) or "1"
            try:
                paths = (lattice.nbest(nbest, side) if nbest else []) or [lattice.best(side)]
            except InputError as error:
                raise InputError(f"{archive}, segment {name}: {error}") from None
            for rank, path in enumerate(paths, 1):
                if nbest:
                    stream.write(f"{name}\t{rank}\t{path.cost:.4f}\t")
                elif id_in_key(key) is not None:
                    stream.write(f"{name}\t")
                stream.write(path.text.replace("\n", " ") + "\n")
