"""Scores in a table's cells."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean
from typing import Any

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.corpus import Request
from fstcomb.formats.tables.headings import plain_words
from fstcomb.formats.tables.table import NESTING, Cell, Columns, Table
from fstcomb.text.segments import Hypothesis

_BLANKS = ("", "nan", "na", "n/a", "none", "null", "-", "#n/a")
_LARGEST = 1e150


def score_in(cell: Any, place: str) -> float:
    """Return NaN for a blank."""
    text = str(cell).strip().lower().replace("−", "-").removesuffix("%")
    if text in _BLANKS:
        return math.nan
    try:
        score = float(cell if isinstance(cell, bool) else text.replace(",", "."))
    except ValueError:
        score = math.inf
    if not abs(score) < _LARGEST:
        raise InputError(f"{place}: {cell!r} is no score\nGive a finite number, or leave it blank.")
    return score


def is_score(cell: str) -> bool:
    try:
        score_in(cell, "")
    except InputError:
        return False
    return True


def score_columns(table: Table, request: Request) -> list[int]:
    """Return the columns that the flags name. A name can also stand for an object's fields."""
    if request.role != "system":
        return []
    everything, found = range(len(table.headings)), []
    parents = [heading.rpartition(NESTING)[0] for heading in table.headings]
    for name in request.options.score_columns:
        own = [c for c in everything if name in (table.title(c), table.short_title(c), str(c + 1))]
        own = own[:1] or [c for c in everything if parents[c] in (name, f"{name} score")]
        if not own:
            raise InputError(
                f"{table.name} has no column {name!r} of scores\n"
                f"Its columns are {table.listed(everything)}."
            )
        found += own
    unused: dict[str, None] = {}
    for column in () if found else everything:
        cells = list(filter(str.strip, table.texts(column)))
        is_inner = parents[column].endswith("score") or parents[column] == "scores"
        name = parents[column].removesuffix(" score") if is_inner else table.title(column)
        is_named = {"score", "scores"} & set(plain_words(name).split())
        if is_named and cells and all(map(is_score, cells)):
            unused[f"--score-column {name}"] = None
    if unused:
        warn(f"{table.name}: its scores are not used; {listed(list(unused))} would weigh by them")
    return found


def with_cell_scores(
    hypotheses: Sequence[Hypothesis],
    rows: list[list[Cell]],
    table: Table,
    columns: Columns,
    id: str,
) -> tuple[Hypothesis, ...]:
    """Each column of texts has its column of scores. Equal texts share their mean."""
    if len(columns.scores) != len(columns.texts):
        raise InputError(
            f"{table.name} has text in {table.listed(columns.texts)}, and scores in "
            f"{table.listed(columns.scores)}\nGive --score-column for each, in the same order."
        )
    titles = (tuple(map(table.short_title, own)) for own in (columns.texts, columns.scores))
    paired = [columns.scores[at] for at in _pairing(*titles)]
    found, place = defaultdict(list), f"{table.name}, segment {id}"
    for row in rows:
        for own in zip(columns.texts, paired, strict=True):
            texts, cells = ([row[c]] if isinstance(row[c], str) else row[c] for c in own)
            if any(cells) and len(texts) != len(cells):
                raise InputError(
                    f"{place} has {len(texts)} texts and {len(cells)} scores\n"
                    "Give a score for each, or null."
                )
            for text, cell in zip(texts, cells, strict=False):
                if not math.isnan(score := score_in(cell, place)):
                    found[text].append(score)
    return tuple(h._replace(score=fmean(found[h.text] or [math.nan])) for h in hypotheses)


@lru_cache(maxsize=16)
def _pairing(texts: tuple[str, ...], scores: tuple[str, ...]) -> Sequence[int]:
    """Pair `deepl` with `deepl_score`. Where the names do not tell, go by the order."""
    names = [f" {plain_words(title)} " for title in texts]
    owners = [
        max((name for name in names if name in f" {plain_words(title)} "), key=len, default="")
        for title in scores
    ]
    is_clear = len(set(owners)) == len(names) and all(owners)
    return list(map(owners.index, names)) if is_clear else range(len(names))
