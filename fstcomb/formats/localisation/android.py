"""Android's string resources, through lxml."""

import re
from collections.abc import Iterator
from typing import Any

from fstcomb.formats.localisation.inline import XmlResource, append_aligned, content, fill, parsed
from fstcomb.formats.localisation.resources import Message

_SYNTAX = re.compile(r'\\u([0-9a-fA-F]{4})|\\(.)|(")|[ \t\r\n]+', re.S)
_CONTROLS = {"n": "\n", "t": "\t"}
_ESCAPES = str.maketrans({"\\": r"\\", "'": r"\'", '"': r"\"", "\n": r"\n", "\t": r"\t"})
_REFERENCE = re.compile(r"\s*[@?][\w:.+*]+(/[\w.]+)?\s*")


class AndroidStrings(XmlResource):
    format = "android"

    def messages(self) -> Iterator[Message]:
        for entry in self.root.iterchildren("string", "plurals", "string-array"):
            name = ":".join(filter(None, (entry.get("name"), entry.get("product"))))
            items = {
                f"{name}[{item.get('quantity', number)}]": item
                for number, item in enumerate(entry.iterchildren("item"))
            }
            for key, node in ({name: entry} if entry.tag == "string" else items).items():
                if entry.get("translatable") != "false" and not _REFERENCE.fullmatch(content(node)):
                    yield Message(key, _shown(node), node)

    def adopt(self, message: Message) -> None:
        node = message.node
        entry = node.getparent() if node.tag == "item" else node
        same = (
            own
            for own in self.root.iterchildren(entry.tag)
            if all(own.get(key) == entry.get(key) for key in ("name", "product"))
        )
        if (own := next(same, None)) is None:
            append_aligned(self.root, entry)
        elif node is not entry and message.key not in self.by_key():
            append_aligned(own, node)

    def put(self, own: Message, text: str, closest: Message, needs_review: bool) -> None:
        new = closest.node if text == closest.text else parsed(text, closest.node, _escaped)
        if new is not closest.node and (new.text or "").startswith(("@", "?")):
            new.text = "\\" + new.text
        fill(own.node, new)


def _shown(node: Any) -> str:
    """Return a string as Android shows it. Quotes keep white space, and may span elements."""
    is_quoted = False

    def read(match: re.Match[str]) -> str:
        nonlocal is_quoted
        is_quoted ^= bool(match[3])
        if match[1] or match[2]:
            return chr(int(match[1], 16)) if match[1] else _CONTROLS.get(match[2], match[2])
        return "" if match[3] else match[0] if is_quoted else "\0"

    text = content(node, lambda piece: _SYNTAX.sub(read, piece)).strip("\0").replace("\0", " ")
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _escaped(text: str) -> str:
    return re.sub(r"(?<= ) |^ $", r"\\u0020", text.translate(_ESCAPES))


read, write = AndroidStrings.read, AndroidStrings.write
