"""Whole outputs scored against references, and compared with the first."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus
from fstcomb.parallel import Workers, ordered_map
from fstcomb.text.segments import Segment
from fstcomb.text.sentences import Floats
from fstcomb.tuning.metrics import Metric
from fstcomb.tuning.oracle import best_selection, oracle_candidates
from fstcomb.tuning.readings import statistics
from fstcomb.tuning.significance import Comparison, compare_all
from fstcomb.wfst.archive import read_archive
from fstcomb.wfst.lattice import Lattice


class Scores(NamedTuple):
    """One output's results, in the order of the metrics."""

    name: str
    segments: int
    values: list[float]
    comparisons: list[Comparison]
    """With the first output. Empty for that one, and for those that cover other segments."""


def reference_count(corpus: Corpus) -> int | None:
    """Return how many references each segment has, or None if it varies."""
    counts = [len(segment.references) for segment in corpus]
    if not any(counts):
        raise InputError("there are no references to score against\nGive them with --ref FILE.")
    if 0 in counts:
        warn(f"{counts.count(0):,} of the {len(counts):,} segments have no reference, so no score")
    return max(counts) if len(set(counts) - {0}) == 1 else None


def score_outputs(corpus: Corpus, metrics: Sequence[Metric], jobs: Workers) -> list[Scores]:
    """Score each system on the segments that it covers. Of an n-best list, the first counts."""
    covered: dict[str, list[int]] = {system: [] for system in corpus.systems}
    rows: dict[str, list[Floats]] = {system: [] for system in corpus.systems}
    segments = (segment for segment in corpus if segment.references)
    results = ordered_map(partial(_segment_statistics, metrics), segments, jobs)
    for number, (systems, table) in enumerate(results):
        for system, row in zip(systems, table, strict=True):
            covered[system].append(number)
            rows[system].append(row)
    borders = np.cumsum([metric.statistics([], [""]).shape[1] for metric in metrics])[:-1]
    tables = {name: np.hsplit(np.array(own), borders) for name, own in rows.items() if own}
    if not tables:
        raise InputError("no output has a segment with a reference\nCheck the segments' ids.")
    baseline, *others = tables
    rivals = [name for name in others if covered[name] == covered[baseline]]
    compared = [
        compare_all(metric, tables[baseline][m], [tables[name][m] for name in rivals])
        for m, metric in enumerate(metrics)
        if rivals
    ]
    comparisons = dict(zip(rivals, zip(*compared, strict=True), strict=True))
    return [
        Scores(name, len(covered[name]), _values(metrics, own), list(comparisons.get(name, ())))
        for name, own in tables.items()
    ]


def score_oracle(archive: str, corpus: Corpus, metrics: Sequence[Metric], jobs: Workers) -> Scores:
    """Score the lattices' best paths by the references, chosen anew for each metric."""
    work = partial(_oracle_statistics, metrics, archive)
    candidates = list(ordered_map(work, _with_references(archive, corpus), jobs, chunk_size=8))
    tables = list(map(best_selection, metrics, zip(*candidates, strict=True)))
    return Scores(archive, len(candidates), _values(metrics, tables), [])


def _values(metrics: Sequence[Metric], tables: Sequence[Floats]) -> list[float]:
    return [float(m.score(table.sum(axis=0))) for m, table in zip(metrics, tables, strict=True)]


def _segment_statistics(metrics: Sequence[Metric], segment: Segment) -> tuple[list[str], Floats]:
    firsts = {hypothesis.system: hypothesis.text for hypothesis in reversed(segment.hypotheses)}
    texts = list(firsts.values())
    return list(firsts), np.hstack([statistics(m, texts, segment.references) for m in metrics])


def _with_references(archive: str, corpus: Corpus) -> Iterator[tuple[Segment, Lattice]]:
    """Match lattices to segments by id where both have ids, and else in order."""
    segments = [segment._replace(hypotheses=()) for segment in corpus]
    places = {segment.id: place for place, segment in enumerate(segments) if corpus.has_ids}
    matched = []
    for position, (id, lattice) in enumerate(read_archive(archive)):
        matched.append(place := places.get(id, position))
        if place < len(segments) and segments[place].references:
            yield segments[place], lattice
    if sorted(matched) != list(range(len(segments))):
        raise InputError(
            f"the {len(matched):,} lattices of {archive} do not match the {len(segments):,} "
            "segments of the references\nBuild the archive from the same segments."
        )


def _oracle_statistics(
    metrics: Sequence[Metric], archive: str, item: tuple[Segment, Lattice]
) -> list[Floats]:
    segment, lattice = item
    try:
        texts = oracle_candidates(lattice, segment.references, metrics[0].lowercase)
    except InputError as error:
        raise InputError(f"{archive}, segment {segment.id}: {error}") from None
    return [metric.statistics(texts, segment.references) for metric in metrics]
