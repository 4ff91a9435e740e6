"""XML resources, whose strings mix text with inline elements."""

import re
from collections.abc import Callable
from copy import deepcopy
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from fstcomb.formats.localisation.resources import Resource
from fstcomb.formats.translations.markup import NOT_IN_XML, XML_DECLARATION, xml_tree
from fstcomb.text.files import TextFile

Spelling = Callable[[str], str]
_XML = "http://www.w3.org/XML/1998/namespace"


class XmlResource(Resource):
    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        self.root = xml_tree(file, whole=True)

    def dumped(self) -> str:
        nodes = [*self.root.itersiblings(preceding=True)][::-1]
        nodes += [self.root, *self.root.itersiblings()]
        doctype = self.root.getroottree().docinfo.doctype
        lines = [doctype, *(etree.tostring(node, encoding="unicode") for node in nodes)]
        return XML_DECLARATION + "".join(f"{line}\n" for line in lines if line)


def local_name(element: Any) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def content(element: Any, decoded: Spelling = str) -> str:
    """Return the text as a reader sees it, with each inline element as its tags."""
    pieces = [decoded(element.text or "")]
    for child in element:
        if name := _written_name(child):
            listed = "".join(
                f" {_attribute_name(child, key)}={quoteattr(value)}"
                for key, value in sorted(child.items())
            )
            inner = content(child, decoded)
            pieces.append(f"<{name}{listed}>{inner}</{name}>" if inner else f"<{name}{listed}/>")
        pieces.append(decoded(child.tail or ""))
    return "".join(pieces)


def parsed(text: str, model: Any, encoded: Spelling = str) -> Any:
    """Undo ``content``. Only the model's elements are markup, so an escaped <b> stays text.

    Where the tags do not nest, the model itself is returned.
    """
    inline = [child for child in model.iterdescendants() if local_name(child)]
    names = "|".join(re.escape(_written_name(child)) for child in inline) or "(?!)"
    pieces = re.split(rf"""(</?(?:{names})(?:\s(?:"[^"]*"|'[^']*'|[^<>"'])*)?/?>)""", text)
    pieces[::2] = (escape(NOT_IN_XML.sub(" ", encoded(p)), {"\r": "&#13;"}) for p in pieces[::2])
    spaces = {prefix: uri for each in (*inline, model) for prefix, uri in each.nsmap.items()}
    declared = "".join(
        f" xmlns{':' + prefix if prefix else ''}={quoteattr(uri)}" for prefix, uri in spaces.items()
    )
    try:
        return etree.fromstring(f"<text{declared}>{''.join(pieces)}</text>")
    except etree.XMLSyntaxError:
        return model


def fill(element: Any, other: Any) -> None:
    """Give an element the other's content."""
    if other is element:
        return
    is_cdata = not len(other) and b"<![CDATA[" in etree.tostring(other, with_tail=False)
    keeps_cdata = is_cdata and other.text and "]]>" not in other.text
    element.text = etree.CDATA(other.text) if keeps_cdata else other.text
    element[:] = map(deepcopy, other)


def append_aligned(parent: Any, element: Any) -> None:
    """Add a copy of an element after the last, with the same indent."""
    copy = deepcopy(element)
    if len(parent):
        copy.tail, parent[-1].tail = parent[-1].tail, parent.text
    parent.append(copy)


def _written_name(element: Any) -> str:
    name = local_name(element)
    return f"{element.prefix}:{name}" if name and element.prefix else name


def _attribute_name(element: Any, key: str) -> str:
    prefixes = {uri: prefix for prefix, uri in element.nsmap.items() if prefix} | {_XML: "xml"}
    return re.sub(r"^\{(.*)\}", lambda match: prefixes[match[1]] + ":", key)
