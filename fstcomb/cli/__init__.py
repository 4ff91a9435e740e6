"""The ``fstcomb`` command."""

import click

from fstcomb.cli.shell import CommandGroup

# Listed here, so that --help loads none of them.
_COMMANDS = {
    "combine": "Combine several systems' outputs into one.",
    "tune": "Learn from references how to combine these systems.",
    "score": "Score outputs against references.",
    "build": "Build automata, one for each segment.",
    "compose": "Compose archives or single FSTs.",
    "best": "Print each lattice's best paths.",
    "draw": "Draw a lattice, with its best path marked.",
    "check": "Find faults of grammar in English text.",
    "train": "Train a language model or a translator.",
    "translate": "Translate with a trained translator.",
    "trace": "Convert an engine's output to a trace, for translate.",
    "analyze": "Compare parsers, and the tree rules that they give.",
}
_HOMES = dict.fromkeys(("compose", "best", "draw"), "archives")


@click.group(cls=CommandGroup, summaries=_COMMANDS, homes=_HOMES)
@click.version_option(package_name="fstcomb")
def main() -> None:
    """Make one better translation or transcript out of several, with weighted FSTs."""
