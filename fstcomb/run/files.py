"""Reading any supported files, and a run from files to a file."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import fields, replace
from functools import partial
from math import isnan
from os import PathLike
from pathlib import Path
from typing import Any

from fstcomb.combining.outcome import Outcome
from fstcomb.errors import InputError, UsageError
from fstcomb.formats.corpus import Corpus, ReadOptions
from fstcomb.formats.memory import Paths, corpus_of, several
from fstcomb.formats.reading import read_corpus
from fstcomb.formats.writing import output_format, write_results
from fstcomb.run.assembly import assembled
from fstcomb.run.resuming import Call, as_checkpointed, check_resumable, checkpointed
from fstcomb.run.summary import Summary
from fstcomb.run.workers import with_progress, workers
from fstcomb.text.guard import guarded, note_outputs

_USUAL_NBEST = 10
_FILES = ("references", "source", "alignments", "scores", "model", "glossary", "constraints")
"""The keywords whose strings are paths."""


def read(
    paths: Paths,
    *,
    references: Paths = (),
    source: str | Path | None = None,
    alignments: Paths = (),
    scores: str | Path | None = None,
    lower_is_better: bool = False,
    **options: Any,
) -> Corpus:
    """Read systems' outputs in any format of docs/formats.md, and match their segments up.

    Args:
        paths: A file, a folder of files, or a list of either.
        references: The references' files, given likewise.
        source: The file that the systems translated.
        alignments: Pharaoh files with each system's links to the source, or their folder. Each is
            named after its system, or else they are in the systems' order.
        scores: A table with a number for each hypothesis, as docs/scores.md describes.
        lower_is_better: Whether the scores count errors.
        **options: Those below, for files that are not recognised. Give a column by its name, or
            by its number from 1.

    Keyword Args:
        format: The systems' format, such as ``"tsv"`` or ``"kaldi"``.
        encoding: The encoding of files that are not UTF-8.
        header: Whether a table's first row names its columns.
        id_column: A table's segment ids.
        system_column: A long table's systems or workers.
        text_columns: A table's hypotheses: one column, or one for each system of a wide table.
        reference_columns: A table's references: one column or several.
        source_column: A table's source text.
        samples: How many lines in a row are samples of one segment, in each system's file.
        score_columns: The systems' own column of scores, or one for each column of hypotheses.
        speakers_from: The engine whose speakers are kept, in place of the most trusted.

    Returns:
        A corpus, which ``combine``, ``tune`` and ``score`` take in place of lists. It has a length,
        and the names of its ``systems``. It yields segments, each with an ``id``, ``hypotheses``
        (each with a ``system`` and a ``text``), ``references`` and a ``source``. Plain text stays
        on disk until it is needed.

    Raises:
        InputError: If a file is missing or malformed, or the files' segments do not match.

    >>> _ = Path("votes.csv").write_text("id,ann,bob\\nclip7,a cat,the cat\\n")
    >>> corpus = read("votes.csv")
    >>> corpus.systems, [segment.id for segment in corpus]
    (('ann', 'bob'), ['clip7'])
    """
    paths, references = several(paths), several(references)
    if not all(isinstance(path, str | PathLike) for path in paths):
        raise InputError("these are not paths\nGive lists, or what `read` returned, to `combine`.")
    for name, value in options.items():
        if name.endswith(("_column", "_columns")) and value is not None:
            options[name] = tuple(map(str, several(value))) if name[-1] == "s" else str(value)
    chosen = ReadOptions(**options)
    corpus = read_corpus(paths, references=references, source=source, options=chosen)
    if chosen.score_columns:
        if scores is not None or all(isnan(h.score) for s in corpus for h in s.hypotheses):
            raise InputError(
                "--score-column names scores in the systems' own table or JSON Lines\n"
                "For scores in a file of their own, give only --scores."
            )
        corpus = replace(corpus, has_scores=True)
    return corpus_of(corpus, (), None, alignments, scores, lower_is_better, chosen.encoding)


def take_corpus(paths: Paths, options: dict[str, Any]) -> Corpus:
    """Remove the keywords of ``read`` from the options, and read the paths with them."""
    names = (
        "references",
        "source",
        "alignments",
        "scores",
        "lower_is_better",
        *(each.name for each in fields(ReadOptions)),
    )
    return read(paths, **{name: options.pop(name) for name in names if name in options})


@guarded()
def combine_files(
    paths: Paths,
    output: str | Path,
    *,
    to: str | None = None,
    nbest: int | None = None,
    report: str | Path | None = None,
    resume: bool = False,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **options: Any,
) -> Summary:
    """Combine files into a file, as ``fstcomb combine`` does. It appears whole or not at all.

    Args:
        paths: The systems' outputs, as for ``read``.
        output: The file to write, or ``"-"`` for standard output.
        to: Its format, such as ``"jsonl"``. By default it follows the output's extension, or else
            the input.
        nbest: How many candidates to list for each segment.
        report: An HTML page to write too, for reviewing the results.
        resume: Whether to continue an interrupted run to the same output, if there is one. A run
            keeps its finished work in ``OUTPUT.resume``, and says on standard error when it leaves
            that file behind or takes it up.
        jobs: How many processes work, or None for all cores. The output does not depend on it.
        scheduler: The address of a Dask cluster to work on, in place of ``jobs``.
        progress: Whether to show a progress bar, where standard error is a terminal.
        **options: The keywords of ``read``, and the ``options`` of ``combine``.

    Returns:
        A ``Summary`` of the run.

    Raises:
        InputError: As for ``read`` and ``combine``; or if an output cannot be written, the cluster
            cannot be reached, or the run to resume had other inputs or options.

    >>> for name, line in {"a": "a cat sat", "b": "the cat sat", "c": "the cat sits"}.items():
    ...     _ = Path(f"{name}.txt").write_text(line + "\\n")
    >>> combine_files(["a.txt", "b.txt", "c.txt"], "out.txt", report="out.html").segments
    1
    >>> Path("out.txt").read_text()
    'the cat sat\\n'
    """
    output, report, paths = str(output), None if report is None else str(report), several(paths)
    check_resumable(resume, output)
    note_outputs(output, report)
    # The checkpoint reads the arguments again, and an iterator would be spent by then.
    options = {key: list(v) if isinstance(v, Iterator) else v for key, v in options.items()}
    inputs = {"SYSTEM...": paths} | {name: options.get(name) for name in _FILES}
    given: dict[str, Any] = options | {"to": to, "nbest": nbest, "report": report}
    given |= {"scorer_timeout": None, "lower_is_better": options.get("lower_is_better") or None}
    if callable(scorer := options.get("scorer")):
        given["scorer"] = getattr(scorer, "__qualname__", type(scorer).__qualname__)
    if scorer and scheduler:
        raise UsageError("--scorer runs in this process, so it cannot work with --scheduler")
    corpus = take_corpus(paths, options)
    corpus = as_checkpointed(corpus, output) if resume else corpus
    written = output_format(corpus, output, to)
    if nbest and not written.needs_candidates and not to:
        written = output_format(corpus, output, "nbest")
    if report is not None:
        from fstcomb.report import page

        if Path(report).resolve() == Path(output).resolve():
            raise UsageError("--report and the output each need a file of their own")
        page.check_destination(report)
    with ExitStack() as stack:
        crew = stack.enter_context(workers(jobs, scheduler))
        run = assembled(
            corpus,
            options,
            given.get("encoding"),
            with_words=written.needs_words or bool(report),
            with_hypotheses=bool(report),
            candidates=nbest or _USUAL_NBEST * written.needs_candidates,
        )
        model, summary = run.combiner.model, Summary(run)
        corpus = replace(corpus, language=model.options.lang or "")
        call = Call("combine", inputs, given, model.options.files)
        work, outputs = partial(run.outcomes, crew), [output, *filter(None, [report])]
        recall = partial(Outcome.from_json, iter(corpus))
        outcomes = stack.enter_context(checkpointed(work, recall, resume, outputs, call))
        if progress:
            outcomes = iter(with_progress(outcomes, len(corpus)))
        if report:
            outcomes = stack.enter_context(page.reported(outcomes, corpus, model, report, crew))
        write_results(corpus, map(summary.count, outcomes), output, written.name)
    summary.warn()
    return summary
