"""Write results in the format that the user names, or the one that they came from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from itertools import groupby
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus, Stretch
from fstcomb.formats.paths import extension
from fstcomb.text.output import text_output
from fstcomb.text.results import Result


class OutputFormat(NamedTuple):
    name: str
    writer: str
    """The module and the function that turn a corpus and its results into pieces of text."""
    needs_words: bool = False
    needs_candidates: bool = False
    joins_stretches: bool = False
    """Whether it has a line for each recording, since its readers know nothing of our cuts."""


OUTPUT_FORMATS = {
    format.name: format
    for format in (
        OutputFormat("text", "plain.write", joins_stretches=True),
        OutputFormat("tsv", "transcripts.keyed.write_tsv", joins_stretches=True),
        OutputFormat("csv", "tables.delimited.write_csv", joins_stretches=True),
        OutputFormat("jsonl", "tables.jsonl.write", needs_words=True),
        OutputFormat("kaldi", "transcripts.keyed.write_kaldi", joins_stretches=True),
        OutputFormat("trn", "transcripts.keyed.write_trn", joins_stretches=True),
        OutputFormat("ctm", "transcripts.ctm.write", needs_words=True),
        OutputFormat("nbest", "translations.nbest.write", needs_candidates=True),
        OutputFormat("plf", "translations.plf.write", needs_candidates=True),
        OutputFormat("sgml", "translations.nist.write_sgml"),
        OutputFormat("nist-xml", "translations.nist.write_xml"),
        OutputFormat("wmt-xml", "translations.wmt.write"),
    )
}
_MARKUP = ("sgml", "nist-xml", "wmt-xml")
_SYNONYMS = {"sgm": "sgml", "ndjson": "jsonl", "json": "jsonl", "tab": "tsv"}


def output_format(corpus: Corpus, destination: str, format: str | None = None) -> OutputFormat:
    """Return the format given, else that of the destination's extension, else the input's."""
    name = format or _implied(corpus, destination)
    if name not in OUTPUT_FORMATS:
        raise InputError(
            f"cannot write the format {name!r}\nChoose from {', '.join(OUTPUT_FORMATS)}."
        )
    if name == "ctm" and corpus.format != "ctm":
        raise InputError(
            "CTM needs each word's time, which only CTM input has\nChoose another format with --to."
        )
    return OUTPUT_FORMATS[name]


def write_results(
    corpus: Corpus, results: Iterable[Result], destination: str, format: str | None = None
) -> None:
    """Stream the results, which are in the corpus's order, to a file or to stdout for ``-``."""
    chosen = output_format(corpus, destination, format)
    if chosen.joins_stretches and corpus.format == "ctm":
        results = _by_track(corpus, results)
    module, function = chosen.writer.rsplit(".", 1)
    write = getattr(import_module(f"fstcomb.formats.{module}"), function)
    with text_output(destination) as stream:
        stream.writelines(write(corpus, results))


def _implied(corpus: Corpus, destination: str) -> str:
    suffix = extension(destination)[1:]
    suffix = _SYNONYMS.get(suffix, suffix)
    if suffix in ("xlsx", "xls", "ods"):
        raise InputError(f"cannot write {destination}\nName a .csv file, which spreadsheets open.")
    if suffix == "xml":
        return "nist-xml" if corpus.format in ("sgml", "nist-xml") else "wmt-xml"
    if suffix in OUTPUT_FORMATS:
        return suffix
    if corpus.format in _MARKUP:
        return "text" if suffix == "txt" else corpus.format
    if corpus.format in ("kaldi", "trn") or (corpus.format == "ctm" and suffix != "txt"):
        return corpus.format
    return "tsv" if corpus.has_ids else "text"


def _by_track(corpus: Corpus, results: Iterable[Result]) -> Iterator[Result]:
    def track(result: Result) -> str:
        place = corpus.places.get(result.id)
        return place.track if isinstance(place, Stretch) else result.id

    for name, group in groupby(results, track):
        pieces = list(group)
        yield replace(pieces[0], id=name, text=" ".join(p.text for p in pieces if p.text))
