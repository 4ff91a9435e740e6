"""Recognise formats. Plain text may hold anything, so a file is plain text unless it shows more."""

import json
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.catalogue import FORMATS, is_timed
from fstcomb.formats.json_values import DECODER, has_path, json_values
from fstcomb.formats.paths import extension
from fstcomb.formats.samples.apis import is_paired
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.transcripts.keyed import LINES, is_id, shape
from fstcomb.text.files import TextFile

HEAD_LINES = 30
_SURE_LINES = 10
_LICENCE_LINES = 200
_EXTENSIONS = {end: name for name, format in FORMATS.items() for end in format.extensions.split()}
_TIME = r"(\d++\.?\d*+|\.\d++)"
_SCORE = r"(?i:-\d+[.,]\d+|\d+\.\d{3,}|-?\d+\.?\d*e[-+]\d+|-?inf|nan)"
_LINKS = r" WordScores=[-\d.e ]*+|( [\d.e-]+(,[\d.e-]+)++)++|( \d+-\d+)*+"
_ROOTS = {"mteval": "nist-xml", "xliff": "xliff", "resources": "android"}
_LINE_PATTERNS = {
    "nbest": r"\d+ ?\|\|\|.*\|\|\| *-?([\d.]++(e[-+]?\d+)?|inf) *(\|\|\|.*)?$",
    "ctm": rf"(?=.*\d\.\d)\S+\s+(\w|\d+|ch\w+)\s+{_TIME}\s+{_TIME}\s+\S+"
    r"(\s+([-+\d.e]+|<?NA>?)(\s.*)?)?$",
    "stm": rf"(?=.*\d\.\d)\S+\s+(\w|\d+)\s+\S+\s+{_TIME}\s+{_TIME}(\s|$)",
    "plf": r"""\(\s*\(\s*\(\s*['"].*\d\s*,?\s*\)[\s,]*\)[\s,]*\)$""",
}


class Guess(NamedTuple):
    """A reading of a file whose lines seem to carry ids."""

    format: str
    ids: frozenset[str]
    is_sure: bool


def evident_format(file: TextFile, head: Sequence[str], *, alone: bool) -> str | None:
    """Return the format that a file's extension or first lines leave no doubt about."""
    named = _EXTENSIONS.get(extension(file.path))
    if not head:
        return named if named == "trn" or is_timed(named) else None
    if markup := _markup(file, head):
        return markup
    if marked := _by_opening(head) or _by_keys(file, head) or _by_marks(head):
        return marked
    if named:
        return named
    lines = [line.strip() for line in head if not line.startswith(";;")]
    for format, pattern in _LINE_PATTERNS.items():
        # A few faulty lines should meet the reader's message, and not turn the file into prose.
        if lines and re.match(pattern, lines[0]):
            share = sum(bool(re.match(pattern, line)) for line in lines) / len(lines)
            if share > (0.5 if format == "plf" else 0.7) and (format != "stm" or len(lines) > 2):
                return format
    if _is_json(head, alone):
        return "jsonl"
    return _table(head, alone) or ("nbest" if extension(file.path) == ".nbest" else None)


def guess_ids(head: Sequence[str], known: frozenset[str]) -> Guess | None:
    """Look for an id on each line: a known one, or a word that no sentence would have there."""
    lines = [line for line in head if not line.startswith(";;")]
    for format, pattern in LINES.items():
        matches = list(filter(None, map(pattern.fullmatch, lines)))
        ids = [match["id"] for match in matches]
        if format == "tsv" and sum("\t" in line for line in lines) * 2 <= len(lines):
            continue
        if not ids or len(ids) < len(lines) * 0.9:
            continue
        if sum(id in known for id in ids) * 10 >= len(lines) * 9 and len(set(ids)) * 8 > len(ids):
            return Guess(format, frozenset(ids), is_sure=True)
        if not all(is_id(id, numbers=format == "tsv") for id in ids):
            continue
        # References repeat their ids, but a word that starts every line is no id.
        if len(ids) >= _SURE_LINES and len(set(ids)) * 8 > len(ids):
            return Guess(format, frozenset(ids), is_sure=len(set(ids)) > 4)
        if len(set(ids)) > 1 and len(set(map(shape, ids))) == 1:
            return Guess(format, frozenset(ids), is_sure=False)
    return None


def has_even_tabs(head: Sequence[str]) -> bool:
    return len(head) > 1 and "\t" in head[0] and len({line.count("\t") for line in head}) == 1


def _by_opening(head: Sequence[str]) -> str | None:
    start = "\n".join(line[:200] for line in head[:6])
    return next((n for n, f in FORMATS.items() if f.opening and re.match(f.opening, start)), None)


def _by_marks(head: Sequence[str]) -> str | None:
    """Look for what a decoder or gettext writes, wherever in the first lines it stands."""
    start = "\n".join(line[:300] for line in head)
    if re.search(r"^[HD]-\d+\t(-?\d|-inf)|^[-\d :,]+\| INFO \| fairseq", start, re.M):
        return "fairseq"
    if re.search(r'^msgid +".*"\s*\n(".*\n)*msg(str|id_plural)', start, re.M):
        return "po"
    scored = rf"{_SCORE}(\t[^\t]*\s*| \|\|\|(?!.*\|\|\|).*)?|[^\t]*\t-\d+\.\d+\s*"
    if re.search(r"\t.|\|\|\|", start) and _fits_most(scored, head):
        return "scored"
    aligned = rf"((?!\|\|\|).)*+(\|\|\|({_LINKS}) ?)++"
    return "marian" if any("|||" in line for line in head) and _fits_most(aligned, head) else None


def _fits_most(pattern: str, head: Sequence[str]) -> bool:
    return sum(bool(re.fullmatch(pattern, line)) for line in head) > 0.6 * len(head)


def _by_keys(file: TextFile, head: Sequence[str]) -> str | None:
    if not re.match(r'\s*(```\w*\s*)?(\[\s*)?\{\s*"', "\n".join(line[:200] for line in head[:4])):
        return None
    try:
        values = list(map(DECODER.decode, head))
    except (ValueError, RecursionError):
        try:
            values = [value for _, value in islice(json_values(file), HEAD_LINES)]
        except InputError:
            return None
    if any(map(is_paired, values)):
        return "openai"
    value = values[0] if len(values) == 1 else values
    for name, format in FORMATS.items():
        for paths in filter(None, format.keys.split("|")):
            is_found = all(has_path(value, path.split(".")) for path in paths.split())
            if is_found and (format.has_records or isinstance(value, dict)):
                return name
    if isinstance(value, dict) and (len(head) > 1 or extension(file.path) == ".json"):
        from fstcomb.formats.localisation.json_strings import is_resource

        return "json-strings" if is_resource(value) else None
    return None


def _markup(file: TextFile, head: Sequence[str]) -> str | None:
    if not head[0].lstrip().startswith("<"):
        return None
    start = "\n".join(line[:5000] for line in file.head(_LICENCE_LINES))
    root = re.match(
        r"(?:\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>[]*(?:\[.*?\])?\s*>))*+\s*<(\w+)", start, re.S
    )
    name = root[1].lower() if root else ""
    if name in _ROOTS:
        return _ROOTS[name]
    is_named = extension(file.path) == ".xml"
    if not is_named and not re.search(r"<(seg|doc|collection)[\s>]", start, re.I):
        return None
    if name in ("tstset", "refset", "srcset") or (name == "doc" and "docid" in start.lower()):
        return "sgml"
    return "wmt-xml" if name == "dataset" else None


def _is_json(head: Sequence[str], alone: bool) -> bool:
    """A system may translate JSON, so among other files it takes a key that we know."""
    if head[0].strip() in ("[", "{", "[{"):
        return (
            alone and len(head) > 2 and bool(re.match(r'\s*([{[]$|\{?\s*"[^"]*"\s*[:,])', head[1]))
        )
    records = 0
    for line in head if head[0].lstrip().startswith(("{", "[")) else ():
        try:
            value = json.loads(line)
        except (ValueError, RecursionError):
            continue
        if isinstance(value, dict):
            records += alone or any(kind_of(key) in ("id", "hypothesis", "text") for key in value)
        elif isinstance(value, list):
            records += bool(value) and all(isinstance(item, str | dict | list) for item in value)
    return records > len(head) * 0.7


def _table(head: Sequence[str], alone: bool) -> str | None:
    """Without an extension, a table needs headings that we know, or tabs after ids."""
    for separator in "\t,;":
        rows = [re.sub('"[^"]*"', "", line).count(separator) for line in head]
        for position, line in enumerate(head[:3]):
            below = rows[position:]
            if not below[0] or below.count(below[0]) <= max(1, 0.7 * len(below)):
                continue
            cells = [cell.strip(' "') for cell in line.split(separator)]
            if any(len(cell.split()) > 3 or cell.endswith((".", "!", "?")) for cell in cells):
                continue
            kinds = set(map(kind_of, cells)) - {None, "detail"}
            if len(kinds) > 1 or "id" in kinds or (alone and kinds and separator == "\t"):
                return "tsv" if separator == "\t" else "csv"
    keyed = all(is_id(line.partition("\t")[0], numbers=alone) for line in head)
    return "tsv" if keyed and has_even_tabs(head) and head[0].count("\t") > 1 else None
