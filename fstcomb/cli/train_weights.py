"""``fstcomb train weights``."""

from functools import partial
from pathlib import Path

import click

from fstcomb.cli.flags import encoding_option, jobs_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.cli.translators import open_model
from fstcomb.translation.bitext import read_parallel
from fstcomb.translation.tuning import tuned


@click.command("weights")
@click.argument("folder", metavar="DIR")
@click.argument("source", metavar="SRC")
@click.argument("references", metavar="REF...", nargs=-1, required=True)
@parser_option
@encoding_option
@jobs_option
def command(
    folder: str,
    source: str,
    references: tuple[str, ...],
    parser: str | None,
    encoding: str | None,
    jobs: int | None,
) -> None:
    """Tune each layer of the translator in DIR by MERT, starting from the weights that it has."""
    lines, *streams = read_parallel(source, *references, encoding=encoding)
    model = tuned(open_model(folder, parser), lines, streams, partial(click.echo, err=True), jobs)
    model.save_configuration(Path(folder))
