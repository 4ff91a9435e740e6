"""``fstcomb build constraints``."""

from fstcomb.cli.building import build_command
from fstcomb.combination.automata import Automata

command = build_command(
    "constraints",
    Automata.constraints,
    """Build one acceptor for each segment, of all its constraints together.

    Each has the arcs that `build network` can reach, given the same options.""",
)
