"""``fstcomb combine``."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import click

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.cli.choices import decoding_options
from fstcomb.cli.flags import (
    INPUT_PATH,
    OUTPUT,
    option,
    output_option,
    resume_option,
    scheduler_option,
    subcommand,
)
from fstcomb.cli.inputs import alignments_input, corpus_input, output_format_option
from fstcomb.combining.combiner import Combiner
from fstcomb.combining.outcome import Outcome
from fstcomb.errors import warn
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.writing import output_format, write_results
from fstcomb.hypotheses.pool import shares_of_systems
from fstcomb.model.model import Model
from fstcomb.parallel import ordered_map
from fstcomb.run.resuming import Call, check_resumable, checkpointed
from fstcomb.run.tally import Tally
from fstcomb.run.workers import with_progress, workers

_MOST_LISTED, _USUAL_NBEST = 40, 10


@subcommand("combine", "fstcomb combine deepl.txt google.txt llm.txt -o combined.txt")
@output_option
@output_format_option
@option(
    "--json",
    group=OUTPUT,
    is_flag=True,
    help="Write JSON Lines, with each word's systems and confidence.",
)
@click.option(
    "-n", "--nbest", type=click.IntRange(min=1), metavar="K", help="List the K best candidates."
)
@click.option("--report", metavar="FILE", help="Also write an HTML page for reviewing the results.")
@click.option("-q", "--quiet", is_flag=True, help="Print no summary.")
@option(
    "--rerank/--no-rerank",
    group=OUTPUT,
    default=True,
    help="Without it, give what build, compose and best give.",
)
@resume_option
@scheduler_option
@decoding_options
@corpus_input
@alignments_input
def command(
    corpus: Corpus,
    prepare: Callable[[Corpus], Model],
    constraints: Constraints,
    output: str,
    to: str | None,
    json: bool,
    nbest: int | None,
    report: str | None,
    quiet: bool,
    rerank: bool,
    resume: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Combine several systems' outputs into one, with a result for each segment.

    SYSTEM is a file with a line for each segment, a folder of such files, or a table, test set,
    n-best list or transcript. No references, language model or download are needed.
    """
    if json and to not in (None, "jsonl"):
        raise click.UsageError("--json is --to jsonl, so give only one of them")
    check_resumable(resume, output)
    written = output_format(corpus, output, "jsonl" if json else to)
    if nbest and not written.needs_candidates and not json and not to:
        written = output_format(corpus, output, "nbest")
    if report is not None:
        from fstcomb.report import page

        if Path(report).resolve() == Path(output).resolve():
            raise click.UsageError("--report and the output each need a file of their own")
        page.check_destination(report)
    model = prepare(corpus)
    combiner = Combiner(
        model,
        constraints,
        rerank,
        with_words=written.needs_words or bool(report),
        with_hypotheses=bool(report),
        candidates=nbest or _USUAL_NBEST * written.needs_candidates,
    )
    tally = Tally(constraints)
    outputs, files = [output, *filter(None, [report])], model.options.files

    def work(first: int) -> Iterator[Outcome]:
        return ordered_map(combiner, islice(corpus, first, None), crew)

    context = click.get_current_context()
    paths = [each.name for each in context.command.params if each.type is INPUT_PATH]
    given = dict(
        context.params, **dict.fromkeys(("jobs", "output", "quiet", "resume", "scheduler"))
    )
    inputs = {"SYSTEM..." if name == "paths" else name: given.pop(name) for name in paths if name}
    call = Call("combine", inputs, given, files)
    with ExitStack() as stack:
        crew = stack.enter_context(workers(jobs, scheduler))
        outcomes = stack.enter_context(checkpointed(work, Outcome, resume, outputs, call))
        if not quiet:
            outcomes = iter(with_progress(outcomes, len(corpus)))
        if report:
            outcomes = stack.enter_context(page.reported(outcomes, corpus, model, report, crew))
        write_results(corpus, map(tally.counted, outcomes), output, written.name)
    for message in tally.warnings():
        warn(message)
    if not quiet:
        click.echo("\n".join(_summary(tally, corpus, model)), err=True)


def _summary(tally: Tally, corpus: Corpus, model: Model) -> Iterator[str]:
    share = f" ({tally.new / tally.segments:.0%})" if tally.segments else ""
    sizes = f"segments: {tally.segments:,}   systems: {len(corpus.systems):,}"
    yield f"{sizes}   new outputs: {tally.new:,}{share}"
    if model.passthrough in corpus.systems:
        yield f"The model passes {model.passthrough} through, since combining did not beat it."
    weights = shares_of_systems(corpus.systems, model.system_weights)
    ranked = sorted(weights, key=lambda system: -weights[system])
    shown = ranked if len(ranked) <= _MOST_LISTED else ranked[:5]
    width = max(map(len, ["system", *shown]))
    yield f"  {'system':{width}}  weight"
    yield from (f"  {system:{width}}  {weights[system]:6.3f}" for system in shown)
    if len(shown) < len(ranked):
        yield f"  and {len(ranked) - len(shown):,} more, down to {weights[ranked[-1]]:.2g}"
    for system, count in tally.set_aside.most_common(_MOST_LISTED):
        yield f"set aside as runaway output: {system}, in {count:,} of the segments"
    for term, count in list(tally.offered.items())[:_MOST_LISTED]:
        if 0 < count < tally.segments:
            yield f"required {term!r} in {count:,} of the segments; no system offers it in the rest"
