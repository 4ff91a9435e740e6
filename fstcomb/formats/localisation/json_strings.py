"""JSON resources, nested or flat, as i18next, Flutter and browsers' extensions keep them."""

import json
import re
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean
from typing import Any

from fstcomb.formats.likeness import overlap, word_set
from fstcomb.formats.localisation.resources import Message, Resource
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.tables.separators import unfenced
from fstcomb.text.files import TextFile

Keys = tuple[str | int, ...]
_WRAPPED = ("message", "defaultMessage")
_NOTES = {"description", "placeholders"}
_ALIKE = 0.25
_SAMPLE = 20


class JsonStrings(Resource):
    """A message's node is the keys that lead to it, and the document that it is in."""

    format = "json-strings"

    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        self._text = "\n".join(unfenced(file))
        try:
            self._root = json.loads(self._text, strict=False)
            self.dumped().encode()
        except (ValueError, RecursionError) as error:
            problem = f"this is not JSON ({getattr(error, 'msg', 'it cannot be read as text')})"
            fix = "Mend it there, or name the file's --format."
            raise file.error(getattr(error, "lineno", 1), problem, fix) from None

    def messages(self) -> Iterator[Message]:
        for keys, text in _strings(self._root, ()):
            yield Message(".".join(map(str, keys)), text, (keys, self._root))

    def adopt(self, message: Message) -> None:
        (keys, theirs), own = message.node, self._root
        for key in keys:
            if type(own) is not type(theirs):
                return
            if isinstance(own, list):
                own += theirs[len(own) :]
            else:
                own.setdefault(key, theirs[key])
            own, theirs = own[key], theirs[key]

    def put(self, own: Message, text: str, closest: Message, needs_review: bool) -> None:
        (*keys, last), parent = own.node
        for key in keys:
            parent = parent[key]
        parent[last] = text

    def dumped(self) -> str:
        indent = re.search(r'\n([ \t]+)"', self._text)
        return json.dumps(self._root, ensure_ascii=False, indent=indent[1] if indent else 2) + "\n"


def is_resource(document: dict[str, Any]) -> bool:
    """Tell a program's strings from a table, whose rows hold rival texts or have known headings."""
    values, kinds = list(document.values()), list(map(kind_of, document))
    lists = [value for value in values if isinstance(value, list)]
    if len(lists) == len(values) or not any(_strings(document, ())):
        return False
    is_nested = any(isinstance(value, dict) for value in values)
    if not is_nested and any(isinstance(item, dict) for own in lists for item in own):
        return False
    has_text = any(kind in ("id", "hypothesis", "text") for kind in kinds)
    if has_text and sum(map(bool, kinds)) * 3 > len(kinds):
        return False
    if all(isinstance(value, dict) for value in values):
        return all(map(_wrapped, values)) or not _are_rows(values[:_SAMPLE])
    return not all(re.search(r"\d", key) for key in document)


def _are_rows(rows: list[dict[str, Any]]) -> bool:
    headings = {key for row in rows for key in row}
    if all(map(kind_of, headings)) or "hypothesis" in map(kind_of, headings):
        return len(headings) <= 2 * min(map(len, rows))
    texts = [[word_set(v) for v in row.values() if isinstance(v, str)][:_SAMPLE] for row in rows]
    if len(rows) > 1 and len(headings) * 3 > sum(map(len, rows)) * 2:
        return False
    # Rivals stand side by side, or at the same place in each system's object.
    return any(
        fmean([max([0, *(overlap(*pair) for pair in combinations(g, 2))]) for g in groups] or [0])
        > _ALIKE
        for groups in (texts, list(zip(*texts, strict=False)))
    ) and not any(key.endswith("other") for key in headings)


def _wrapped(value: dict[str, Any]) -> str | None:
    """Return the key of the text, in an object that holds one message and notes on it."""
    rest = value.keys() - _NOTES
    return next((key for key in _WRAPPED if rest == {key}), None)


def _strings(value: Any, keys: Keys) -> Iterator[tuple[Keys, str]]:
    if isinstance(value, str):
        yield keys, value
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _strings(item, (*keys, position))
    elif isinstance(value, dict):
        # Deeper down, or among other kinds of entry, a description is for the program's users.
        wraps = not keys and all(isinstance(v, dict) and _wrapped(v) for v in value.values())
        for key, item in value.items():
            if wraps:
                yield from _strings(item[_wrapped(item)], (key, _wrapped(item) or ""))
            elif keys or not key.startswith(("@", "$schema")):
                yield from _strings(item, (*keys, key))


read, write = JsonStrings.read, JsonStrings.write
