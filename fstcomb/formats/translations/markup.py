"""What the SGML and XML test sets share: documents of numbered segments."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import OUR_SYSTEM, Corpus, Document, Passage, Role
from fstcomb.formats.plain import one_line
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result
from fstcomb.text.segments import Hypothesis, Segment

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Collector:
    """Gathers the versions of each segment, in whatever order a file has them."""

    file: TextFile
    _places: dict[str, Passage] = field(default_factory=dict)
    _texts: dict[str, dict[tuple[Role, str], str]] = field(default_factory=dict)

    def add(self, line: int, passage: Passage, role: Role, author: str, text: str) -> None:
        # Our own document stands for input that had none, whose ids should come back unchanged.
        document = passage.document.id
        id = passage.id if document in ("", OUR_SYSTEM) else f"{document}:{passage.id}"
        texts = self._texts.setdefault(id, {})
        if (role, author) in texts and role != "source":
            raise self.file.error(
                line,
                f"{author!r} has segment {id!r} for a second time",
                "Give each document, and each segment within it, an id of its own.",
            )
        texts.setdefault((role, author), text)
        self._places.setdefault(id, passage)

    def corpus(self, format: str) -> Corpus:
        if not self._texts:
            raise InputError(f"{self.file.name} has no <seg> in a <doc>\nName the file's --format.")
        authors = (key for texts in self._texts.values() for key in texts)
        systems = tuple(dict.fromkeys(name for role, name in authors if role == "system"))
        for system in systems:
            if missing := [
                id for id, texts in self._texts.items() if ("system", system) not in texts
            ]:
                warn(
                    f"{self.file.name}: {system} lacks {len(missing):,} of the segments, "
                    f"such as {missing[0]!r}; it abstains there"
                )
        segments = [
            Segment(
                id,
                tuple(Hypothesis(name, texts.get(("system", name), "")) for name in systems),
                tuple(text for (role, _), text in texts.items() if role == "reference"),
                next((text for (role, _), text in texts.items() if role == "source"), None),
            )
            for id, texts in self._texts.items()
        ]
        return Corpus(
            segments=segments, systems=systems, format=format, has_ids=True, places=self._places
        )


def parse_xml(file: TextFile) -> Any:
    """Return the root element, without comments or namespaces."""
    root = xml_tree(file, whole=False)
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
    return root


def xml_tree(file: TextFile, *, whole: bool) -> Any:
    """Return the root element. No entity is expanded, and nothing else is opened or fetched."""
    from lxml import etree

    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=not whole,
        remove_pis=not whole,
        strip_cdata=not whole,
    )
    try:
        root = etree.fromstring(file.text().lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        problem = re.sub(r",? line \d+, column \d+", "", str(error.msg)).strip()
        raise file.error(
            error.lineno or 1,
            f"this is not well-formed XML ({problem})",
            "Mend it there. In text, write & as &amp; and < as &lt;.",
        ) from None
    for node in root.iter(etree.Entity):
        line = getattr(node.getparent(), "sourceline", 1)
        raise file.error(line, f"the entity {node.text} is not expanded", "Write its text out.")
    return root


def passages(parent: Any, document: Document) -> Iterator[tuple[int, Passage, str]]:
    """Yield the line, the place and the text of each segment within an XML element."""
    blocks: dict[Any, int] = {}
    for position, seg in enumerate(parent.iter("seg"), 1):
        around = seg.getparent()
        block = ("" if around is parent else around.tag, blocks.setdefault(around, len(blocks)))
        passage = Passage(document, seg.get("id", str(position)).strip(), block)
        yield seg.sourceline, passage, trimmed(_inner_text(seg))


def trimmed(text: str) -> str:
    """Remove the white space that only lays the file out."""
    return " ".join(filter(None, (line.strip(" \t") for line in text.split("\n"))))


def _inner_text(element: Any) -> str:
    """Keep tags within a segment, since they are part of the translation."""
    pieces = [element.text or ""]
    for child in element:
        start, inner = tag(child.tag, child.items()), _inner_text(child)
        pieces.append(f"{start}{inner}</{child.tag}>" if inner else f"{start[:-1]}/>")
        pieces.append(child.tail or "")
    return "".join(pieces)


def by_document(
    corpus: Corpus, results: Iterable[Result]
) -> Iterator[tuple[Document, list[tuple[Passage, Segment, Result]]]]:
    def placed(segment: Segment, result: Result) -> tuple[Passage, Segment, Result]:
        place = corpus.places.get(segment.id)
        if not isinstance(place, Passage):
            place = Passage(Document(OUR_SYSTEM), result.id)
        return place, segment, result

    rows = (placed(*pair) for pair in zip(corpus, results, strict=True))
    for position, (_, group) in enumerate(groupby(rows, lambda row: row[0].document.id)):
        members = list(group)
        document = members[0][0].document
        if document.target_language in ("", "any"):
            document = document._replace(target_language=corpus.language)
        if not position and not document.target_language:
            warn("the output does not name its language, which scorers need; give it with --lang")
        yield document, members


def segment_lines(texts: Iterable[tuple[Passage, str]], indent: str = "") -> Iterator[str]:
    for (block, _), members in groupby(texts, lambda member: member[0].block):
        inner = indent + "  " * bool(indent and block)
        lines = (f"{inner}{tag('seg', [('id', p.id)])}{_escaped(t)}</seg>\n" for p, t in members)
        yield from [f"{indent}<{block}>\n", *lines, f"{indent}</{block}>\n"] if block else lines


def tag(name: str, attributes: Iterable[tuple[str, str]]) -> str:
    """Return a start tag, without the attributes that are empty or in a namespace."""
    pairs = (
        f' {key}="{_escaped(value).replace(chr(34), "&quot;")}"'
        for key, value in attributes
        if value and "{" not in key
    )
    return f"<{name}{''.join(pairs)}>"


def _escaped(text: str) -> str:
    return NOT_IN_XML.sub(" ", one_line(text)).translate(_ESCAPES)
