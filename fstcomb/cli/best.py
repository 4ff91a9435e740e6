"""``fstcomb best``."""

import click

from fstcomb.cli.automata import archive_argument
from fstcomb.cli.flags import COUNT, output_option, subcommand
from fstcomb.errors import InputError
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import read_archive
from fstcomb.wfst.lattice import Side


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
@output_option
def command(archive: str, nbest: int | None, side: Side, output: str) -> None:
    """Print the shortest path of each lattice in ARCHIVE (default: standard input)."""
    with text_output(output) as stream:
        for id, lattice in read_archive(archive):
            name = id or "1"
            try:
                paths = (lattice.nbest(nbest, side) if nbest else []) or [lattice.best(side)]
            except InputError as error:
                raise InputError(f"{archive}, segment {name}: {error}") from None
            for rank, path in enumerate(paths, 1):
                if nbest:
                    stream.write(f"{name}\t{rank}\t{path.cost:.4f}\t")
                elif id.is_from_input:
                    stream.write(f"{name}\t")
                stream.write(path.text.replace("\n", " ") + "\n")
