"""``fstcomb build network``, ``agreement``, ``seams``, ``constraints`` and ``paraphrases``."""

from typing import Any

import click

from fstcomb import build
from fstcomb.cli.automata import automata_output
from fstcomb.cli.choices import decoding_options
from fstcomb.cli.flags import subcommand
from fstcomb.cli.inputs import annotation_options, system_parameters
from fstcomb.run.building import build_files


def _command(name: str, help: str, **more_formats: str) -> click.Command:
    @subcommand(name, f"fstcomb build {name} a.txt b.txt c.txt -o {name}.far", help=help)
    @automata_output(**more_formats)
    @decoding_options
    @system_parameters
    @annotation_options
    def command(given: dict[str, Any], **rest: Any) -> None:
        build_files(getattr(build, name), **given, **rest)

    return command


network = _command(
    "network",
    """Align the systems' outputs into a union of confusion networks for each segment.

    The input side has the voted case and spacing, and the output side the keys that other automata
    read. SYSTEM may also be one file of text networks (.cn).""",
    cn="text, with a bin a line",
    plf="Python lattice format",
    **{"plf-moses": "the same with probabilities, for Moses"},
)
agreement = _command(
    "agreement",
    """Build the automata that reward the n-grams on which systems agree.

    Each has the arcs that `build network` can reach, given the same options, and has the seams and
    the constraints composed in. With --splice free --no-well-formed it only scores.""",
)
seams = _command(
    "seams",
    """Build the acceptors of the splices that --splice allows.

    Each accepts the systems' own sentences and, by default, the paths of `build network` whose
    every two bigrams have a writer in common.""",
)
constraints = _command(
    "constraints",
    """Build one acceptor for each segment, of all its constraints together.

    Each has the arcs that `build network` can reach, given the same options.""",
)
paraphrases = _command(
    "paraphrases",
    """Build, for each segment, the union over all backbones of backbone ∘ paraphrase table.

    The lattices have no costs: compose them with `build agreement --method paraphrase`.""",
    moses="a Moses phrase table",
    backbones="that table's input, a backbone a line",
)
