"""The options of the commands that learn rules from a bitext."""

from functools import partial

import click

from fstcomb.cli.flags import READING, option, together
from fstcomb.translation.rules import LONGEST_PHRASE

rules_option = partial(option, group="Rules")
trees_option = partial(option, group="Parsers and layers")

bitext_options = together(
    rules_option(
        "--alignment",
        metavar="FILE",
        help="Pharaoh links from any aligner, over the words between spaces.  [default: align]",
    ),
    option(
        "--tokenized/--no-tokenized",
        group=READING,
        default=None,
        help="Whether the bitext is cut into words already.  [default: detected for each side]",
    ),
    rules_option(
        "--max-length",
        type=click.IntRange(1, 100),
        default=LONGEST_PHRASE,
        show_default=True,
        metavar="N",
        help="The most words on either side of a phrase.",
    ),
)
parsing_options = together(
    trees_option(
        "--parser",
        "parsers",
        multiple=True,
        metavar="NAME",
        help="spacy:MODEL, link-grammar, udpipe:MODEL or trees:PATH. Repeat it for tree rules "
        "from several parses of TGT.",
    ),
    trees_option(
        "--trees",
        multiple=True,
        metavar="FILE",
        help="Penn brackets or CoNLL-U for TGT, as one more parser. May be repeated.",
    ),
    trees_option(
        "--kbest",
        type=click.IntRange(1, 100),
        metavar="K",
        help="Take up to K trees a sentence from link-grammar, and from each file.  [default: 1]",
    ),
)
