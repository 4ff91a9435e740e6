"""``fstcomb build unk``."""

import click

from fstcomb import build
from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.cli.flags import subcommand
from fstcomb.lm.model import LanguageModel
from fstcomb.wfst.archive import read_archive


@subcommand("unk", "fstcomb build unk network.far --lm news.arpa.gz -o unk.far")
@click.argument("archive")
@click.option("--lm", required=True, metavar="FILE", help="ARPA, or a KenLM binary.")
@automata_output()
def command(archive: str, lm: str, output: str, to: str | None, segment: str | None) -> None:
    """Map the words of each lattice in ARCHIVE to a language model's spelling, or to <unk>."""
    model, lattices = LanguageModel.load(lm), selected(read_archive(archive), segment)
    write_automata(((key, build.unk(each, model)) for key, each in lattices), output, to, segment)
