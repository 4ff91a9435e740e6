"""``fstcomb build paraphrases``."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any

import click

from fstcomb.build.automata import Automata
from fstcomb.cli.automata import automata_output, chosen_format, write_automata
from fstcomb.cli.building import Build, builder_input
from fstcomb.cli.choices import Command, decoding_options
from fstcomb.cli.flags import subcommand
from fstcomb.formats.models.phrase_table import escape_word, format_phrase_pair
from fstcomb.methods.paraphrase.search import ParaphraseSearch
from fstcomb.methods.paraphrase.table import Table
from fstcomb.text.output import text_output
from fstcomb.text.symbols import unescape


def _by_paraphrase(command: Command) -> Command:
    @functools.wraps(command)
    def with_method(*, method: str | None, **rest: Any) -> None:
        if method not in (None, "paraphrase"):
            raise click.UsageError(f"for --method {method}, use `fstcomb build network`")
        command(method="paraphrase", **rest)

    return with_method


@subcommand("paraphrases", "fstcomb build paraphrases a.txt b.txt c.txt -o paraphrases.far")
@automata_output(moses="a Moses phrase table", backbones="that table's input, a backbone a line")
@_by_paraphrase
@decoding_options
@builder_input
def command(build: Build, output: str, to: str | None, segment: str | None) -> None:
    """Build, for each segment, the union over all backbones of backbone ∘ paraphrase table.

    The lattices have no costs: compose them with `build agreement --method paraphrase`.
    """
    form = chosen_format(output, to)
    if form not in ("moses", "backbones"):
        lattices = build(Automata.network)
        write_automata(lattices, output, to, segment)
        return
    segments = build(_tables)
    with text_output(output) as stream:
        for line in _lines((table for _, tables in segments for table in tables), form):
            print(line, file=stream)


def _tables(automata: Automata) -> list[Table]:
    searches = (search for search in automata.searches if isinstance(search, ParaphraseSearch))
    return [table for search in searches for table in search.tables.values()]


def _lines(tables: Iterable[Table], form: str) -> Iterator[str]:
    # Positions run on from one backbone to the next, so that one table serves them all.
    first = 1
    for table in tables:
        words = table.annotated(first)
        if form == "moses":
            yield from map(format_phrase_pair, table.rules(first))
        else:
            yield " ".join(escape_word(unescape(word)) for word in words)
        first += len(words)
