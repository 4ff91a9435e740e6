"""``fstcomb build lm``."""

import math

import click

from fstcomb.cli.automata import automata_output, selected, write_automata
from fstcomb.lm.automata import backoff_automaton, exact_automaton
from fstcomb.lm.sources import load_lm
from fstcomb.wfst.archive import read_archive
from fstcomb.wfst.lattice import Lattice


@click.command("lm")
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
def command(
    archive: str,
    lm: str,
    form: str,
    weight: float,
    beam: float | None,
    output: str,
    to: str | None,
    segment: str | None,
) -> None:
    """Build a language model's acceptor for each lattice in ARCHIVE.

    It reads the model's own words, so compose it after the maps of `build unk`:

    \b
      fstcomb compose network.far unk.far lm.far | fstcomb best
    """
    if math.isnan(weight + (beam or 0)):
        raise click.UsageError("--weight and --beam must be numbers")
    if form == "backoff" and beam is not None:
        raise click.UsageError("--beam applies only to --form exact")
    model = load_lm(lm)

    def automaton(lattice: Lattice) -> Lattice:
        if form == "exact":
            return exact_automaton(lattice, model, weight, beam)
        return backoff_automaton(lattice.vocabulary, model, weight)

    lattices = selected(read_archive(archive), segment)
    write_automata(((key, automaton(lattice)) for key, lattice in lattices), output, to, segment)
