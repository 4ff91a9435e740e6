"""The options that mean the same in every command."""

import click

output_option = click.option(
    "-o", "--output", default="-", metavar="FILE", help="[default: stdout]"
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of files that are not UTF-8."
)
jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes. The output does not depend on it.  [default: all cores]",
)
