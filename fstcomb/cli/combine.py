"""``fstcomb combine``."""

from typing import Any

import click

from fstcomb.cli import flags
from fstcomb.cli.choices import decoding_options
from fstcomb.cli.inputs import annotation_options, output_format_option, system_parameters
from fstcomb.run.files import combine_files

_EXAMPLE = """
    fstcomb combine deepl.txt google.txt llm.txt -o combined.txt
    fstcomb combine a.ctm b.ctm c.ctm --method vote --report review.html"""
_shape, _score = flags.grouped(flags.OUTPUT), flags.grouped(flags.SCORES)
_SECONDS = click.FloatRange(0, 1e6, min_open=True)


@flags.subcommand("combine", _EXAMPLE)
@flags.output_option
@output_format_option
@_shape("--json", is_flag=True, help="Write JSON Lines, with each word's systems and confidence.")
@_shape("-n", "--nbest", type=flags.COUNT, metavar="K", help="List the K best candidates.")
@click.option("--report", metavar="FILE", help="Also write an HTML page for reviewing the results.")
@click.option("-q", "--quiet", is_flag=True, help="Print no summary.")
@_shape("--rerank/--no-rerank", default=True, help="Without it, do just build, compose, best.")
@_score("--scorer", metavar="NAME", help="A judge of candidates: hf:MODEL or command:PROGRAM.")
@_score(
    "--scorer-budget", type=click.IntRange(2), metavar="N", help="Texts a segment.  [default: 48]"
)
@_score("--scorer-timeout", type=_SECONDS, metavar="S", help="For an answer.  [default: 600]")
@flags.resume_option
@flags.scheduler_option
@decoding_options
@system_parameters
@annotation_options
def command(given: dict[str, Any], to: str | None, json: bool, quiet: bool, **rest: Any) -> None:
    """Combine several systems' outputs into one, with a result for each segment.

    SYSTEM is a file with a line for each segment, a folder of such files, or a table, test set,
    n-best list or transcript. No references, language model or download are needed.
    """
    if json and to not in (None, "jsonl"):
        raise click.UsageError("--json is --to jsonl, so give only one of them")
    summary = combine_files(to="jsonl" if json else to, progress=not quiet, **given, **rest)
    if not quiet:
        click.echo(summary, err=True)
