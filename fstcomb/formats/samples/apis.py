"""Where each maker's API keeps a prompt and its answers. A misshapen record raises."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fstcomb.formats.json_values import has_path

FAILED, CUT_OFF, REFUSED = "failed", "were cut off", "were refused"
Record = dict[str, Any]

_ENDINGS = {
    "stop": "",
    "length": CUT_OFF,
    "abort": CUT_OFF,
    "max_tokens": CUT_OFF,
    "model_context_window_exceeded": CUT_OFF,
    "content_filter": REFUSED,
    "refusal": REFUSED,
    "error": FAILED,
}


class Reply(NamedTuple):
    """A sample's text; or no text, and what went wrong."""

    text: str
    fault: str = ""


Exchange = tuple[str | None, list[Reply]]
"""A request has the prompt, and a response the replies. Some servers give both."""
_FAILURE = [Reply("", FAILED)]


def is_paired(value: Any) -> bool:
    """Tell a request beside its response, as the parallel script of OpenAI's cookbook saves it."""
    first = value[0] if isinstance(value, list) and len(value) in (2, 3) else None
    is_request = isinstance(first, dict) and first.keys() >= {"model", "messages"}
    return is_request and (isinstance(value[1], list) or has_path(value[1], ["choices"]))


def _openai(record: Record) -> Exchange:
    prompt = _prompt(record["body"]) if "body" in record else None
    return prompt, [] if "body" in record and "response" not in record else _answers(record)


def _answers(record: Record) -> list[Reply]:
    body = record
    if "response" in record:
        response = record["response"] or {}
        is_sound = not record.get("error") and float(response.get("status_code") or 200) == 200
        body = (response.get("body", response) or {}) if is_sound else {}
    if not body or body.get("error"):
        return _FAILURE
    if "choices" in body:
        return list(map(_choice, body["choices"])) or _FAILURE
    messages = [item for item in body["output"] if item["type"] == "message"]
    if (status := body.get("status", "completed")) != "completed":
        return [Reply("", CUT_OFF if status == "incomplete" else FAILED)]
    parts = [part for message in messages[-1:] for part in message["content"]]
    is_refused = any(part.get("type") == "refusal" for part in parts)
    return [_reply(parts, "refusal" if is_refused else None)]


def _choice(choice: Record) -> Reply:
    ending = choice.get("finish_reason")
    if "message" not in choice:
        return _reply("" if _ENDINGS.get(ending or "") else choice["text"].strip(), ending)
    message = choice["message"] or {}
    return _reply(message.get("content"), "refusal" if message.get("refusal") else ending)


def _anthropic(record: Record) -> Exchange:
    if "params" in record:
        return _prompt(record["params"]), []
    if record.get("result", record)["type"] not in ("succeeded", "message"):
        return None, _FAILURE
    message = record["result"]["message"] if "result" in record else record
    return None, [_reply(message["content"], message["stop_reason"])]


def _gemini(record: Record) -> Exchange:
    prompt = _spoken(record["request"]["contents"][-1]) if "request" in record else None
    if prompt is not None and record.keys().isdisjoint(("response", "error", "status")):
        return prompt, []
    body = record.get("response", record) or {}
    replies = []
    for candidate in body.get("candidates") or ():
        ending = (candidate.get("finishReason") or candidate["finish_reason"]).lower()
        fault = _ENDINGS.get(ending, REFUSED)  # Its other endings are nearly all filters.
        replies.append(Reply("", fault) if fault else Reply(_spoken(candidate["content"])))
    is_blocked = body.get("promptFeedback") or body.get("prompt_feedback")
    return prompt, replies or [Reply("", REFUSED if is_blocked else FAILED)]


def _spoken(content: Record) -> str:
    return _text([part for part in content.get("parts") or () if not part.get("thought")])


def _ollama(record: Record) -> Exchange:
    if record.get("error"):
        return None, _FAILURE
    if not record["done"]:
        raise ValueError("this is a piece of a stream")
    said = record["message"]["content"] if "message" in record else record["response"]
    return record.get("prompt"), [_reply(said, record.get("done_reason"))]


def _reply(content: Any, ending: str | None) -> Reply:
    fault = _ENDINGS.get(ending or "")
    return Reply("", fault) if fault else Reply(_text(content))


def _text(content: Any) -> str:
    if isinstance(content, list):
        return "".join(part.get("text") or "" for part in content)
    return "" + (content or "")


def _prompt(body: Record) -> str:
    said = body.get("messages") or body.get("input") or body["prompt"]
    if isinstance(said, str):
        return said
    return _text([message for message in said if message["role"] == "user"][-1]["content"])


APIS: dict[str, Callable[[Record], Exchange]] = {
    "openai": _openai,
    "anthropic": _anthropic,
    "gemini": _gemini,
    "ollama": _ollama,
}
