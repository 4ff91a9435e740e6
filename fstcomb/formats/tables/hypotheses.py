"""Tell systems' columns from a source, a reference or notes whose heading we do not know."""

import re

from fstcomb.formats.likeness import overlap, word_set
from fstcomb.formats.tables.headings import plain_words
from fstcomb.formats.tables.table import Columns, Table

_NUMBER = re.compile(r"\s*([-+]?[\d.,]+(e[-+]?\d+)?%?|true|false|nan|-?inf(inity)?)\s*", re.I)
_SAMPLED_ROWS = 100
_COMPARED_COLUMNS = 8
# Two systems share about half of their words, and a source next to none with its translation.
_ALIKE, _UNLIKE = 0.25, 0.1


def hypothesis_columns(table: Table, columns: Columns, free: list[int]) -> list[int]:
    """Choose among the free columns. One that proves to be a reference is added to ``columns``."""
    filled = [c for c in free if any(map(str.strip, table.texts(c)))] or free
    worded = [c for c in filled if not all(map(_NUMBER.fullmatch, filter(None, table.texts(c))))]
    if not (worded := worded or filled):
        raise table.refusal("no column is left for the text")
    if len(worded) == 1:
        if not table.has_header and len(free) > 1:
            raise table.refusal("one column holds text, and it is not clear what the others hold")
        return worded

    named = [c for c in worded if table.kind(c) == "hypothesis"]
    vague = [c for c in worded if table.kind(c) == "text"]
    bare = [c for c in vague if plain_words(table.headings[c]) in ("text", "sentence")]
    if columns.system is not None:
        return named or bare or vague or worded
    lists = [c for c in worded if any(isinstance(row[c], list) for row in table.rows)]
    if any(column in named for column in lists):
        return named  # What stands beside samples is their question or its answer.
    closeness = _closeness(table, worded) | dict.fromkeys(lists if len(lists) == 1 else [], 1.0)
    if max(closeness.values()) < _ALIKE:
        if not (named or vague) and all(_has_text(table, column, rows=5) for column in worded):
            raise table.refusal(f"the texts in {table.listed(worded)} have little in common")
        return named or [c for c in vague if c not in bare] or bare or worded
    strangers = [c for c in worded if closeness[c] < _UNLIKE and c not in named]
    kept = [
        c for c in worded if c not in strangers or not (c in vague or _has_text(table, c, rows=2))
    ]
    for column in [c for c in vague if c in kept]:
        heading = plain_words(table.headings[column])
        if all(plain_words(table.headings[other]).startswith(heading) for other in kept):
            continue
        if not heading.startswith(("target", "tgt", "label")):
            raise table.refusal(f"{table.title(column)!r} could be a system or a reference")
        columns.references.append(column)
        kept.remove(column)
    return kept


def _has_text(table: Table, column: int, rows: int) -> bool:
    """Tell whether there is enough of a column to judge it by."""
    texts = list(filter(str.strip, table.texts(column)))
    return len(texts) >= rows or sum(map(len, texts)) >= 60


def _closeness(table: Table, columns: list[int]) -> dict[int, float]:
    """Return each column's overlap with its nearest peer."""
    step = max(1, len(table.rows) // _SAMPLED_ROWS)
    words = {column: list(map(word_set, table.texts(column)[::step])) for column in columns}

    def likeness(first: int, second: int) -> float:
        pairs = zip(words[first], words[second], strict=True)
        overlaps = [overlap(one, other) for one, other in pairs if one and other]
        return sum(overlaps) / len(overlaps) if overlaps else 0

    peers = columns[:: max(1, len(columns) // _COMPARED_COLUMNS)]
    return {c: max(likeness(c, peer) for peer in peers if peer != c) for c in columns}
