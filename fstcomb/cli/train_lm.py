"""``fstcomb train lm``."""

from collections.abc import Iterable

import click

from fstcomb.cli.flags import encoding_option, jobs_option, output_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.errors import warn
from fstcomb.formats.models.arpa import BEGIN, END, write_arpa
from fstcomb.lm.kneser_ney import MAX_ORDER, kneser_ney
from fstcomb.parallel import Workers
from fstcomb.text.files import TextFile
from fstcomb.text.output import check_writable
from fstcomb.text.tokens import Tokens, tokenize

_KEPT_WORDS = 1000


@click.command("lm")
@click.argument("paths", metavar="TEXT...", nargs=-1, required=True)
@output_option
@click.option("--order", type=click.IntRange(1, MAX_ORDER), default=5, show_default=True)
@click.option("--tokenized", is_flag=True, help="Keep the text's own tokens and case.")
@click.option(
    "--mixed", is_flag=True, help="Replace all but the most frequent words by their --parser tags."
)
@click.option(
    "--keep",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"The words that --mixed keeps.  [default: {_KEPT_WORDS}]",
)
@parser_option
@encoding_option
@jobs_option
def command(
    paths: tuple[str, ...],
    output: str,
    order: int,
    tokenized: bool,
    mixed: bool,
    keep: int | None,
    parser: str | None,
    encoding: str | None,
    jobs: Workers,
) -> None:
    """Estimate an interpolated modified Kneser-Ney model from text with a sentence a line.

    The text is lower-cased and cut into the tokens that fstcomb's lattices have. Files may be
    gzipped, and so is an output named .gz.
    """
    if not mixed and (parser or keep is not None):
        raise click.UsageError("--parser and --keep go with --mixed")
    check_writable(output)
    files = [TextFile(path, encoding) for path in paths]
    cut = _given_tokens if tokenized else tokenize
    lines = (cut(line) for file in files for _, line in file.numbered())
    sentences = _mixed(lines, keep, parser, jobs) if mixed else (line.keys for line in lines)
    ngrams, fallback_orders = kneser_ney(sentences, order)
    if fallback_orders:
        warn(
            "the text is too small or too repetitive to estimate the discounts of order "
            f"{', '.join(map(str, fallback_orders))}, so they are 0.5, 1 and 1.5"
        )
    write_arpa(ngrams, output)
    sizes = (f"{len(section.words):,} {n}-grams" for n, section in enumerate(ngrams.sections, 1))
    click.echo(", ".join(sizes), err=True)


def _mixed(
    lines: Iterable[Tokens], keep: int | None, parser: str | None, jobs: Workers
) -> Iterable[list[str]]:
    from fstcomb.lm.mixed import mixed_streams  # Parsers are slow to import.
    from fstcomb.syntax.parsers import Parser, english_parser

    tagger = Parser(parser) if parser else english_parser()
    return mixed_streams(list(lines), _KEPT_WORDS if keep is None else keep, tagger, jobs)


def _given_tokens(line: str) -> Tokens:
    """Cut at ASCII white space, as other toolkits do, and drop the line's own boundary marks."""
    words = [word.decode() for word in line.encode().split()]
    words = words[words[0] == BEGIN : len(words) - (words[-1] == END)]
    return Tokens([f" {word}" for word in words], words, "")
