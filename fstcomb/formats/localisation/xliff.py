"""XLIFF 1.2 and 2, through lxml."""

from collections.abc import Iterator
from typing import Any

from fstcomb.formats.corpus import OUR_SYSTEM
from fstcomb.formats.localisation.inline import (
    XmlResource,
    append_aligned,
    content,
    fill,
    local_name,
    parsed,
)
from fstcomb.formats.localisation.resources import Message
from fstcomb.text.files import TextFile

_REVIEW_1, _REVIEW_2 = "needs-review-translation", f"{OUR_SYSTEM}:needs-review"
_DONE = ("translated", "reviewed", "signed-off", "final")
_UNTOUCHED = ("new", "needs-translation", "initial")


class Xliff(XmlResource):
    """A message's node is a ``trans-unit``, or in version 2 a ``segment``."""

    format = "xliff"

    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        self.review_mark = _REVIEW_2 if self.root.get("version", "")[:1] == "2" else _REVIEW_1

    def messages(self) -> Iterator[Message]:
        files = self.root.findall("{*}file")
        for number, file in enumerate(files, 1):
            prefix = f"{_file_name(file) or number}:" * (len(files) > 1)
            for unit in file.iter("{*}trans-unit", "{*}unit"):
                choices = (each.get("translate") for each in (unit, *unit.iterancestors()))
                if next(filter(None, choices), "yes") == "no":
                    continue
                parts = unit.findall("{*}segment") or [unit]
                for position, part in enumerate(parts, 1):
                    key = prefix + unit.get("id", "") + f":{position}" * (len(parts) > 1)
                    yield self._message(key, part)

    def adopt(self, message: Message) -> None:
        unit = message.node if local_name(message.node) != "segment" else message.node.getparent()
        theirs, files = next(unit.iterancestors("{*}file")), self.root.findall("{*}file")
        file = next((f for f in files if _file_name(f) == _file_name(theirs)), None)
        if file is None and len(theirs.getparent().findall("{*}file")) > 1:
            return append_aligned(self.root, theirs) if len(files) > 1 else None
        file = files[0] if file is None else file
        is_new = all(own.get("id") != unit.get("id") for own in file.iter(unit.tag))
        if is_new and file.tag == theirs.tag:
            append_aligned(next(file.iter("{*}body"), file), unit)
        return None

    def put(self, own: Message, text: str, closest: Message, needs_review: bool) -> None:
        part, model = own.node, closest.node.find("{*}target")
        if not closest.text.strip():
            model = closest.node.find("{*}source")
        new = model if text == closest.text else parsed(text, model)
        if (target := part.find("{*}target")) is None:
            *_, source = part.iterchildren("{*}source", "{*}seg-source")
            target = part.makeelement(part.tag.replace(local_name(part), "target"))
            target.tail, source.tail = source.tail, part.text
            source.addnext(target)
        fill(target, new)
        is_second = local_name(part) == "segment"
        holder = part if is_second else target
        if not needs_review and text == own.text and holder.get("state", "final") in _DONE:
            return
        for stale in ("approved", "subState"):
            part.attrib.pop(stale, None)
        holder.set("state", "translated")
        if needs_review:
            marks = {"state": "initial", "subState": _REVIEW_2}
            holder.attrib.update(marks if is_second else {"state": _REVIEW_1})

    def _message(self, key: str, part: Any) -> Message:
        source, target = part.find("{*}source"), part.find("{*}target")
        if source is None:
            raise self.file.error(part.sourceline, "this unit has no <source>", "Give it one.")
        state = part.get("state") or ("" if target is None else target.get("state", ""))
        # Tools copy the source, or just its tags, into a target that nobody has translated yet.
        is_blank = (
            target is None
            or (state in _UNTOUCHED and content(target) == content(source))
            or _has_words(source) > _has_words(target)
        )
        needs_review = state.startswith("needs-review") or part.get("subState") == _REVIEW_2
        return Message(
            key, "" if is_blank else content(target), part, content(source), needs_review
        )


def _has_words(element: Any) -> bool:
    return any(map(str.strip, element.itertext()))


def _file_name(file: Any) -> str:
    return str(file.get("original") or file.get("id", ""))


read, write = Xliff.read, Xliff.write
