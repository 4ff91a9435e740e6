"""``fstcomb build unk``."""

import click

from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.lm.automata import unk_map
from fstcomb.lm.sources import load_lm
from fstcomb.wfst.archive import read_archive


@click.command("unk")
@click.argument("archive")
@click.option("--lm", required=True, metavar="FILE", help="ARPA, or a KenLM binary.")
@automata_output()
def command(archive: str, lm: str, output: str, to: str | None, segment: str | None) -> None:
    """Map the words of each lattice in ARCHIVE to a language model's spelling, or to <unk>."""
    model = load_lm(lm)
    lattices = selected(read_archive(archive), segment)
    maps = ((key, unk_map(lattice.vocabulary, model)) for key, lattice in lattices)
    write_automata(maps, output, to, segment)
