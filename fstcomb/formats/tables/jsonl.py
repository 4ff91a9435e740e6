"""JSON Lines, and JSON. A record is a row of a table."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.json_values import is_streamable, json_values, line_values
from fstcomb.formats.paths import extension
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.tables.numbers import is_score
from fstcomb.formats.tables.rows import table_corpus
from fstcomb.formats.tables.table import NESTING, Cell, Table
from fstcomb.formats.transcripts.keyed import is_id
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_WRAPPERS = ("message", "content", "generated_text", "translation_text")
# JSON allows these in a string, but many programs would end the line at them.
_LINE_BREAK = re.compile("[\x85\u2028\u2029]")


def read(file: TextFile, request: Request) -> Corpus:
    values = file.repeatable(partial(line_values, file)) if is_streamable(file) else _records(file)
    source = request.options.source_column or "prompt"
    records = file.repeatable(
        lambda: ((line, _checked(v, line, file, source)) for line, v in values)
    )
    holds_lists: dict[str, bool] = {}
    for _, record in records:
        holds_lists |= {
            k: isinstance(v, list) or holds_lists.get(k, False) for k, v in record.items()
        }
    rows = file.repeatable(
        lambda: (
            (line, [record.get(key) or ([] if lists else "") for key, lists in holds_lists.items()])
            for line, record in records
        )
    )
    return table_corpus(Table(file.name, list(holds_lists)), rows, request, "jsonl")


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    for result in results:
        record: dict[str, Any] = {"id": result.id, "text": result.text}
        record |= {"confidence": result.confidence, "is_new": result.is_new}
        record["words"] = result.words
        if result.candidates:
            record["candidates"] = result.candidates
        notes = ("set_aside", "screened", "warnings")
        record |= {name: value for name in notes if (value := getattr(result, name))}
        yield (
            _LINE_BREAK.sub(_escaped, json.dumps(record, ensure_ascii=False, default=_fields))
            + "\n"
        )


def _fields(record: Any) -> dict[str, Any]:
    values = ((name, getattr(record, name)) for name in record.__slots__)
    return {name: value for name, value in values if value is not None}


def _escaped(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def _checked(value: Any, line: int, file: TextFile, source: str) -> dict[str, Cell]:
    try:
        row = _row(value, source)
        for key, cell in row.items():
            "".join([key, *cell] if isinstance(cell, list) else [key, cell]).encode()
    except UnicodeError:
        fix = "Complete the \\ud800-like escape, or remove it."
        raise file.error(line, "this record holds half of a character", fix) from None
    except (TypeError, RecursionError):
        fix = 'Write each as {"id": "1", "text": "..."}, or as a list of texts.'
        raise file.error(line, "this record is neither an object nor text", fix) from None
    return row


def _records(file: TextFile) -> list[tuple[int, Any]]:
    """Return the values of a file, whether each has a line or several, or all are in one list."""
    values = list(json_values(file))
    if len(values) == 1:
        is_document = extension(file.path) == ".json" or len(file.head(2)) > 1
        return [(values[0][0], record) for record in _unpacked(values[0][1], is_document)]
    return values


def _unpacked(value: Any, is_document: bool) -> list[Any]:
    """Return the records in a file's only value."""
    if isinstance(value, list):
        texts = all(isinstance(item, str) for item in value)
        return [value] if texts and not is_document else value
    if not isinstance(value, dict) or not value or not is_document:
        return [value]
    kinds = set(map(kind_of, value))
    nested = [v for v in value.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
    if len(nested) == 1 and "id" not in kinds:
        return nested[0]
    if all(isinstance(item, list) for item in value.values()):
        sizes = {len(item) for item in value.values()}
        by_id = all(is_id(key) and not re.match("(sys|model|hyp|ref)", key, re.I) for key in value)
        if len(sizes) == 1 and not by_id:
            return [dict(zip(value, row, strict=True)) for row in zip(*value.values(), strict=True)]
    if kinds & {"id", "hypothesis", "text"}:
        return [value]
    return [{"id": id} | (v if isinstance(v, dict) else {"text": v}) for id, v in value.items()]


def _row(value: Any, source: str) -> dict[str, Cell]:
    if isinstance(value, dict):
        if {"id", "text", "is_new"} <= value.keys():  # Our own output.
            value = {"id": value["id"], "text": value["text"]}
        talks = {key: _exchange(own) for key, own in value.items() if _is_conversation(own)}
        value = {key: own for key, own in value.items() if key not in talks}
        for key, (question, *answers) in talks.items():
            value.setdefault(key if key == source else "prompt", question)
            for answer in answers:
                value.setdefault("response" if len(talks) == 1 else key, answer)
        return dict(_flattened(value))
    if _is_conversation(value):
        return _row({"messages": value}, source)
    if isinstance(value, list):
        return dict(_flattened({"samples": value}))
    if value is None or isinstance(value, str):
        return {"text": value or ""}
    raise TypeError


def _is_conversation(value: Any) -> bool:
    items = value if isinstance(value, list) else ()
    return any(isinstance(item, dict) and item.get("role") == "user" for item in items)


def _exchange(turns: list[Any]) -> list[str]:
    """Return a conversation's last question, and any last answer to it."""
    said = [(turn.get("role"), _text(turn)) for turn in turns if isinstance(turn, dict)]
    last = max(at for at, (role, _) in enumerate(said) if role == "user")
    return [said[last][1], *[text for role, text in said[last:] if role == "assistant"][-1:]]


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for key, value in record.items():
        name = prefix + " ".join(key.split())
        by_system = _by_system(value) if isinstance(value, list) else None
        yield from _inner_scores(value, by_system) if isinstance(value, list) else ()
        value = by_system or value
        if isinstance(value, dict):
            yield from _flattened(value, name + NESTING)
        elif isinstance(value, list):
            yield name, [_text(item) for item in value]
        else:
            yield name, json.dumps(value) if isinstance(value, bool) else value or ""


def _inner_scores(items: list[Any], systems: Iterable[str] | None) -> Iterator[tuple[str, Cell]]:
    """Give the numbers beside samples, as in ``[{"text": "...", "score": 1}]``, columns too."""
    objects = [item for item in items if isinstance(item, dict)]
    for key in dict.fromkeys(key for item in objects if len(objects) == len(items) for key in item):
        cells = [item.get(key) or "" for item in objects]
        if kind_of(key) in (None, "detail") and all(
            isinstance(c, str) and is_score(c) for c in cells
        ):
            named = zip(systems, cells, strict=True) if systems else [("samples", cells)]
            yield from (
                (f"{' '.join(key.split())} score{NESTING}{name}", own) for name, own in named
            )


def _by_system(items: list[Any]) -> dict[str, str] | None:
    """Read a list such as ``[{"system": "a", "text": "..."}]``."""
    names = [
        next((v for k, v in item.items() if kind_of(k) == "system" and isinstance(v, str)), "")
        for item in items
        if isinstance(item, dict)
    ]
    if not all(names) or len(set(names)) < len(items):
        return None
    return dict(zip(names, map(_text, items), strict=True))


def _text(sample: Any) -> str:
    """Find a sample's text, which may come with a score or inside a chat message."""
    if isinstance(sample, list):
        return _text(sample[0]) if sample else ""
    if isinstance(sample, dict):
        keys = (
            k for k in sample if k in _WRAPPERS or kind_of(k) in ("text", "hypothesis", "reference")
        )
        return _text(sample.get(next(keys, "")))
    return sample if isinstance(sample, str) else ""
