"""The batches and saved responses of language models' APIs."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.corpus import Corpus, Request, Streamed
from fstcomb.formats.json_values import json_records
from fstcomb.formats.samples.apis import APIS, CUT_OFF, FAILED, REFUSED, Reply, is_paired
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Hypothesis, Segment

_BATCH_IDS = ("custom_id", "key")
_SERVERS_ID = re.compile(r"(chatcmpl|cmpl|chat|resp|gen|msg)[-_]|[-0-9a-f]{32,}$")
_NUMBERED = re.compile(r"(\d+)")


def _read(api: str, file: TextFile, request: Request) -> Corpus:
    """A batch's requests give prompts, and its results give samples."""
    replies: dict[str, list[Reply]] = defaultdict(list)
    prompts: dict[str, str] = {}
    key = None
    for number, (line, record) in enumerate(_records(file), 1):
        try:
            key = key if number > 1 else _id_key(record)
            id = record[key].strip() if key else str(number)
            prompt, own = APIS[api](record)
            if prompt is not None:
                prompts[id] = prompt
            if own:
                replies[id] += own
            "".join([id, prompts.get(id, ""), *(r.text for r in replies.get(id, ()))]).encode()
        except (AttributeError, LookupError, TypeError, ValueError):
            fix = "Save each response whole, and not as a stream; or give --format jsonl."
            raise file.error(
                line, f"this is no finished response in the format {api}", fix
            ) from None
    if not replies and (request.role != "source" or not prompts):
        raise InputError(
            f"{file.name} holds no responses\n"
            "Name the batch's output file. Its requests can be given as --source."
        )
    for id, own in replies.items():  # A request that failed may have been sent again.
        replies[id] = [reply for reply in own if reply.fault != FAILED] or own[:1]
    _warn_of_faults(file, replies)
    count = max(map(len, replies.values()), default=0)
    systems = [request.system] if count == 1 else [f"choices.{n + 1}" for n in range(count)]

    def segment(id: str) -> Segment:
        texts = (reply.text for reply in replies.get(id, ()))
        return Segment(id, tuple(map(Hypothesis, systems, texts)), (), prompts.get(id))

    ids = (
        sorted(replies or prompts, key=_natural) if key in _BATCH_IDS else list(replies or prompts)
    )
    segments = Streamed(len(ids), lambda: map(segment, ids))
    return Corpus(segments=segments, systems=tuple(systems), format=api, has_ids=bool(key))


def _records(file: TextFile) -> Iterator[tuple[int, Any]]:
    for line, value in json_records(file):
        if is_paired(value):
            request, response, *_ = value
            yield line, {"body": request, "response": isinstance(response, dict) and response}
        else:
            yield from ((line, each) for each in (value if isinstance(value, list) else [value]))


def _id_key(record: dict[str, Any]) -> str | None:
    """The id that a server gave its response names no segment."""
    if key := next((key for key in _BATCH_IDS if key in record), None):
        return key
    return "id" if record.get("id") and not _SERVERS_ID.match(record["id"]) else None


def _natural(id: str) -> list[Any]:
    """A batch comes back in any order. This puts request-2 before request-10."""
    parts = enumerate(_NUMBERED.split(id))
    return [(len(part.lstrip("0")), part.lstrip("0")) if at % 2 else part for at, part in parts]


def _warn_of_faults(file: TextFile, replies: dict[str, list[Reply]]) -> None:
    for fault in (FAILED, CUT_OFF, REFUSED):
        if ids := [id for id, own in replies.items() for reply in own if reply.fault == fault]:
            where = listed(list(dict.fromkeys(ids)))
            warn(f"{file.name}: answers that {fault} abstain ({len(ids):,}, in {where})")


read_openai, read_anthropic, read_gemini, read_ollama = (partial(_read, api) for api in APIS)
