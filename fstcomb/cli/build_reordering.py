"""``fstcomb build reordering``."""

from fstcomb.cli.translators import automata_command
from fstcomb.translation.automata import reordering_acceptor

command = automata_command(
    "reordering",
    reordering_acceptor,
    """Build the acceptor of the orders in which the translator in DIR may read each line of INPUT.

    Each symbol is a word after its position, as in 3:maison.
    """,
)
