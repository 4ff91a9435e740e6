"""JSON with a record for each utterance of any number of recordings: NeMo's and SegLST."""

from collections.abc import Iterator
from typing import Any

from fstcomb.formats.corpus import Request
from fstcomb.formats.json_values import json_values
from fstcomb.formats.transcripts.documents import expecting
from fstcomb.formats.transcripts.spoken import Tracks, in_order, spoken
from fstcomb.text.files import TextFile


def read_nemo(file: TextFile, request: Request) -> Tracks:
    """Beside ``pred_text``, ``text`` is the reference."""
    tracks: Tracks = {}
    records = list(_records(file))
    keys = {key for _, record in records if isinstance(record, dict) for key in record}
    wanted = "pred_text" if request.role == "system" or "text" not in keys else "text"
    for line, record in records:
        with expecting("a record of a NeMo manifest", file, line):
            start = float(record.get("offset") or 0)
            end = start + float(record.get("duration") or 0)
            item = spoken(record[wanted if wanted in keys else "text"] or "", start, end)
            tracks.setdefault((record["audio_filepath"].strip(), ""), []).append(item)
    return {key: in_order(items) for key, items in tracks.items()}


def has_reference(file: TextFile) -> bool:
    return all(record.get("text") and "pred_text" in record for _, record in _records(file))


def read_seglst(file: TextFile, request: Request) -> Tracks:
    tracks: Tracks = {}
    for line, record in _records(file):
        with expecting("a segment of SegLST", file, line):
            details = map(record.get, ("start_time", "end_time", "speaker"))
            item = spoken(record["words"] or "", *details)
            tracks.setdefault((record["session_id"].strip(), ""), []).append(item)
    return {key: in_order(items) for key, items in tracks.items()}


def _records(file: TextFile) -> Iterator[tuple[int, Any]]:
    for line, value in json_values(file):
        yield from ((line, record) for record in (value if isinstance(value, list) else [value]))
