"""``fstcomb build network``."""

import functools
from collections.abc import Iterable
from typing import Any

import click

from fstcomb.build.automata import Automata
from fstcomb.cli.automata import automata_output, chosen_format, selected, write_automata
from fstcomb.cli.building import Build, builder_input
from fstcomb.cli.choices import Command, decoding_options
from fstcomb.cli.flags import subcommand
from fstcomb.formats.models.text_network import is_text_network, read_networks, write_networks
from fstcomb.formats.translations.plf import format_lattice
from fstcomb.methods.network.estimation import VOTE_WEIGHT
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import Entry


def _or_text_networks(command: Command) -> Command:
    """Compile a file of text networks as it is, since it has no hypotheses to align."""

    @functools.wraps(command)
    def dispatch(**given: Any) -> None:
        if chosen_format(given["output"], given["to"]) == "cn":
            given["given"]["splice"] = "free"  # Bins cannot say which splices are safe.
        if not any(map(is_text_network, given["paths"])):
            command(**given)
        elif len(given["paths"]) > 1 or chosen_format(given["output"], given["to"]) == "cn":
            raise click.UsageError("text networks are compiled one file at a time, to FSTs")
        else:
            entries = read_networks(given["paths"][0], given["encoding"], VOTE_WEIGHT)
            _write(entries, given["output"], given["to"], given["segment"])

    return dispatch


@subcommand("network", "fstcomb build network a.txt b.txt c.txt -o network.far")
@automata_output(cn="text, with a bin a line", plf="Python lattice format")
@decoding_options
@_or_text_networks
@builder_input
def command(build: Build, output: str, to: str | None, segment: str | None) -> None:
    """Align the systems' outputs into a union of confusion networks for each segment.

    The input side has the voted case and spacing, and the output side the keys that other automata
    read. SYSTEM may also be one file of text networks (.cn).
    """
    if chosen_format(output, to) == "cn":
        write_networks(build(Automata.text_networks), output)
    else:
        _write(build(Automata.network), output, to, segment)


def _write(entries: Iterable[Entry], output: str, to: str | None, segment: str | None) -> None:
    if chosen_format(output, to) != "plf":
        write_automata(entries, output, to, segment)
        return
    with text_output(output) as stream:
        stream.writelines(
            format_lattice(lattice) + "\n" for _, lattice in selected(entries, segment)
        )
