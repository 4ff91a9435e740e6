"""``fstcomb compose``."""

import click

from fstcomb.cli.automata import automata_output, write_automata
from fstcomb.cli.flags import subcommand
from fstcomb.wfst.cascade import compose_archives


@subcommand("compose", "fstcomb compose network.far agreement.far -o composed.far")
@click.argument("archives", nargs=-1, required=True, metavar="A.far B.far [C.far ...]")
@automata_output()
def command(archives: tuple[str, ...], output: str, to: str | None, segment: str | None) -> None:
    """Compose archives from left to right, segment by segment.

    A single FST is composed with every segment. Labels match by symbol, whatever their numbers.
    One operand may be -, for standard input.
    """
    write_automata(compose_archives(*archives), output, to, segment)
