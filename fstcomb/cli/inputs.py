"""The arguments and options of every command that reads systems' outputs."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from fstcomb.cli.flags import ALIGNMENT, INPUT_PATH, OUTPUT, READING, encoding_option, option
from fstcomb.formats.corpus import Corpus, ReadOptions
from fstcomb.formats.reading import FORMATS, read_corpus
from fstcomb.formats.writing import OUTPUT_FORMATS

_SYSTEM_FORMATS = [name for name in FORMATS if name != "stm"]
_PARAMETERS = (
    click.argument("paths", type=INPUT_PATH, metavar="SYSTEM...", nargs=-1, required=True),
    click.option(
        "--ref",
        "references",
        type=INPUT_PATH,
        metavar="FILE",
        multiple=True,
        help="References, in any format. Repeat it for several.",
    ),
    click.option(
        "--source", type=INPUT_PATH, metavar="FILE", help="The text that the systems translated."
    ),
    option(
        "--format",
        group=READING,
        type=click.Choice(_SYSTEM_FORMATS),
        metavar="FORMAT",
        help=f"The systems' format, if it is not recognised: {', '.join(_SYSTEM_FORMATS)}.",
    ),
    encoding_option,
    option(
        "--header/--no-header",
        group=READING,
        default=None,
        help="Whether a table's first row names its columns.",
    ),
    option(
        "--id-column",
        group=READING,
        metavar="COL",
        help="A table's segment ids. COL is a name, or a number from 1.",
    ),
    option(
        "--system-column", group=READING, metavar="COL", help="A long table's systems or workers."
    ),
    option(
        "--text-column",
        "text_columns",
        group=READING,
        metavar="COL",
        multiple=True,
        help="A table's hypotheses. Repeat it for each system of a wide table.",
    ),
    option(
        "--ref-column",
        "reference_columns",
        group=READING,
        metavar="COL",
        multiple=True,
        help="A table's references. Repeat it for several.",
    ),
    option("--source-column", group=READING, metavar="COL", help="A table's source text."),
)

output_format_option = option(
    "--to",
    group=OUTPUT,
    type=click.Choice(list(OUTPUT_FORMATS)),
    metavar="FORMAT",
    help=f"The output's format: {', '.join(OUTPUT_FORMATS)}. "
    "By default it follows the output's extension, or else the input.",
)


def corpus_input(command: Callable[..., None]) -> Callable[..., None]:
    """Add SYSTEM... and the reading options, and pass the command a ``corpus`` in their place."""

    @functools.wraps(command)
    def with_corpus(
        *, paths: tuple[str, ...], references: tuple[str, ...], source: str | None, **rest: Any
    ) -> None:
        options = ReadOptions(**{field.name: rest.pop(field.name) for field in fields(ReadOptions)})
        corpus = read_corpus(paths, references=references, source=source, options=options)
        command(corpus=corpus, **rest)

    for parameter in reversed(_PARAMETERS):
        parameter(with_corpus)
    return with_corpus


def alignments_input(command: Callable[..., None]) -> Callable[..., None]:
    """Below ``corpus_input``, add --alignments, whose links join the ``corpus``."""

    @option(
        "--alignments",
        group=ALIGNMENT,
        type=INPUT_PATH,
        metavar="PATH",
        multiple=True,
        help="For --method paraphrase: a system's Pharaoh links to the source. Repeat it, or name "
        "a folder.",
    )
    @functools.wraps(command)
    def with_links(*, corpus: Corpus, alignments: tuple[str, ...], **rest: Any) -> None:
        if alignments:
            from fstcomb.formats.translations.source_links import with_source_links

            corpus = with_source_links(corpus, alignments)
        command(corpus=corpus, **rest)

    return with_links
