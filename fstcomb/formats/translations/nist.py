"""NIST's test sets, in SGML and in the XML of mteval: a srcset, refsets and tstsets."""

import re
from collections.abc import Iterable, Iterator, Mapping

from fstcomb.formats.corpus import OUR_SYSTEM, Corpus, Document, Passage, Request, Role
from fstcomb.formats.translations import markup
from fstcomb.formats.translations.markup import tag
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_ROLES: dict[str, Role] = {"tstset": "system", "refset": "reference", "srcset": "source"}
_TAG = re.compile(
    r"""<(/?)([A-Za-z]\w*+)((?:"[^"<\n]*"|'[^'<\n]*'|[^<>"'])*+)>|<!--.*?(?:-->|\Z)""", re.S
)
_ATTRIBUTE = re.compile(r"""\b([A-Za-z]\w*)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))""")
_SEGMENT_EDGE = re.compile(r"</seg\s*>|<seg[\s>]", re.I)
_ENTITY = re.compile(r"&(?:(amp|lt|gt|quot|apos)|#([0-9]{1,7})|#x([0-9a-fA-F]{1,6}));")
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def read_sgml(file: TextFile, request: Request) -> Corpus:
    """Read tags by pattern, since real files leave ``&`` and ``<`` bare in their text."""
    text, collector = file.text(), markup.Collector(file)
    role, test_set, document = request.role, dict[str, str](), dict[str, str]()
    block, count = ("", 0), 0
    position, counted, line = 0, 0, 1
    while match := _TAG.search(text, position):
        position, name = match.end(), (match[1] or "") + (match[2] or "").lower()
        attributes = {
            key.lower(): _unescaped("".join(values))
            for key, *values in _ATTRIBUTE.findall(match[3] or "")
        }
        if name in _ROLES:
            role, test_set = _ROLES[name], attributes
        elif name == "doc":
            document, block, count = attributes, ("", 0), 0
        elif name == "seg":
            line, counted = line + text.count("\n", counted, position), position
            content = ""
            if not match[3].endswith("/"):
                edge = _SEGMENT_EDGE.search(text, position)
                if not edge or edge[0][1] != "/":
                    raise file.error(line, "this <seg> is never closed", "End it with </seg>.")
                content, position = text[position : edge.start()], edge.end()
            count += 1
            id = attributes.get("id", str(count)).strip()
            passage = Passage(_document(test_set, document), id, block)
            author = _author(test_set, document, request)
            collector.add(line, passage, role, author, _unescaped(markup.trimmed(content)))
        elif name:
            block = ("" if match[1] else name, block[1] + 1)
    return collector.corpus("sgml")


def read_xml(file: TextFile, request: Request) -> Corpus:
    collector = markup.Collector(file)
    for test_set in markup.parse_xml(file).iter(*_ROLES):
        for doc in test_set.iter("doc", "DOC"):
            author = _author(test_set.attrib, doc.attrib, request)
            for line, passage, text in markup.passages(doc, _document(test_set.attrib, doc.attrib)):
                collector.add(line, passage, _ROLES[test_set.tag], author, text)
    return collector.corpus("nist-xml")


def write_sgml(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    return _test_set(corpus, results, [], [("sysid", OUR_SYSTEM)])


def write_xml(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    yield markup.XML_DECLARATION + "<mteval>\n"
    yield from _test_set(corpus, results, [("sysid", OUR_SYSTEM)], [])
    yield "</mteval>\n"


def _test_set(
    corpus: Corpus,
    results: Iterable[Result],
    on_set: list[tuple[str, str]],
    on_documents: list[tuple[str, str]],
) -> Iterator[str]:
    for position, (document, rows) in enumerate(markup.by_document(corpus, results)):
        if not position:
            languages = {"srclang": document.source_language, "trglang": document.target_language}
            known = [(key, language or "any") for key, language in languages.items()]
            yield tag("tstset", [("setid", document.test_set or "test"), *known, *on_set]) + "\n"
        yield tag("doc", [*on_documents, ("docid", document.id), *document.attributes]) + "\n"
        yield from markup.segment_lines((passage, result.text) for passage, _, result in rows)
        yield "</doc>\n"
    yield "</tstset>\n"


def _author(test_set: Mapping[str, str], doc: Mapping[str, str], request: Request) -> str:
    return doc.get("sysid") or test_set.get("sysid") or test_set.get("refid") or request.system


def _document(test_set: Mapping[str, str], doc: Mapping[str, str]) -> Document:
    return Document(
        doc.get("docid", "").strip(),
        tuple(item for item in doc.items() if item[0] not in ("docid", "sysid", "id")),
        test_set=test_set.get("setid", ""),
        source_language=test_set.get("srclang", ""),
        target_language=test_set.get("trglang", ""),
    )


def _unescaped(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        if match[1]:
            return _NAMED[match[1]]
        code = int(match[2]) if match[2] else int(match[3], 16)
        return chr(code) if 0 < code < 0xD800 or 0xE000 <= code <= 0x10FFFF else match[0]

    return _ENTITY.sub(character, text)
