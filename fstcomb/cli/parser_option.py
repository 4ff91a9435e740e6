"""The ``--parser`` option of every command that parses."""

import click

parser_option = click.option(
    "--parser",
    metavar="NAME",
    help="Parse with spacy:MODEL, link-grammar or udpipe:MODEL, or look trees up in trees:PATH.",
)
