"""``fstcomb train lm``."""

import click

from fstcomb.cli.flags import encoding_option, output_option
from fstcomb.errors import warn
from fstcomb.formats.arpa import BEGIN, END, write_arpa
from fstcomb.lm.kneser_ney import MAX_ORDER, kneser_ney
from fstcomb.text.files import TextFile
from fstcomb.text.tokens import tokenize


@click.command("lm")
@click.argument("paths", metavar="TEXT...", nargs=-1, required=True)
@output_option
@click.option("--order", type=click.IntRange(1, MAX_ORDER), default=5, show_default=True)
@click.option("--tokenized", is_flag=True, help="Keep the text's own tokens and case.")
@encoding_option
def command(
    paths: tuple[str, ...], output: str, order: int, tokenized: bool, encoding: str | None
) -> None:
    """Estimate an interpolated modified Kneser-Ney model from text with a sentence a line.

    The text is lower-cased and cut into the tokens that fstcomb's lattices have. Files may be
    gzipped, and so is an output named .gz.
    """
    files = [TextFile(path, encoding) for path in paths]
    cut = _given_tokens if tokenized else _keys
    sentences = (cut(line) for file in files for _, line in file.numbered())
    ngrams, fallback_orders = kneser_ney(sentences, order)
    if fallback_orders:
        warn(
            "the text is too small or too repetitive to estimate the discounts of order "
            f"{', '.join(map(str, fallback_orders))}, so they are 0.5, 1 and 1.5"
        )
    write_arpa(ngrams, output)
    sizes = (f"{len(section.words):,} {n}-grams" for n, section in enumerate(ngrams.sections, 1))
    click.echo(", ".join(sizes), err=True)


def _keys(line: str) -> list[str]:
    return tokenize(line).keys


def _given_tokens(line: str) -> list[str]:
    """Cut at ASCII white space, as other toolkits do, and drop the line's own boundary marks."""
    words = [word.decode() for word in line.encode().split()]
    return words[words[0] == BEGIN : len(words) - (words[-1] == END)]
