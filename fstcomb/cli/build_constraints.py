"""``fstcomb build constraints``."""

from fstcomb.build.automata import Automata
from fstcomb.cli.building import build_command

command = build_command(
    "constraints",
    Automata.constraints,
    """Build one acceptor for each segment, of all its constraints together.

    Each has the arcs that `build network` can reach, given the same options.""",
)
