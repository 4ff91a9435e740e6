"""``fstcomb build agreement``."""

from fstcomb.build.automata import Automata
from fstcomb.cli.building import build_command

command = build_command(
    "agreement",
    Automata.agreement,
    """Build the automata that reward the n-grams on which systems agree.

    Each has the arcs that `build network` can reach, given the same options, and has the
    constraints composed in. With --no-well-formed it only scores.""",
)
