"""The arguments and options of every command that reads systems' outputs."""

import functools
from collections.abc import Callable
from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.formats.catalogue import FORMATS
from fstcomb.formats.writing import OUTPUT_FORMATS
from fstcomb.run.files import take_corpus

_file = flags.grouped(flags.EVERYDAY, type=flags.INPUT_PATH, metavar="FILE")
_reading, _column = flags.grouped(flags.READING), flags.grouped(flags.READING, metavar="COL")
_columns = flags.grouped(flags.READING, metavar="COL", multiple=True)

system_parameters = flags.together(
    click.argument("paths", type=flags.INPUT_PATH, metavar="SYSTEM...", nargs=-1, required=True),
    _file("--ref", "references", multiple=True, help="References, in any format. Repeatable."),
    _file("--source", help="The text that the systems translated."),
    _reading(
        "--format",
        type=click.Choice(list(FORMATS)),
        metavar="FORMAT",
        help=f"The systems' format, if it is not recognised: {', '.join(FORMATS)}.",
    ),
    flags.encoding_option,
    _reading("--header/--no-header", default=None, help="Whether a table's first row has names."),
    _column("--id-column", help="A table's segment ids. COL is a name, or a number from 1."),
    _column("--system-column", help="A long table's systems or workers."),
    _columns("--text-column", "text_columns", help="Hypotheses. Repeat it for a wide table."),
    _columns("--ref-column", "reference_columns", help="A table's references. Repeatable."),
    _column("--source-column", help="A table's source text."),
    _reading(
        "--samples", type=flags.COUNT, metavar="N", help="A system has N lines for each segment."
    ),
    _reading(
        "--speakers-from",
        metavar="SYSTEM",
        help="The engine whose speakers are kept.  [default: the most trusted that has any]",
    ),
)
"""SYSTEM..., and the flags that are keywords of ``fstcomb.read``."""
annotation_options = flags.together(
    _file("--scores", group=flags.SCORES, help="A table with a number for each hypothesis."),
    _columns(
        "--score-column", "score_columns", group=flags.SCORES, help="Scores in the input itself."
    ),
    flags.option(
        "--lower-is-better", group=flags.SCORES, is_flag=True, help="Scores count errors."
    ),
    _file(
        "--alignments",
        group=flags.ALIGNMENT,
        metavar="PATH",
        multiple=True,
        help="For paraphrase: a system's Pharaoh links to the source. Repeat it, or name a folder.",
    ),
)
output_format_option = flags.option(
    "--to",
    group=flags.OUTPUT,
    type=click.Choice(list(OUTPUT_FORMATS)),
    metavar="FORMAT",
    help=f"The output's format: {', '.join(OUTPUT_FORMATS)}. "
    "By default it follows the output's extension, or else the input.",
)


def corpus_input(command: Callable[..., None]) -> Callable[..., None]:
    """Add ``system_parameters``, and pass the command a ``corpus`` for them and the annotations."""

    @system_parameters
    @functools.wraps(command)
    def with_corpus(*, paths: tuple[str, ...], **rest: Any) -> None:
        corpus = take_corpus(paths, rest)
        command(corpus=corpus, **rest)

    return with_corpus
