"""``fstcomb tune``."""

from collections.abc import Iterator
from typing import Any

import click

from fstcomb.cli.choices import method_options
from fstcomb.cli.flags import subcommand
from fstcomb.cli.inputs import annotation_options, corpus_input
from fstcomb.formats.corpus import Corpus
from fstcomb.model.model import Model
from fstcomb.run.library import tune
from fstcomb.text.output import check_writable
from fstcomb.tuning.metrics import METRICS
from fstcomb.tuning.normalizers import NORMALIZERS

_MOST_LISTED = 100


@subcommand("tune", "fstcomb tune a.txt b.txt c.txt --ref ref.txt -o model.json")
@click.option("-o", "--output", required=True, metavar="M.json", help="The model file to write.")
@click.option(
    "--metric",
    type=click.Choice(list(METRICS), case_sensitive=False),
    help="What to optimise.  [default: bleu+chrf; wer for vote; bleu for jhu]",
)
@click.option(
    "--normalize",
    type=click.Choice(NORMALIZERS),
    help="Whisper's normaliser, for WER.  [default: for vote, english with --lang en, else basic]",
)
@method_options
@corpus_input
@annotation_options
def command(corpus: Corpus, given: dict[str, Any], output: str, **rest: Any) -> None:
    """Learn how to combine these systems, from references (--ref) or ratings (--scores).

    It writes a model for `combine --model`. It prints each system's score and weight, and the gain
    on lines held out from tuning.
    """
    check_writable(output)
    model = tune(corpus, **given, **rest)
    model.save(output)
    click.echo("\n".join(_summary(model)), err=output == "-")


def _summary(model: Model) -> Iterator[str]:
    evaluation = model.evaluation
    assert evaluation
    scores = list(evaluation.system_scores.items())
    shown = scores if len(scores) <= _MOST_LISTED else scores[:10]
    digits = 2 if max(abs(score) for _, score in scores) >= 5 else 4  # COMET runs from 0 to 1.
    width = max(len(system) for system, _ in [("combination", 0), *shown])
    yield f"{'system':{width}}  {evaluation.metric:>9}  weight"
    for system, score in shown:
        yield f"{system:{width}}  {score:9.{digits}f}  {model.system_weights.get(system, 0):6.3f}"
    if len(shown) < len(scores):
        yield f"and {len(scores) - len(shown):,} more, each scored on its own segments"
    held_out = f"cross-validated on {evaluation.segments:,} segments"
    yield f"{'combination':{width}}  {evaluation.score:9.{digits}f}  ({held_out})"
    low, high = evaluation.interval
    interval = f"95% interval {low:+.{digits}f} to {high:+.{digits}f}"
    is_rated = evaluation.metric == "score"
    rival = "each fold's best-rated system" if is_rated else evaluation.best_system
    yield f"\nGain over {rival}: {evaluation.gain:+z.{digits}f} ({interval})"
    if model.passthrough:
        yield f"Combining did not clearly beat {model.passthrough}, so the model passes it through."
    elif low <= 0:
        yield "The interval includes no gain at all. More segments would narrow it."
    if model.options.preset:
        yield "Chosen: " + ", ".join(f"{name} {value:g}" for name, value in model.weights.items())
    yield f"Signature: {evaluation.signature}"
