"""JSON Lines, and JSON."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from fstcomb.formats.corpus import Corpus
from fstcomb.text.results import Result

# JSON allows these in a string, but many programs would end the line at them.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    for result in results:
        record: dict[str, Any] = {"id": result.id, "text": result.text}
        record |= {"confidence": result.confidence, "is_new": result.is_new}
        record["words"] = [asdict(word, dict_factory=_present) for word in result.words]
        yield json.dumps(record, ensure_ascii=False).translate(_LINE_BREAKS) + "\n"


def _present(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, value in fields if value is not None}
