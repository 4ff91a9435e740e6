"""``fstcomb train alignment``."""

import click

from fstcomb.cli.flags import encoding_option, output_option
from fstcomb.errors import warn
from fstcomb.formats.annotations.pharaoh import format_links
from fstcomb.text.output import text_output
from fstcomb.translation.bitext import Bitext, read_parallel
from fstcomb.translation.orthography import looks_tokenized


@click.command("alignment")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@output_option
@encoding_option
def command(source: str, target: str, output: str, encoding: str | None) -> None:
    """Align the words of a tokenised bitext, and print Pharaoh links: 0-0 1-2.

    Words are what stands between spaces, counted from 0, source first. Case is ignored.
    """
    upper, lower = read_parallel(source, target, encoding=encoding)
    for path, lines in ((source, upper), (target, lower)):
        if not looks_tokenized(lines):
            warn(f"{path} does not look tokenised, and only spaces will separate its words")
    with text_output(output) as stream:
        bitext = Bitext.of(map(str.split, upper), map(str.split, lower))
        stream.writelines(format_links(links) + "\n" for *_, links in bitext.pairs())
