"""The output options of the commands that write automata."""

import click

from fstcomb.cli.flags import Decorator, output_option, together

_FORMATS = {"far": "an OpenFst archive", "fst": "one FST", "att": "a folder of AT&T text"}
LABELS_HELP = (
    "What an FST without a symbol table has: bytes, codepoints, numbers, or the words in this file "
    "of symbols.  [default: worked out, where that is possible]"
)
labels_option = click.option("--labels", metavar="KIND|FILE", help=LABELS_HELP)


def automata_output(**more_formats: str) -> Decorator:
    """Add ``output``, ``to`` and ``segment``, the arguments of ``write_automata``."""
    formats = _FORMATS | more_formats
    listing = "; ".join(f"{name}: {meaning}" for name, meaning in formats.items())
    usual = "[default: by the output's extension, or far]"
    return together(
        output_option,
        click.option("--to", type=click.Choice(list(formats)), help=f"{listing}.  {usual}"),
        click.option("--segment", metavar="ID", help="Write only this line number or id."),
    )
