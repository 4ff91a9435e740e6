"""``fstcomb build phrases``."""

from fstcomb.cli.translators import automata_command
from fstcomb.translation.automata import phrase_transducer

command = automata_command(
    "phrases",
    phrase_transducer,
    """Build the phrase transducer of each line of INPUT, with the translator in DIR.

    It reads the symbols of `build reordering`. Its costs hold all but the order of the phrases
    and the language model.
    """,
)
