"""``fstcomb train redecoder``."""

from functools import partial

import click

from fstcomb.cli.flags import encoding_option, jobs_option
from fstcomb.cli.glass_box import GlassBox, glass_box_options
from fstcomb.cli.parser_option import parser_option
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.glass_box.tuning import Tuner
from fstcomb.model.options import Options
from fstcomb.text.output import check_writable
from fstcomb.translation.bitext import read_parallel
from fstcomb.translation.model import TranslationModel
from fstcomb.tuning.metrics import METRICS


@click.command("redecoder")
@click.argument("folder", metavar="DIR")
@click.argument("source", metavar="SRC")
@click.argument("references", metavar="REF...", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="M.json", help="The model file to write.")
@glass_box_options
@parser_option
@click.option(
    "--metric",
    type=click.Choice(list(METRICS), case_sensitive=False),
    default="bleu",
    show_default=True,
    help="What to optimise.",
)
@encoding_option
@jobs_option
def command(
    folder: str,
    source: str,
    references: tuple[str, ...],
    output: str,
    glass_box: GlassBox | None,
    parser: str | None,
    metric: str,
    encoding: str | None,
    jobs: int | None,
) -> None:
    """Tune glass-box combination on the engines' traces of SRC, for `translate --trace --model`."""
    if glass_box is None:
        raise click.UsageError("give each engine's translation of SRC with --trace")
    check_writable(output)
    selection = Options(method="select").updated(glass_box.selection(parser))
    selection.load()
    lines, *streams = read_parallel(source, *references, encoding=encoding)
    material = glass_box.traced(folder, TranslationModel.open(folder), lines, encoding)
    tuner = Tuner(material, streams, metric, partial(click.echo, err=True), jobs)
    tuner.tuned(frozenset(STAGES).difference(glass_box.without), selection).save(output)
