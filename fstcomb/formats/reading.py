"""Read the files of a run as one corpus."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, ReadOptions, Request, Role
from fstcomb.formats.detection import HEAD_LINES, evident_format, guess_ids, has_even_tabs
from fstcomb.formats.joining import Part, join
from fstcomb.formats.paths import files_in, system_files, system_names
from fstcomb.text.files import TextFile

# Each reader's module is imported when a file needs it.
FORMATS = {
    "text": "plain.read",
    "tsv": "tables.delimited.read_tsv",
    "csv": "tables.delimited.read_csv",
    "jsonl": "tables.jsonl.read",
    "kaldi": "transcripts.keyed.read_kaldi",
    "trn": "transcripts.keyed.read_trn",
    "ctm": "transcripts.ctm.read_ctm",
    "stm": "transcripts.ctm.read_stm",
    "nbest": "translations.nbest.read",
    "plf": "translations.plf.read",
    "sgml": "translations.nist.read_sgml",
    "nist-xml": "translations.nist.read_xml",
    "wmt-xml": "translations.wmt.read",
}
_TIMED = ("ctm", "stm")
_NO_OPTIONS = ReadOptions()


@dataclass(eq=False)
class _Input:
    file: TextFile
    system: str
    role: Role
    head: list[str]
    format: str | None = None
    part: Part | None = None


def read_corpus(
    paths: Iterable[str | Path],
    *,
    references: Iterable[str | Path] = (),
    source: str | Path | None = None,
    options: ReadOptions = _NO_OPTIONS,
) -> Corpus:
    """Check all the files, and return their segments. Plain text stays on disk."""
    inputs = _inputs(paths, files_in(references), [str(source)] if source else [], options)
    _find_formats(inputs, options)
    timed = [item for item in inputs if item.format in _TIMED]
    others = [item for item in inputs if item.format not in _TIMED]
    parts = _timed_parts(timed, cut=not others)
    # Files that are sure of their ids go first, and lend them to those that are not.
    known = frozenset(segment.id for part in parts for segment in part.corpus)
    for item in sorted(others, key=lambda item: item.format is None):
        if item.format is None:
            guess = guess_ids(item.head, known) if known else None
            item.format = guess.format if guess and guess.ids & known else "text"
        corpus = _reader(item.format)(item.file, Request(item.system, item.role, options, known))
        item.part = Part(item.file.name, item.system, _role(item, corpus), corpus)
        if corpus.has_ids and not known and len(inputs) > 1:
            known = frozenset(segment.id for segment in corpus)
    parts += [item.part for item in others if item.part]
    parts.sort(key=lambda part: ("system", "reference", "source").index(part.role))
    if parts[0].role != "system":
        raise InputError(
            f"{parts[0].name} holds only a source or references\nName the systems' outputs too."
        )
    return join(parts)


def _reader(format: str) -> Callable[..., Any]:
    module, function = FORMATS[format].rsplit(".", 1)
    reader: Callable[..., Any] = getattr(import_module(f"fstcomb.formats.{module}"), function)
    return reader


def _inputs(
    paths: Iterable[str | Path], references: list[str], source: list[str], options: ReadOptions
) -> list[_Input]:
    systems = system_files(paths, references + source)
    if not systems:
        raise InputError("there are no systems to read\nName at least one file.")
    if (systems + references + source).count("-") > 1:
        raise InputError("- is given twice, and there is only one stdin\nName a file for one.")
    groups: list[tuple[Role, list[str]]] = [
        ("system", systems), ("reference", references), ("source", source)
    ]  # fmt: skip
    inputs = []
    for role, group in groups:
        for path, name in zip(group, system_names(group), strict=True):
            file = TextFile(path, options.encoding)
            inputs.append(_Input(file, name, role, file.head(HEAD_LINES)))
    return inputs


def _find_formats(inputs: Sequence[_Input], options: ReadOptions) -> None:
    """Set each format that needs no other file's ids to be told."""
    if options.format and options.format not in FORMATS:
        raise InputError(
            f"no format is called {options.format!r}\nChoose from {', '.join(FORMATS)}."
        )
    systems = [item for item in inputs if item.role == "system"]
    for item in inputs:
        stated = options.format if item.role == "system" else None
        item.format = stated or evident_format(item.file, item.head, alone=systems == [item])
        if item.format is None and options.format == "text":
            item.format = "text"
        described = item.role == "system" and (options.columns or options.header is not None)
        if item.format is None and described and (has_even_tabs(item.head) or len(systems) == 1):
            item.format = "tsv" if any("\t" in line for line in item.head) else "csv"
    if options.columns and not any(item.format in ("tsv", "csv", "jsonl") for item in inputs):
        raise InputError(
            "columns are named, but no file is read as a table\n"
            "Give --format tsv, csv or jsonl, or leave the column flags out."
        )

    unknown = [(item, guess_ids(item.head, frozenset())) for item in inputs if item.format is None]
    # In a short file, words may look like ids by chance, so every system has to show the same ones.
    shown = [g for item, g in unknown if item.head and (item.role == "system" or len(systems) == 1)]
    agreed = all(guess and shown[0] and guess.ids & shown[0].ids for guess in shown)
    for item, guess in unknown:
        if guess and (guess.is_sure or (agreed and item.role == "system")):
            item.format = guess.format
    if len(inputs) == 1 and inputs[0].format is None and has_even_tabs(inputs[0].head):
        warn(f"{inputs[0].file.name} is read as plain text; if it is a table, give --format tsv")


def _role(item: _Input, corpus: Corpus) -> Role:
    """A refset or a srcset is no system, wherever it stands in the command."""
    if item.role != "system" or corpus.systems or not corpus.places:
        return item.role
    return "reference" if any(segment.references for segment in corpus) else "source"


def _timed_parts(inputs: Sequence[_Input], *, cut: bool) -> list[Part]:
    """Return one part for all the timed files, or one for each if they must meet others by id."""
    if not inputs:
        return []
    from fstcomb.formats.transcripts.pauses import timed_corpus

    tracks = [(item, _reader(item.format or "")(item.file)) for item in inputs]
    systems = [pair for pair in tracks if (pair[0].role, pair[0].format) == ("system", "ctm")]
    rest = [pair for pair in tracks if (pair[0].role, pair[0].format) != ("system", "ctm")]
    together = {item.file.name: found for item, found in rest if systems and item.role != "source"}
    parts = []
    if systems:
        cut = cut and len(systems) + len(together) == len(inputs)
        corpus = timed_corpus({item.system: found for item, found in systems}, together, cut=cut)
        parts.append(Part(systems[0][0].file.name, systems[0][0].system, "system", corpus))
    for item, found in rest:
        if item.file.name not in together:
            role = "reference" if item.role == "system" else item.role
            corpus = timed_corpus({item.system: found}, {}, cut=False)
            parts.append(Part(item.file.name, item.system, role, corpus))
    return parts
