"""Formats that show only in the company of a run's other files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from fstcomb.errors import warn
from fstcomb.formats.catalogue import END, START, is_timed
from fstcomb.formats.corpus import ReadOptions, Role
from fstcomb.formats.json_values import json_values
from fstcomb.formats.likeness import overlap, word_set
from fstcomb.formats.paths import extension
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.tables.separators import records
from fstcomb.formats.translations.moses import MOSES_ESCAPE
from fstcomb.text.files import TextFile

_VOICE = re.compile(r"<v[. ]|\[SPEAKER_\d+\]")
_ALIKE = 0.2


@dataclass(eq=False)
class Input:
    """One of a run's files, before it is read."""

    path: str
    file: TextFile | None
    """None for an engine's folder."""
    system: str
    role: Role
    head: list[str]
    format: str | None = None

    @property
    def is_transcript(self) -> bool:
        return not self.file or is_timed(self.format)


def settle_formats(inputs: Sequence[Input], options: ReadOptions) -> None:
    if options.format == "cues":
        for item in inputs:
            item.format = "cues" if item.format in ("srt", "vtt") else item.format
    if options.format != "text":
        _tabbed_references(inputs)
        _escaped_lines(inputs)
    if not options.format and not options.columns:
        _translated_subtitles(inputs, options)
        _numbered_spans(inputs)
        _json_strings(inputs)


def _tabbed_references(inputs: Sequence[Input]) -> None:
    """sacreBLEU takes several references on each line, with tabs between them."""
    plain = [item for item in inputs if item.format is None and item.head]
    tabbed = [item for item in plain if all("\t" in line for line in item.head)]
    for item in tabbed if all(item.role != "system" for item in tabbed) else ():
        rows = [list(map(word_set, line.split("\t"))) for line in item.head]
        likeness = fmean(max(overlap(*pair) for pair in combinations(row[:9], 2)) for row in rows)
        if item.role == "reference" and len(set(map(len, rows))) == 1 and likeness > _ALIKE:
            item.format = "tsv"
        elif item.role == "reference":
            warn(f"each line of {item.path} has a tab; if it is a table, name it .tsv")


def _escaped_lines(inputs: Sequence[Input]) -> None:
    """An n-best list loses Moses's escapes, so the lines beside it must too."""
    if any(item.format in ("nbest", "moses") for item in inputs):
        for item in inputs:
            if item.format is None and any(map(MOSES_ESCAPE.search, item.file or ())):
                item.format = "moses"


def _translated_subtitles(inputs: Sequence[Input], options: ReadOptions) -> None:
    """Subtitles with the same cues keep them. Those that are cut differently are transcripts."""
    files = [item.file for item in inputs if item.file and item.format in ("srt", "vtt")]
    if len(files) == len(inputs) > 1 and not options.speakers_from:
        from fstcomb.formats.localisation.subtitles import by_typical_cues

        filled = [file for file in files if file.head(1)]
        # Translations of one file name the same speakers. Recognisers differ in that.
        systems = (item.file for item in inputs if item.role == "system" and item.file in filled)
        are_alike = len({bool(file and _VOICE.search(file.text())) for file in systems}) < 2
        for item in inputs if len(filled) > 1 and are_alike and by_typical_cues(filled) else ():
            item.format = "cues"


def _json_strings(inputs: Sequence[Input]) -> None:
    """A file with few entries may pass for a table, while its fellows do not.

    Nor are a label and its tooltip rivals, if every system's file has both.
    """
    objects = [item for item in inputs if item.format == "jsonl" and _is_one_object(item)]
    fields = [_own_fields(item) for item in objects if item.role == "system"]
    have_same_fields = len(fields) > 1 and len(set.intersection(*fields)) > 1
    if have_same_fields or any(item.format == "json-strings" for item in inputs):
        for item in objects:
            item.format = "json-strings"


def _is_one_object(item: Input) -> bool:
    head = "".join(item.head).lstrip()
    return extension(item.path) == ".json" and head[:1] == "{" and not re.search(r"}\s*{", head)


def _own_fields(item: Input) -> set[str]:
    """Return the keys of the texts within entries, unless a table's heading is among them."""
    assert item.file
    entries = next(json_values(item.file))[1].values()
    rows = [entry for entry in entries if isinstance(entry, dict)]
    keys = {key for row in rows for key, value in row.items() if isinstance(value, str)}
    is_table = any(kind_of(key) in ("hypothesis", "source") or key[-1:].isdigit() for key in keys)
    return set() if is_table else keys


def _numbered_spans(inputs: Sequence[Input]) -> None:
    """Ids that only count an engine's own utterances do not match another engine's."""
    starts = {item: found for item in inputs if (found := _starts(item))}
    is_beside_times = any(is_timed(item.format) for item in inputs)
    first = next(iter(starts.values()), {})
    if is_beside_times or any(
        first.get(n, at) != at for own in starts.values() for n, at in own.items()
    ):
        for item in starts:
            item.format = "whisper-tsv"


def _starts(item: Input) -> dict[str, str]:
    """Return each row's start by its number, if the table is of one engine's numbered spans."""
    top = "\n".join(item.head[:6]).lower()
    if not item.file or item.format not in ("tsv", "csv") or not re.search(END, top):
        return {}
    rows = (list(map(str.strip, r.cells)) for r in records(item.file, "\t") if len(r.filled) > 2)
    headings = next((row for row in rows if any(re.fullmatch(END, c.lower()) for c in row)), [])
    kinds = list(map(kind_of, headings))
    start = [c for c, name in enumerate(headings) if re.fullmatch(START, name.lower())]
    if not start or kinds.count("id") != 1 or {"system", "source", "reference"} & set(kinds):
        return {}
    pairs = [(row[kinds.index("id")], row[start[0]]) for row in rows if len(row) >= len(kinds)]
    pairs = [(id.removesuffix(".0"), at) for id, at in pairs if id.lower() != "total"]
    is_counted = len(dict(pairs)) == len(pairs) and all(id.isdecimal() for id, _ in pairs)
    return {id: re.sub(r"\.0*$", "", at) for id, at in pairs} if is_counted else {}
