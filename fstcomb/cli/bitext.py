"""The options of the commands that learn rules from a bitext."""

import click

from fstcomb.cli.flags import READING, option, stacked
from fstcomb.translation.rules import LONGEST_PHRASE

RULES, TREES = "Rules", "Parsers and layers"

bitext_options = stacked(
    option(
        "--alignment",
        group=RULES,
        metavar="FILE",
        help="Pharaoh links from any aligner, over the words between spaces.  [default: align]",
    ),
    option(
        "--tokenized/--no-tokenized",
        group=READING,
        default=None,
        help="Whether the bitext is cut into words already.  [default: detected for each side]",
    ),
    option(
        "--max-length",
        group=RULES,
        type=click.IntRange(1, 100),
        default=LONGEST_PHRASE,
        show_default=True,
        metavar="N",
        help="The most words on either side of a phrase.",
    ),
)
parsing_options = stacked(
    option(
        "--parser",
        "parsers",
        group=TREES,
        multiple=True,
        metavar="NAME",
        help="spacy:MODEL, link-grammar, udpipe:MODEL or trees:PATH. Repeat it for tree rules "
        "from several parses of TGT.",
    ),
    option(
        "--trees",
        group=TREES,
        multiple=True,
        metavar="FILE",
        help="Penn brackets or CoNLL-U for TGT, as one more parser. May be repeated.",
    ),
    option(
        "--kbest",
        group=TREES,
        type=click.IntRange(1, 100),
        metavar="K",
        help="Take up to K trees a sentence from link-grammar, and from each file.  [default: 1]",
    ),
)
