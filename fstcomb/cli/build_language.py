"""``fstcomb build lm`` and ``unk``."""

from typing import Any

import click

from fstcomb import build
from fstcomb.cli.automata import automata_output
from fstcomb.cli.flags import subcommand
from fstcomb.lm.model import LanguageModel
from fstcomb.run.automata import write_automata
from fstcomb.wfst.archive import read_archive, selected


@subcommand("lm", "fstcomb build lm network.far --lm news.arpa.gz -o lm.far")
@click.argument("archive")
@click.option("--lm", required=True, metavar="FILE", help="ARPA, or a KenLM binary.")
@click.option(
    "--form",
    type=click.Choice(["exact", "backoff"]),
    default="exact",
    show_default=True,
    help="exact: expanded along the lattice. backoff: smaller, with epsilon arcs to back off.",
)
@click.option(
    "--weight",
    type=click.FloatRange(0, 1e6),
    default=1.0,
    show_default=True,
    metavar="X",
    help="Multiplies the costs, which are negative natural logarithms.",
)
@click.option(
    "--beam",
    type=click.FloatRange(min=0),
    metavar="COST",
    help="In the exact form, drop the histories this far behind the best.  [default: keep all]",
)
@automata_output()
def lm(
    archive: str, lm: str, output: str, to: str | None, segment: str | None, **options: Any
) -> None:
    """Build a language model's acceptor for each lattice in ARCHIVE.

    It reads the model's own words, so compose it after the maps of `build unk`:

    \b
      fstcomb compose network.far unk.far lm.far | fstcomb best
    """
    model, lattices = LanguageModel.load(lm), selected(read_archive(archive), segment)
    built = ((key, build.lm(lattice, model, **options)) for key, lattice in lattices)
    write_automata(built, output, to, segment)


@subcommand("unk", "fstcomb build unk network.far --lm news.arpa.gz -o unk.far")
@click.argument("archive")
@click.option("--lm", required=True, metavar="FILE", help="ARPA, or a KenLM binary.")
@automata_output()
def unk(archive: str, lm: str, output: str, to: str | None, segment: str | None) -> None:
    """Map the words of each lattice in ARCHIVE to a language model's spelling, or to <unk>."""
    model, lattices = LanguageModel.load(lm), selected(read_archive(archive), segment)
    write_automata(((key, build.unk(each, model)) for key, each in lattices), output, to, segment)
