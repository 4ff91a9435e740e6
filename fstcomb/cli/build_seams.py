"""``fstcomb build seams``."""

from fstcomb.build.automata import Automata
from fstcomb.cli.building import build_command

command = build_command(
    "seams",
    Automata.seams,
    """Build the acceptors of the splices that --splice allows.

    Each accepts the systems' own sentences and, by default, the paths of `build network` whose
    every two bigrams have a writer in common.""",
)
