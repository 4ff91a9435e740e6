"""WMT's XML, whose documents each hold a source, references and systems' hypotheses."""

from collections.abc import Iterable, Iterator

from fstcomb.formats.corpus import OUR_SYSTEM, Corpus, Document, Request, Role
from fstcomb.formats.translations import markup
from fstcomb.formats.translations.markup import tag
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_ROLES: dict[str, Role] = {"hyp": "system", "ref": "reference", "src": "source"}


def read(file: TextFile, request: Request) -> Corpus:
    root, collector = markup.parse_xml(file), markup.Collector(file)
    targets = sorted({hyp.get("lang") for hyp in root.iter("hyp")} - {None})
    if len(targets) > 1:
        raise file.error(
            root.sourceline,
            f"the hypotheses are in several languages: {', '.join(targets)}",
            "Make a file for each language pair.",
        )
    for doc in root.iter("doc"):
        versions = list(doc.iterchildren(*_ROLES))
        languages = {version.tag: version.get("lang", "") for version in versions}
        document = Document(
            doc.get("id", "").strip(),
            tuple(item for item in doc.items() if item[0] not in ("id", "docid", "sysid")),
            test_set=root.get("id", ""),
            collection=next(
                (around.get("id", "") for around in doc.iterancestors("collection")), ""
            ),
            source_language=languages.get("src", ""),
            target_language=languages.get("hyp") or languages.get("ref", ""),
        )
        for position, version in enumerate(versions, 1):
            if version.tag == "ref" and targets and version.get("lang", targets[0]) != targets[0]:
                continue
            author = (
                version.get("system", request.system) if version.tag == "hyp" else str(position)
            )
            for line, passage, text in markup.passages(version, document):
                collector.add(line, passage, _ROLES[version.tag], author, text)
    return collector.corpus("wmt-xml")


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    """Write a submission: the source, where it is known, and one hypothesis."""
    yield markup.XML_DECLARATION
    collection = ""
    for position, (document, rows) in enumerate(markup.by_document(corpus, results)):
        if not position:
            yield tag("dataset", [("id", document.test_set or "test")]) + "\n"
        if collection and collection != document.collection:
            yield "  </collection>\n"
        if document.collection and collection != document.collection:
            yield f"  {tag('collection', [('id', document.collection)])}\n"
        collection = document.collection
        yield f"    {tag('doc', [('id', document.id), *document.attributes])}\n"
        # WMT's tools look for segments within <p> only.
        rows = [
            (p._replace(block=("p", p.block[1])), segment, result) for p, segment, result in rows
        ]
        if sources := [(p, segment.source) for p, segment, _ in rows if segment.source is not None]:
            yield f"      {tag('src', [('lang', document.source_language)])}\n"
            yield from markup.segment_lines(sources, " " * 8)
            yield "      </src>\n"
        yield f"      {tag('hyp', [('system', OUR_SYSTEM), ('lang', document.target_language)])}\n"
        yield from markup.segment_lines(
            ((passage, result.text) for passage, _, result in rows), " " * 8
        )
        yield "      </hyp>\n    </doc>\n"
    yield "  </collection>\n" * bool(collection) + "</dataset>\n"
