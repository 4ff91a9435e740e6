"""The ``--parser`` option of every command that parses."""

from fstcomb.cli.flags import LANGUAGE, option

parser_option = option(
    "--parser",
    group=LANGUAGE,
    metavar="NAME",
    help="Parse with spacy:MODEL, link-grammar or udpipe:MODEL, or look trees up in trees:PATH.",
)
