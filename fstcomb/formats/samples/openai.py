"""OpenAI's batches and responses, which vLLM and many other servers write too."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.corpus import Corpus, Request, Streamed
from fstcomb.formats.json_values import json_records
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Hypothesis, Segment

_FAILED, _CUT_OFF, _REFUSED = "failed", "were cut off", "were refused"
_ENDINGS = {"length": _CUT_OFF, "abort": _CUT_OFF, "content_filter": _REFUSED, "error": _FAILED}
_SERVERS_ID = re.compile(r"(chatcmpl|cmpl|chat|resp|gen)[-_]|[-0-9a-f]{32,}$")
_NUMBERED = re.compile(r"(\d+)")


class Reply(NamedTuple):
    """A sample's text; or no text, and what went wrong."""

    text: str
    fault: str = ""


def read(file: TextFile, request: Request) -> Corpus:
    """A batch's requests give prompts, and its results give samples."""
    replies: dict[str, list[Reply]] = defaultdict(list)
    prompts: dict[str, str] = {}
    key = None
    for number, (line, record) in enumerate(_records(file), 1):
        try:
            key = key if number > 1 else _id_key(record)
            id = record[key].strip() if key else str(number)
            if "body" in record and "response" not in record:
                prompts[id] = _prompt(record["body"])
            else:
                replies[id] += _replies(record)
            "".join([id, prompts.get(id, ""), *(r.text for r in replies.get(id, ()))]).encode()
        except (AttributeError, LookupError, TypeError, ValueError):
            fix = "Save each response whole, and not as a stream; or give --format jsonl."
            raise file.error(line, "this is no finished response of OpenAI's", fix) from None
    if not replies and (request.role != "source" or not prompts):
        raise InputError(
            f"{file.name} holds no responses\n"
            "Name the batch's output file. Its requests can be given as --source."
        )
    for id, own in replies.items():  # A request that failed may have been sent again.
        replies[id] = [reply for reply in own if reply.fault != _FAILED] or own[:1]
    _warn_of_faults(file, replies)
    count = max(map(len, replies.values()), default=0)
    systems = [request.system] if count == 1 else [f"choices.{n + 1}" for n in range(count)]

    def segment(id: str) -> Segment:
        texts = (reply.text for reply in replies.get(id, ()))
        return Segment(id, tuple(map(Hypothesis, systems, texts)), (), prompts.get(id))

    ids = sorted(replies or prompts, key=_natural) if key == "custom_id" else list(replies)
    segments = Streamed(len(ids), lambda: map(segment, ids))
    return Corpus(segments=segments, systems=tuple(systems), format="openai", has_ids=bool(key))


def _records(file: TextFile) -> Iterator[tuple[int, Any]]:
    for line, value in json_records(file):
        yield from ((line, record) for record in (value if isinstance(value, list) else [value]))


def _id_key(record: dict[str, Any]) -> str | None:
    """The id that a server gave its response names no segment."""
    if "custom_id" in record:
        return "custom_id"
    return "id" if record.get("id") and not _SERVERS_ID.match(record["id"]) else None


def _natural(id: str) -> list[Any]:
    """A batch comes back in any order. This puts request-2 before request-10."""
    parts = enumerate(_NUMBERED.split(id))
    return [(len(part.lstrip("0")), part.lstrip("0")) if at % 2 else part for at, part in parts]


def _replies(record: dict[str, Any]) -> list[Reply]:
    body = record
    if "response" in record:
        response = record["response"] or {}
        is_sound = not record.get("error") and float(response.get("status_code") or 200) == 200
        body = (response.get("body", response) or {}) if is_sound else {}
    if not body or body.get("error"):
        return [Reply("", _FAILED)]
    if "choices" in body:
        return list(map(_choice, body["choices"])) or [Reply("", _FAILED)]
    messages = [item for item in body["output"] if item["type"] == "message"]
    if (status := body.get("status", "completed")) != "completed":
        return [Reply("", _CUT_OFF if status == "incomplete" else _FAILED)]
    parts = [part for message in messages[-1:] for part in message["content"]]
    is_refused = any(part.get("type") == "refusal" for part in parts)
    return [Reply("", _REFUSED) if is_refused else Reply(_text(parts))]


def _choice(choice: dict[str, Any]) -> Reply:
    if fault := _ENDINGS.get(choice.get("finish_reason") or ""):
        return Reply("", fault)
    if "message" not in choice:
        return Reply(choice["text"].strip())
    message = choice["message"]
    return Reply("", _REFUSED) if message.get("refusal") else Reply(_text(message.get("content")))


def _text(content: Any) -> str:
    if isinstance(content, list):
        return "".join(part.get("text", "") for part in content)
    return "" + (content or "")


def _prompt(body: dict[str, Any]) -> str:
    said = body.get("messages") or body.get("input") or body["prompt"]
    if isinstance(said, str):
        return said
    return _text([message for message in said if message["role"] == "user"][-1]["content"])


def _warn_of_faults(file: TextFile, replies: dict[str, list[Reply]]) -> None:
    for fault in (_FAILED, _CUT_OFF, _REFUSED):
        if ids := [id for id, own in replies.items() for reply in own if reply.fault == fault]:
            where = listed(list(dict.fromkeys(ids)))
            warn(f"{file.name}: answers that {fault} abstain ({len(ids):,}, in {where})")
