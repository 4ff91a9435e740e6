"""What an engine did, as XML (Huang and Papineni 2007, Figure 2). See docs/trace.xsd."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from fstcomb.errors import InputError
from fstcomb.formats.translations.markup import NOT_IN_XML, XML_DECLARATION, parse_xml, tag, trimmed
from fstcomb.text.files import TextFile
from fstcomb.text.output import text_output

VERSION = 1
_OPENING = re.compile(r"\s*(?:<\?xml\s|(?:<!--.*?-->\s*)*<tr\b[^>]*>\s*<(?:s\b|!--|/tr>))", re.S)
_SPAN = re.compile(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?")


class TracedPhrase(NamedTuple):
    span: tuple[int, int]
    """Of the source words, its end excluded."""
    text: str
    cost: float | None = None


class Traced(NamedTuple):
    """One translation."""

    text: str
    phrases: Sequence[TracedPhrase] = ()
    """In the order of the translation. None at all, if the engine did not say."""
    cost: float | None = None
    scores: Sequence[float] = ()


class TracedSegment(NamedTuple):
    id: str
    words: Sequence[str]
    hypotheses: list[Traced]
    line: int = 0


class Trace(NamedTuple):
    engine: str
    segments: list[TracedSegment]


def is_trace(file: TextFile) -> bool:
    return bool(_OPENING.match("\n".join(file.head(50))))


def read_trace(file: TextFile) -> Trace:
    root = parse_xml(file)
    if root.tag != "tr":
        raise file.error(
            root.sourceline,
            f"this XML starts with <{root.tag}>, and a trace with <tr>",
            "Give a trace, a Moses n-best list, or a translation a line.",
        )
    if (version := root.get("version", str(VERSION))) != str(VERSION):
        raise InputError(
            f"{file.name} has format version {version}, and this fstcomb reads {VERSION}\n"
            "Upgrade fstcomb, or write the trace again."
        )
    segments: list[TracedSegment] = []
    for node in root.iter("s", "hyp"):
        if node.tag == "s":
            words = [_text(word) for word in node.iter("w")] or (node.text or "").split()
            id = node.get("id", str(len(segments))).strip()
            segments.append(TracedSegment(id, words, [], node.sourceline))
        elif segments:
            segments[-1].hypotheses.append(_hypothesis(file, node, segments[-1]))
        else:
            raise file.error(node.sourceline, "<hyp> has no source", "Put an <s> before it.")
    return Trace(root.get("engine", "").strip(), segments)


def check_spans(phrases: Iterable[TracedPhrase], length: int, place: str) -> None:
    before = 0, 0
    for start, end in sorted(phrase.span for phrase in phrases):
        if not start < end <= length:
            outside = f"falls outside a sentence of {length} words"
            raise InputError(
                f"{place}: the span {start}-{end - 1} "
                f"{outside if start < end else 'ends before it starts'}\n"
                "A span is FIRST-LAST, and counts the engine's own source words from 0."
            )
        if start < before[1]:
            raise InputError(
                f"{place}: the spans {before[0]}-{before[1] - 1} and {start}-{end - 1} overlap\n"
                "Give each source word to one phrase at most."
            )
        before = start, end


@contextmanager
def trace_output(path: str | Path, engine: str, features: Sequence[str] = ()) -> Iterator[TextIO]:
    """Yield a stream for each segment's ``segment_xml``."""
    names = " ".join("_".join(name.split()) for name in features)
    attributes = {"engine": engine, "version": str(VERSION), "features": names}
    with text_output(path) as stream:
        stream.write(f"{XML_DECLARATION}{tag('tr', attributes.items())}\n")
        yield stream
        stream.write("</tr>\n")


def segment_xml(number: int, words: Sequence[str], hypotheses: Iterable[Traced]) -> str:
    from lxml import etree

    def add(parent: Any, name: str, text: str, **attributes: str) -> Any:
        node = etree.SubElement(parent, name, {k: v for k, v in attributes.items() if v})
        node.text = NOT_IN_XML.sub("\ufffd", text)
        return node

    nodes = etree.Element("tr")
    source = add(nodes, "s", "", id=str(number))
    for word in words:
        add(source, "w", word)
    for rank, (text, phrases, cost, scores) in enumerate(hypotheses):
        hypothesis = add(nodes, "hyp", "", r=str(rank), c=spelled_number(cost))
        path = add(hypothesis, "t", "")
        for (start, end), phrase, own_cost in phrases:
            add(path, "p", phrase, al=f"{start}-{end - 1}", cost=spelled_number(own_cost))
        if scores:
            add(hypothesis, "sco", " ".join(map(spelled_number, scores)))
        if text != _joined(phrases):
            add(hypothesis, "text", text)
    return "".join(etree.tostring(node, encoding="unicode") + "\n" for node in nodes)


def _hypothesis(file: TextFile, node: Any, segment: TracedSegment) -> Traced:
    place = f"{file.name}, line {node.sourceline}, segment {segment.id}"
    phrases = []
    for phrase in node.iter("p"):
        if not (span := _SPAN.fullmatch(phrase.get("al", ""))):
            raise InputError(
                f"{place}: {phrase.get('al', '')!r} is not a span\n"
                'Give each <p> its first and last source word, counted from 0, as in al="4-5".'
            )
        bounds = int(span[1]), int(span[2] or span[1]) + 1
        phrases.append(TracedPhrase(bounds, _text(phrase), _number(phrase.get("cost"), place)))
    check_spans(phrases, len(segment.words), place)
    scores = [_number(field, place) or 0.0 for field in node.findtext("sco", "").split()]
    written = node.find("text")
    text = _joined(phrases) if written is None else _text(written)
    return Traced(text, phrases, _number(node.get("c"), place), scores)


def _text(node: Any) -> str:
    return trimmed("".join(node.itertext()))


def _joined(phrases: Iterable[TracedPhrase]) -> str:
    return " ".join(phrase.text for phrase in phrases if phrase.text)


def _number(field: str | None, place: str) -> float | None:
    try:
        if not field or math.isfinite(float(field)):
            return float(field) if field else None
    except ValueError:
        pass
    raise InputError(f"{place}: {field!r} is not a number\nWrite a finite one, as in 0.25.")


def spelled_number(number: float | None) -> str:
    return "" if number is None else f"{round(number, 4) + 0:.8g}"
