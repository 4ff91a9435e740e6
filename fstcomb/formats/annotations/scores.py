"""A score for each hypothesis: from a wide table, a long one, or Python lists."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import dropwhile, groupby, islice, zip_longest
from os import PathLike
from statistics import fmean
from typing import Any

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.corpus import Corpus, Streamed
from fstcomb.formats.json_values import json_records
from fstcomb.formats.tables.headings import kind_of, plain_words
from fstcomb.formats.tables.numbers import is_score, score_in
from fstcomb.formats.tables.separators import Record, records
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Segment

_Entry = tuple[str, str, float]
"""A segment's id, a system and a score. Entries that repeat both are of samples, or raters."""
_Entries = Callable[[], Iterator[_Entry]]

_LAYOUTS = (
    "Give a header of the systems' names and a row for each segment, or else the columns id, "
    "system and score."
)
_HEAD_ROWS = 50


def with_scores(corpus: Corpus, given: Any, encoding: str | None = None) -> Corpus:
    """``given`` is a file's path, or is shaped like the systems: in a list, or by name."""
    if isinstance(given, str | PathLike):
        name, entries = str(given), _entries_in(TextFile(str(given), encoding), corpus)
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
        raise InputError(f"{name} has no score for any of {listed(corpus.systems)}\n{_LAYOUTS}")
    if unscored and not corpus.is_long:
        warn(f"{name} has no scores for {listed(unscored)}, so they count as average")
    # A system that was left out of this run has as many scores as the rest. A slip has few.
    rare = [each for each, count in systems.items() if 2 * count < max(systems.values())]
    if slips := [system for system in rare if system not in corpus.systems]:
        warn(f"{name} has a few scores for {listed(slips)}, which is no system here")
    segments = Streamed(len(corpus), partial(_scored, corpus, entries, name))
    return replace(corpus, segments=segments, has_scores=True)


def _scored(corpus: Corpus, entries: _Entries, name: str) -> Iterator[Segment]:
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


def _numbered(entries: _Entries, stems: Mapping[str, str]) -> Iterator[_Entry]:
    for _, own in groupby(entries(), lambda entry: entry[0]):
        seen: Counter[str] = Counter()
        for id, name, score in own:
            seen[name] += 1
            yield id, f"{stems[name]}.{seen[name]}" if name in stems else name, score


def _in_order(entries: list[_Entry], corpus: Corpus, name: str) -> _Entries:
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


def _listed(corpus: Corpus, scores: Mapping[str, list[Any]]) -> Iterator[_Entry]:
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


def _entries_in(file: TextFile, corpus: Corpus) -> _Entries:
    first = next((line for line in file.head(_HEAD_ROWS) if line.strip()), "")
    if first.lstrip().startswith("{"):
        written: Iterable[Record] = file.repeatable(partial(_json_rows, file, _keys_in(file)))
    else:
        written = records(file, "," if "\t" not in first else "\t")
    rows = file.repeatable(partial(_respelled, written, corpus))
    head = [row for row in islice(rows, _HEAD_ROWS) if row.filled]
    if layout := _headed_layout(head, corpus):
        return partial(_long, file, rows, *layout)

    def named(row: Record) -> int:
        return len({cell.strip() for cell in row.cells} & set(corpus.systems))

    if not any(map(named, head)):  # A table may start with a system that this run leaves out.
        head += islice(dropwhile(lambda row: not named(row), rows), 2)
    counts = list(map(named, head))
    start = next((number for number, count in enumerate(counts) if count), None)
    if start is None:
        is_column = head and all(len(row.cells) == 1 and is_score(row.cells[0]) for row in head)
        if is_column and corpus.systems[0] == "samples.1":
            return partial(_in_a_column, file, corpus, rows)
        if head and all(
            len(row.cells) == len(corpus.systems) and all(map(is_score, row.cells)) for row in head
        ):
            return partial(_wide, file, corpus, rows, Record(0, list(corpus.systems)))
        raise InputError(
            f"{file.name} names none of the systems {listed(corpus.systems)}\n{_LAYOUTS}"
        )
    is_alone = not any(counts[start + 1 :]) and not any(map(is_score, head[start].filled))
    if counts[start] > 1 or is_alone:
        return partial(_wide, file, corpus, rows, head[start])
    return partial(_long, file, rows, *_long_layout(file, head, head[start], corpus))


def _respelled(rows: Iterable[Record], corpus: Corpus) -> Iterator[Record]:
    """Take "DeepL" for the system deepl and "3.0" for segment 3, as spreadsheets write them."""
    folded = Counter(map(str.casefold, corpus.systems))
    systems = {name.casefold(): name for name in corpus.systems if folded[name.casefold()] == 1}
    is_numbered = all(segment.id.isdecimal() for segment in islice(corpus, _HEAD_ROWS))
    for line, cells in rows:
        named = (systems.get(cell.strip().casefold(), cell) for cell in cells)
        yield Record(line, [c.removesuffix(".0") or c if is_numbered else c for c in named])


def _keys_in(file: TextFile) -> list[str]:
    keys: dict[str, None] = {}
    for line, value in json_records(file):
        if not isinstance(value, dict):
            raise file.error(
                line, "this is no object", 'Write {"id": 1, "system": "a", "score": 0.5}.'
            )
        keys |= dict.fromkeys(value)
    return list(keys)


def _json_rows(file: TextFile, keys: list[str]) -> Iterator[Record]:
    yield Record(0, keys)
    for line, value in json_records(file):
        yield Record(line, [str(value.get(key) or "") for key in keys])


def _wide(
    file: TextFile, corpus: Corpus, rows: Iterable[Record], header: Record
) -> Iterator[_Entry]:
    names = [cell.strip() for cell in header.cells]
    columns = [column for column, name in enumerate(names) if name in corpus.systems]
    keyed = [c for c, name in enumerate(names) if c not in columns and _names_ids(name)][:1]
    head = list(islice((row for row in rows if row.line > header.line and row.filled), _HEAD_ROWS))
    keyed = keyed or [c for c in range(columns[0]) if _are_ids([_cell(r, c) for r in head], corpus)]
    ids, count = (segment.id for segment in corpus), 0
    # An empty row is a segment without scores, unless the other rows are just enough.
    has_gaps = sum(row.line > header.line and bool(row.filled) for row in rows) == len(corpus)
    for row in (row for row in rows if row.line > header.line and (row.filled or not has_gaps)):
        id = _cell(row, keyed[0]) if keyed else next(ids, "")
        count += bool(id or row.filled)
        if any(map(str.strip, row.cells[len(names) :])):
            raise file.error(row.line, "this row has more cells than the header", _LAYOUTS)
        for column in columns if id else ():
            yield id, names[column], score_in(_cell(row, column), f"{file.name}, line {row.line}")
    if not keyed and count != len(corpus):
        raise InputError(
            f"{file.name} has {count:,} rows of scores, and there are {len(corpus):,} segments\n"
            "Give a row for each, with blank cells where there is no score, or add a column `id`."
        )


def _in_a_column(file: TextFile, corpus: Corpus, rows: Iterable[Record]) -> Iterator[_Entry]:
    """Follow a file that has a segment's samples on lines in a row."""
    places = ((segment.id, each.system) for segment in corpus for each in segment.hypotheses)
    for place, row in zip_longest(places, rows):
        if place and row:
            yield place[0], place[1], score_in(_cell(row, 0), f"{file.name}, line {row.line}")
        elif place or row.filled:
            raise InputError(
                f"{file.name} lacks a line for each hypothesis, or has more\n{_LAYOUTS}"
            )


def _headed_layout(head: list[Record], corpus: Corpus) -> tuple[int, ...] | None:
    """Return what ``_long_layout`` does, if the headings leave no doubt."""
    for line, cells in head:
        if set(map(str.strip, cells)) & set(corpus.systems):
            break
        ids = [c for c, heading in enumerate(cells) if _names_ids(heading)]
        systems = [c for c, heading in enumerate(cells) if kind_of(heading) == "system"]
        scores = [c for c, heading in enumerate(cells) if plain_words(heading) == "score"]
        if len(ids) == len(systems) == len(scores) == 1:
            return line, *ids, *systems, *scores
    return None


def _long_layout(
    file: TextFile, head: list[Record], example: Record, corpus: Corpus
) -> tuple[int, ...]:
    """Return the line of the header, and the columns of the id, the system and the score."""
    system = next(c for c, cell in enumerate(example.cells) if cell.strip() in corpus.systems)
    others = [column for column in range(len(example.cells)) if column != system]
    above = (row for row in head if row.line < example.line and len(row.filled) > 2)
    header = next((row for row in above if not any(map(is_score, row.filled))), Record(0, []))
    ids = [c for c in others if _names_ids(_cell(header, c))] or others[:1] * (len(others) == 2)
    numbers = [
        c
        for c in others
        if c not in ids and all(is_score(_cell(row, c)) for row in head if row.line > header.line)
    ]
    scores = (
        [c for c in others if "score" in plain_words(_cell(header, c))] or numbers or others[1:]
    )
    if len(ids) != 1 or len(scores) != 1:
        raise InputError(
            f"cannot tell which columns of {file.name} hold the ids and the scores\n{_LAYOUTS}"
        )
    return header.line, ids[0], system, scores[0]


def _long(file: TextFile, rows: Iterable[Record], header: int, *columns: int) -> Iterator[_Entry]:
    for row in rows:
        if row.line > header and row.filled:
            id, system, score = (_cell(row, column) for column in columns)
            yield id, system, score_in(score, f"{file.name}, line {row.line}")


def _names_ids(heading: str) -> bool:
    return kind_of(heading) == "id" or plain_words(heading) in ("segment", "seg", "line")


def _are_ids(cells: list[str], corpus: Corpus) -> bool:
    """Numbers have to match in full, since pandas counts its rows from 0."""
    unknown = set(cells).difference(segment.id for segment in corpus)
    return len(set(cells)) == len(cells) > len(unknown) and not any(map(is_score, unknown))


def _cell(row: Record, column: int) -> str:
    return "".join(row.cells[column : column + 1]).strip()
