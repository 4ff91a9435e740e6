"""``fstcomb train lm``."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.flags import LANGUAGE, option, subcommand, tell
from fstcomb.cli.parser_option import parser_option
from fstcomb.lm.kneser_ney import MAX_ORDER
from fstcomb.lm.model import LanguageModel
from fstcomb.lm.sentences import KEPT_WORDS
from fstcomb.text.output import check_writable


@subcommand("lm", "fstcomb train lm news.txt -o news.arpa.gz")
@click.argument("paths", metavar="TEXT...", nargs=-1, required=True)
@flags.output_option
@click.option("--order", type=click.IntRange(1, MAX_ORDER), default=5, show_default=True)
@click.option("--tokenized", is_flag=True, help="Keep the text's own tokens and case.")
@option(
    "--mixed",
    group=LANGUAGE,
    is_flag=True,
    help="Replace all but the most frequent words by their --parser tags.",
)
@option(
    "--keep",
    group=LANGUAGE,
    type=click.IntRange(min=0),
    metavar="N",
    help=f"The words that --mixed keeps.  [default: {KEPT_WORDS}]",
)
@parser_option
@flags.encoding_option
@flags.jobs_option
def command(paths: tuple[str, ...], output: str, **options: Any) -> None:
    """Estimate an interpolated modified Kneser-Ney model from text with a sentence a line.

    The text is lower-cased and cut into the tokens that fstcomb's lattices have. Files may be
    gzipped, and so is an output named .gz.
    """
    check_writable(output)
    model = LanguageModel.train(*paths, **options)
    model.save(output)
    tell(", ".join(f"{size:,} {n}-grams" for n, size in enumerate(model.sizes, 1)))
