"""Write results in the format that the user names, or the one that they came from."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.catalogue import FORMATS, imported
from fstcomb.formats.corpus import Corpus, Passage, Stretch
from fstcomb.formats.paths import distinct, extension
from fstcomb.formats.plain import noting_breaks
from fstcomb.text.output import text_output
from fstcomb.text.results import Result


class OutputFormat(NamedTuple):
    name: str
    writer: str
    """The module and the function that turn a corpus and its results into pieces of text."""
    needs_words: bool = False
    needs_candidates: bool = False
    needs_times: bool = False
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
        OutputFormat("ctm", "transcripts.ctm.write", needs_words=True, needs_times=True),
        OutputFormat("stm", "transcripts.ctm.write_stm", needs_words=True, needs_times=True),
        OutputFormat("srt", "transcripts.subtitles.write_srt", needs_words=True, needs_times=True),
        OutputFormat("vtt", "transcripts.subtitles.write_vtt", needs_words=True, needs_times=True),
        OutputFormat("whisper", "transcripts.whisper.write", needs_words=True, needs_times=True),
        OutputFormat("nbest", "translations.nbest.write", needs_candidates=True),
        OutputFormat("plf", "translations.plf.write", needs_candidates=True),
        OutputFormat("plf-moses", "translations.plf.write_moses", needs_candidates=True),
        OutputFormat("sgml", "translations.nist.write_sgml"),
        OutputFormat("nist-xml", "translations.nist.write_xml"),
        OutputFormat("wmt-xml", "translations.wmt.write"),
        OutputFormat("po", "localisation.gettext.write"),
        OutputFormat("xliff", "localisation.xliff.write"),
        OutputFormat("android", "localisation.android.write"),
        OutputFormat("json-strings", "localisation.json_strings.write"),
    )
}
_ONE_RECORDING = {"srt": ".srt", "vtt": ".vtt", "whisper": ".json"}
_IN_FOLDER = _ONE_RECORDING | {"text": ".txt"}
_MARKUP = ("sgml", "nist-xml", "wmt-xml")
_ONE_LINE = ("text", "tsv", "kaldi", "trn", "nbest", "plf", "plf-moses", *_MARKUP)
_SHARED = {"json": ("json-strings",), "xml": ("android", "xliff")}
_SYNONYMS = {"sgm": "sgml", "ndjson": "jsonl", "json": "jsonl", "tab": "tsv"}


def output_format(corpus: Corpus, destination: str, format: str | None = None) -> OutputFormat:
    """Return the format given, else that of the destination's extension, else the input's."""
    name = format or _implied(corpus, destination)
    if name not in OUTPUT_FORMATS:
        raise InputError(
            f"cannot write the format {name!r}\nChoose from {', '.join(OUTPUT_FORMATS)}."
        )
    if name in ("srt", "vtt") and "cues" in corpus.originals:
        return OutputFormat(name, f"localisation.subtitles.write_{name}")
    if name in FORMATS and FORMATS[name].is_localised and name not in corpus.originals:
        raise InputError(
            f"{name} is written by filling in a file of that kind, and no input is one\n"
            "Give one as a system or as --source, or choose another format with --to."
        )
    if OUTPUT_FORMATS[name].needs_times and corpus.format == "cues":
        raise InputError(
            f"{name} needs the words' times, and subtitles with the same cues are matched by cue\n"
            "To read them as transcripts, give --format srt or --format vtt."
        )
    if OUTPUT_FORMATS[name].needs_times and not _has_times(corpus):
        raise InputError(
            f"{name} needs the words' times, and no engine gave them for every recording\n"
            "Choose another format with --to."
        )
    if (
        name in _ONE_RECORDING
        and (count := len(_tracks(corpus))) > 1
        and not _is_folder(destination)
    ):
        raise InputError(
            f"{name} holds one recording, and there are {count:,}\n"
            f"Name a folder for them, as in -o combined/ --to {name}."
        )
    if name not in _IN_FOLDER and _is_folder(destination) and corpus.is_recorded:
        raise InputError(
            f"{name} is written to one file, and {destination} is a folder\n"
            f"Name a file, or choose from {', '.join(_IN_FOLDER)} with --to."
        )
    return OUTPUT_FORMATS[name]


def write_results(
    corpus: Corpus, results: Iterable[Result], destination: str, format: str | None = None
) -> None:
    """Stream the results, which are in the corpus's order, to a file or to stdout for ``-``."""
    chosen = output_format(corpus, destination, format)
    if chosen.name in _ONE_LINE:
        results = noting_breaks(results, chosen.name)
    outputs: Iterable[tuple[str, Iterable[Result]]] = [(destination, results)]
    is_by_track = chosen.name in _IN_FOLDER and corpus.is_recorded
    if _is_folder(destination) and (
        is_by_track or (chosen.name == "text" and _has_documents(corpus))
    ):
        names, suffix = _tracks(corpus) if is_by_track else {}, _IN_FOLDER[chosen.name]

        def file_of(result: Result) -> str:
            place = corpus.places[result.id]
            name = place.document.id if isinstance(place, Passage) else names[_track(place)]
            return str(Path(destination, name + suffix))

        with suppress(OSError):  # Opening the first file then says what is wrong.
            Path(destination).mkdir(exist_ok=True)
        outputs = groupby(results, file_of)
    for path, own in outputs:
        if chosen.joins_stretches and corpus.is_recorded:
            own = _by_track(corpus, own)
        with text_output(path) as stream:
            stream.writelines(imported(chosen.writer)(corpus, own))


def _is_folder(destination: str) -> bool:
    return str(destination).endswith("/") or Path(destination).is_dir()


def _has_documents(corpus: Corpus) -> bool:
    """Tell whether each system was a folder of documents."""
    return (
        corpus.format == "text"
        and corpus.has_ids
        and bool(corpus.places)
        and not corpus.is_recorded
    )


def _has_times(corpus: Corpus) -> bool:
    """Tell whether each stretch in which anything is said has a clock."""
    return corpus.is_recorded and all(
        getattr(corpus.places.get(s.id), "clock", ()) or not any(h.text for h in s.hypotheses)
        for s in corpus
    )


def _track(place: Passage | Stretch) -> tuple[str, str]:
    assert isinstance(place, Stretch)
    return place.recording, place.channel


def _tracks(corpus: Corpus) -> dict[tuple[str, str], str]:
    """Return a name for each track's file, which cannot lead out of its folder."""
    keys = dict.fromkeys(map(_track, corpus.places.values()))
    channels = Counter(recording for recording, _ in keys)
    names = ("-".join(key) if channels[key[0]] > 1 else key[0] for key in keys)
    safe = (re.sub(r"^\.|[/\\\0]", "_", name) for name in names)
    return dict(zip(keys, distinct(safe), strict=True))


def _implied(corpus: Corpus, destination: str) -> str:
    suffix = extension(destination)[1:]
    if _is_folder(destination) and corpus.is_recorded:
        timed = corpus.format if corpus.format in _ONE_RECORDING else "whisper"
        return timed if _has_times(corpus) else "text"
    if _is_folder(destination) and _has_documents(corpus):
        return "text"
    if suffix == "json" and corpus.format != "ctm" and _has_times(corpus):
        return "whisper" if len(_tracks(corpus)) == 1 else "jsonl"
    if suffix == "mo":
        raise InputError(
            f"cannot write {destination}\nWrite a .po file, and compile it with msgfmt."
        )
    if localised := _localised(corpus, suffix):
        return localised
    suffix = _SYNONYMS.get(suffix, suffix)
    if suffix in ("xlsx", "xls", "ods"):
        raise InputError(f"cannot write {destination}\nName a .csv file, which spreadsheets open.")
    if suffix == "xml":
        return "nist-xml" if corpus.format in ("sgml", "nist-xml") else "wmt-xml"
    if suffix in OUTPUT_FORMATS:
        return suffix
    if corpus.format in _MARKUP:
        return "text" if suffix == "txt" else corpus.format
    if corpus.format in ("kaldi", "trn"):
        return corpus.format
    if corpus.format in ("ctm", "stm", "srt", "vtt") and suffix != "txt":
        fits = corpus.format not in _ONE_RECORDING or len(_tracks(corpus)) == 1
        if fits and _has_times(corpus):
            return corpus.format
    return "tsv" if corpus.has_ids else "text"


def _localised(corpus: Corpus, suffix: str) -> str | None:
    """Localised files come back as they came, unless the extension is another format's."""
    for name, format in FORMATS.items():
        if format.is_localised and f".{suffix}" in format.extensions.split():
            return name
    if fitting := [name for name in _SHARED.get(suffix, ()) if name in corpus.originals]:
        return fitting[0]
    is_other = _SYNONYMS.get(suffix, suffix) in (
        *OUTPUT_FORMATS,
        "txt",
        "xml",
        "xlsx",
        "xls",
        "ods",
    )
    if (corpus.format, suffix) == ("cues", "txt"):
        return "text"
    if is_other or corpus.format not in corpus.originals:
        return None
    if corpus.format == "cues":
        return "vtt" if corpus.originals["cues"][0].head(1)[0].startswith("WEBVTT") else "srt"
    return corpus.format


def _by_track(corpus: Corpus, results: Iterable[Result]) -> Iterator[Result]:
    def track(result: Result) -> str:
        place = corpus.places.get(result.id)
        return place.track if isinstance(place, Stretch) else result.id

    for name, group in groupby(results, track):
        pieces = list(group)
        yield replace(pieces[0], id=name, text=" ".join(p.text for p in pieces if p.text))
