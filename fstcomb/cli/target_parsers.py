"""The options that give a bitext's target side its trees."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from fstcomb.syntax.parsers import Parser
from fstcomb.translation.trees.parsing import Parsing

_OPTIONS = [
    click.option(
        "--parser",
        "parsers",
        multiple=True,
        metavar="NAME",
        help="spacy:MODEL, link-grammar, udpipe:MODEL or trees:PATH. Repeat it for tree rules "
        "from several parses of TGT.",
    ),
    click.option(
        "--trees",
        multiple=True,
        metavar="FILE",
        help="Penn brackets or CoNLL-U for TGT, as one more parser. May be repeated.",
    ),
    click.option(
        "--kbest",
        type=click.IntRange(1, 100),
        metavar="K",
        help="Take up to K trees a sentence from link-grammar, and from each file.  [default: 1]",
    ),
]


def parsing_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def chosen_parsing(
    parsers: Sequence[str], trees: Sequence[str], kbest: int | None
) -> Parsing | None:
    names = dict.fromkeys([*parsers, *(f"trees:{path}" for path in trees)])
    if kbest and not names:
        raise click.UsageError("--kbest goes with --parser or --trees")
    return Parsing(list(map(Parser, names)), kbest or 1) if names else None
