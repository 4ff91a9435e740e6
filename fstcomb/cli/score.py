"""``fstcomb score``."""

import json
from collections.abc import Sequence
from typing import Any

import click

from fstcomb.cli.flags import jobs_option
from fstcomb.cli.inputs import corpus_input
from fstcomb.formats.corpus import Corpus
from fstcomb.text.output import text_output
from fstcomb.tuning.metrics import Metric, metric
from fstcomb.tuning.normalizers import NORMALIZERS
from fstcomb.tuning.scoring import Scores, reference_count, score_oracle, score_outputs
from fstcomb.tuning.significance import RESAMPLES, SEED
from fstcomb.tuning.tokenizers import TOKENIZERS, tokenizer_for

_METRICS = ("bleu", "chrf", "ter", "wer")
_LEVEL = 0.05


@click.command("score")
@corpus_input
@click.option(
    "--metric",
    "names",
    type=click.Choice(_METRICS, case_sensitive=False),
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
    "archives",
    metavar="ARCHIVE",
    multiple=True,
    help="Also score the paths of these lattices that come closest to the references.",
)
@jobs_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with intervals, not a table.")
def command(
    corpus: Corpus,
    names: tuple[str, ...],
    lowercase: bool,
    tokenize: str | None,
    normalize: str,
    archives: tuple[str, ...],
    jobs: int | None,
    as_json: bool,
) -> None:
    """Score each SYSTEM against the references, and test whether it differs from the first."""
    count = reference_count(corpus)
    tokenize = tokenize or tokenizer_for(line for segment in corpus for line in segment.references)
    metrics = {name: metric(name, lowercase, tokenize, (), normalize) for name in names or _METRICS}
    chosen = list(metrics.values())
    oracles = [score_oracle(archive, corpus, chosen, jobs) for archive in archives]
    outputs = score_outputs(corpus, chosen, jobs)
    with text_output("-") as stream:
        if as_json:
            report = _report(metrics, count, outputs, oracles)
            stream.write(json.dumps(report, indent=2) + "\n")
        else:
            rows = outputs + [row._replace(name=f"oracle of {row.name}") for row in oracles]
            stream.writelines(f"{line.rstrip()}\n" for line in _table(chosen, count, rows))


def _report(
    metrics: dict[str, Metric], count: int | None, outputs: list[Scores], oracles: list[Scores]
) -> dict[str, Any]:
    def entry(row: Scores) -> dict[str, Any]:
        scores = {name: {"score": value} for name, value in zip(metrics, row.values, strict=True)}
        for fields, comparison in zip(scores.values(), row.comparisons, strict=False):
            fields.update(comparison._asdict())
        return {"name": row.name, "segments": row.segments, **scores}

    return {
        "version": 1,
        "signatures": {name: own.signature(count) for name, own in metrics.items()},
        "bootstrap": {"baseline": outputs[0].name, "resamples": RESAMPLES, "seed": SEED},
        "systems": list(map(entry, outputs)),
        "oracles": list(map(entry, oracles)),
    }


def _table(metrics: Sequence[Metric], count: int | None, rows: list[Scores]) -> list[str]:
    names = ["".join(c if c.isprintable() else "?" for c in row.name) for row in rows]
    width = max(map(len, ["system", *names]))
    columns = [[name.ljust(width) for name in ("system", *names)]]
    if len({row.segments for row in rows}) > 1:
        columns.append([f"{cell:>8}" for cell in ("segments", *(row.segments for row in rows))])
    for index, own in enumerate(metrics):
        cells = [f"{own.label:>6}", *(_cell(row, index) for row in rows)]
        columns.append([cell.ljust(max(map(len, cells))) for cell in cells])
    lines = [*map("  ".join, zip(*columns, strict=True)), ""]
    if any(row.comparisons for row in rows):
        lines.append(
            f"p is against {names[0]}, by paired bootstrap (bs:{RESAMPLES}|seed:{SEED}); "
            f"* marks p < {_LEVEL}."
        )
    return lines + [f"{own.label:4}  {own.signature(count)}" for own in metrics]


def _cell(row: Scores, index: int) -> str:
    score = f"{row.values[index]:6.2f}"
    if not row.comparisons:
        return score
    p_value = row.comparisons[index].p_value
    return f"{score}{'*' if p_value < _LEVEL else ' '} p={p_value:.3f}"
