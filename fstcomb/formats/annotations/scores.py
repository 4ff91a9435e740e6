"""A score for each hypothesis: from a file or from Python lists."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby, zip_longest
from os import PathLike
from statistics import fmean
from typing import Any

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.annotations.score_tables import LAYOUTS, Entries, Entry, entries_in
from fstcomb.formats.corpus import Corpus, Streamed
from fstcomb.formats.tables.numbers import score_in
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Segment


def with_scores(corpus: Corpus, given: Any, encoding: str | None = None) -> Corpus:
    """``given`` is a file's path, or is shaped like the systems: in a list, or by name."""
    if isinstance(given, str | PathLike):
        name, entries = str(given), entries_in(TextFile(str(given), encoding), corpus)
    else:
        name, entries = "scores", partial(_listed, corpus, _by_system(given, corpus))
    systems, ids = Counter(system for _, system, _ in entries()), (each.id for each in corpus)
    if not all(id in ids for id, _ in groupby(entries(), lambda entry: entry[0])):
        entries = _in_order(list(entries()), corpus, name)  # Only then are they held in memory.
    if stems := _stems_of_samples(systems, corpus):
        entries = partial(_numbered, entries, stems)
        systems = Counter(system for _, system, _ in entries())
    unscored = [system for system in corpus.systems if system not in systems]
    if len(unscored) == len(corpus.systems):
        raise InputError(f"{name} has no score for any of {listed(corpus.systems)}\n{LAYOUTS}")
    if unscored and not corpus.is_long:
        warn(f"{name} has no scores for {listed(unscored)}, so they count as average")
    # A system that was left out of this run has as many scores as the rest. A slip has few.
    rare = [each for each, count in systems.items() if 2 * count < max(systems.values())]
    if slips := [system for system in rare if system not in corpus.systems]:
        warn(f"{name} has a few scores for {listed(slips)}, which is no system here")
    segments = Streamed(len(corpus), partial(_scored, corpus, entries, name))
    return replace(corpus, segments=segments, has_scores=True)


def _scored(corpus: Corpus, entries: Entries, name: str) -> Iterator[Segment]:
    groups = groupby(entries(), lambda entry: entry[0])
    id, own = next(groups, (None, iter(())))
    for segment in corpus:
        scores = defaultdict(list)
        if segment.id == id:
            for _, system, score in own:
                scores[system].append(score)
            id, own = next(groups, (None, iter(())))
        for system, count in Counter(h.system for h in segment.hypotheses).items():
            if len(given := scores[system]) != count:
                known = [score for score in given if not math.isnan(score)]
                if known and min(count, len(given)) > 1:
                    raise InputError(
                        f"{name}, segment {segment.id}: {system} has {count} samples and "
                        f"{len(given)} scores\nGive a score for each, or a blank."
                    )
                scores[system] = [fmean(known or [math.nan]), *[math.nan] * count]
        scored = (h._replace(score=scores[h.system].pop(0)) for h in segment.hypotheses)
        yield segment._replace(hypotheses=tuple(scored))


def _stems_of_samples(names: Collection[str], corpus: Corpus) -> dict[str, str]:
    """Find the names that stand for numbered samples, as `a` does for `a/samples.1`."""
    stems = [system.removesuffix(".1") for system in corpus.systems if system.endswith(".1")]
    are_alone = len(names) == 1 and len({s.rpartition(".")[0] for s in corpus.systems}) == 1
    return {
        name: stem
        for name in names
        for stem in stems
        if name not in corpus.systems and (are_alone or stem in (name, f"{name}/samples"))
    }


def _numbered(entries: Entries, stems: Mapping[str, str]) -> Iterator[Entry]:
    for _, own in groupby(entries(), lambda entry: entry[0]):
        seen: Counter[str] = Counter()
        for id, name, score in own:
            seen[name] += 1
            yield id, f"{stems[name]}.{seen[name]}" if name in stems else name, score


def _in_order(entries: list[Entry], corpus: Corpus, name: str) -> Entries:
    places = {segment.id: place for place, segment in enumerate(corpus)}
    if unknown := [id for id, _, _ in entries if id not in places]:
        raise InputError(
            f"{name} scores the segment {unknown[0]!r}, which the systems lack\n"
            f"Their ids are {listed(list(places))}. Lines without ids count from 1."
        )
    return sorted(entries, key=lambda entry: places[entry[0]]).__iter__


def _by_system(given: Any, corpus: Corpus) -> dict[str, list[Any]]:
    pairs: Any = zip_longest(corpus.systems, given if isinstance(given, Iterable) else [given])
    named = {}
    for name, own in given.items() if hasattr(given, "items") else pairs:
        named[str(name)] = own = list(own) if isinstance(own, Iterable) else []
        if name is None or len(own) != len(corpus):
            raise InputError(
                f"the scores of {name} do not fit the systems\n"
                f"For each of {listed(corpus.systems)}, give {len(corpus):,} numbers or Nones."
            )
    return named


def _listed(corpus: Corpus, scores: Mapping[str, list[Any]]) -> Iterator[Entry]:
    for segment, *cells in zip(corpus, *scores.values(), strict=True):
        for system, cell in zip(scores, cells, strict=True):
            for each in (
                cell if isinstance(cell, Iterable) and not isinstance(cell, str) else [cell]
            ):
                yield (
                    segment.id,
                    system,
                    score_in(each, f"scores of {system}, segment {segment.id}"),
                )
