"""Paraphrase tables as Moses reads them."""

from collections.abc import Iterable, Iterator
from itertools import chain

from fstcomb.build.segment import PreparedSegment
from fstcomb.formats.models.phrase_table import escape_word, format_phrase_pair
from fstcomb.methods.paraphrase.search import ParaphraseSearch
from fstcomb.methods.paraphrase.table import ParaphraseTable
from fstcomb.text.symbols import unescape


def tables_in(segment: PreparedSegment) -> list[ParaphraseTable]:
    searches = (search for search in segment.searches if isinstance(search, ParaphraseSearch))
    return [table for search in searches for table in search.tables.values()]


def table_lines(segments: Iterable[list[ParaphraseTable]], as_rules: bool) -> Iterator[str]:
    """Yield the tables' rules, or else their backbones."""
    first = 1  # Positions run on from one backbone to the next, so that one table serves them all.
    for table in chain.from_iterable(segments):
        words = table.annotated(first)
        if as_rules:
            yield from map(format_phrase_pair, table.rules(first))
        else:
            yield " ".join(escape_word(unescape(word)) for word in words)
        first += len(words)
