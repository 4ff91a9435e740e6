"""``fstcomb score``."""

import json
from typing import Any

import click

from fstcomb.cli.flags import jobs_option, subcommand
from fstcomb.cli.inputs import corpus_input
from fstcomb.formats.corpus import Corpus
from fstcomb.text.output import text_output
from fstcomb.tuning.metrics import METRICS
from fstcomb.tuning.normalizers import NORMALIZERS
from fstcomb.tuning.scoring import USUAL_METRICS, Score, score
from fstcomb.tuning.significance import RESAMPLES, SEED
from fstcomb.tuning.tokenizers import TOKENIZERS

_LEVEL = 0.05


@subcommand("score", "fstcomb score combined.txt deepl.txt google.txt --ref ref.txt")
@corpus_input
@click.option(
    "--metric",
    "metrics",
    type=click.Choice(USUAL_METRICS, case_sensitive=False),
    multiple=True,
    help="Repeat it for several.  [default: all]",
)
@click.option("--lowercase", is_flag=True, help="Ignore case. TER always does.")
@click.option(
    "--tokenize",
    type=click.Choice(TOKENIZERS),
    help="sacreBLEU's tokeniser.  [default: 13a, or zh or char by the references' script]",
)
@click.option(
    "--normalize",
    type=click.Choice(NORMALIZERS),
    default="none",
    help="Whisper's normaliser, for WER: english, or basic for any language.  [default: none]",
)
@click.option(
    "--oracle",
    "oracles",
    metavar="ARCHIVE",
    multiple=True,
    help="Also score the paths of these lattices that come closest to the references.",
)
@jobs_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with intervals, not a table.")
def command(corpus: Corpus, as_json: bool, **options: Any) -> None:
    """Score each SYSTEM against the references, and test whether it differs from the first."""
    scores = score(corpus, **options)
    lines = [json.dumps(_report(scores), indent=2)] if as_json else _table(scores)
    with text_output("-") as stream:
        stream.writelines(f"{line.rstrip()}\n" for line in lines)


def _report(scores: dict[str, Score]) -> dict[str, Any]:
    def entry(row: Score) -> dict[str, Any]:
        values = {metric: {"score": value} for metric, value in row.items()}
        for metric, comparison in row.comparisons.items():
            values[metric] |= comparison._asdict()
        return {"name": row.name, "segments": row.segments, **values}

    first = next(iter(scores.values()))
    return {
        "version": 1,
        "signatures": first.signatures,
        "bootstrap": {"baseline": first.name, "resamples": RESAMPLES, "seed": SEED},
        "systems": [entry(row) for name, row in scores.items() if name == row.name],
        "oracles": [entry(row) for name, row in scores.items() if name != row.name],
    }


def _table(scores: dict[str, Score]) -> list[str]:
    names = ["".join(c if c.isprintable() else "?" for c in name) for name in scores]
    rows, width = list(scores.values()), max(map(len, ["system", *names]))
    columns = [[name.ljust(width) for name in ("system", *names)]]
    if len({row.segments for row in rows}) > 1:
        columns.append([f"{cell:>8}" for cell in ("segments", *(row.segments for row in rows))])
    for metric in rows[0]:
        cells = [f"{METRICS[metric].label:>6}", *(_cell(row, metric) for row in rows)]
        columns.append([cell.ljust(max(map(len, cells))) for cell in cells])
    lines = [*map("  ".join, zip(*columns, strict=True)), ""]
    if any(row.comparisons for row in rows):
        lines.append(
            f"p is against {names[0]}, by paired bootstrap (bs:{RESAMPLES}|seed:{SEED}); "
            f"* marks p < {_LEVEL}."
        )
    return lines + [f"{METRICS[m].label:4}  {own}" for m, own in rows[0].signatures.items()]


def _cell(row: Score, metric: str) -> str:
    if not row.comparisons:
        return f"{row[metric]:6.2f}"
    p_value = row.comparisons[metric].p_value
    return f"{row[metric]:6.2f}{'*' if p_value < _LEVEL else ' '} p={p_value:.3f}"
