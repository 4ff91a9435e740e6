"""The formats that we read. A new one is a module with a reader, and a line here."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    reader: str
    """The module and the function that take a file and a ``Request``, and return a ``Corpus``."""
    extensions: str = ""
    opening: str = ""
    """A pattern that its first lines match, and no other format's."""
    keys: str = ""
    """What marks its JSON: paths such as ``results.items``, with ``|`` between rival sets."""
    is_timed: bool = False
    """Whether it holds recordings and not segments. Its reader then returns ``Tracks``."""
    has_records: bool = False
    """Whether ``keys`` are those of each record in a list or in lines, and not of one document."""
    is_localised: bool = False
    """Whether results can be written back into the file."""


def _timed(reader: str, *marks: Any, **more: Any) -> Format:
    return Format(f"transcripts.{reader}", *marks, **more)._replace(is_timed=True)


def _responses(api: str, keys: str) -> Format:
    return Format(f"samples.responses.read_{api}", keys=keys, has_records=True)


def _localised(module: str, *marks: Any) -> Format:
    return Format(f"localisation.{module}.read", *marks)._replace(is_localised=True)


_CLOCK = r"\d+:\d\d:\d\d[,.]\d+"
START, END = (rf"(?:{name})(?:[ _]?(?:time|m?s|sec))?" for name in ("start|begin", "end|stop"))
# A header with these two, and without a column that would tell segments or systems apart.
_SPANS = (
    r"(?i)(.*\n)*(?=.*[\t,;])(?!.*(id\b|file|audio|rec|utt|sys|model|work|ref|source|src|[.!?] ))"
    + "".join(rf'(?=(.*[\t,;])?[ "]*{name}[ "]*([\t,;\n]|$))' for name in (START, END))
)
_WHISPER = "segments.start segments.text|words.word duration|chunks.timestamp|transcription.offsets"
_GOOGLE = "results.alternatives|response.results|totalBilledTime|response.totalBilledTime"
_OPENAI = (
    "custom_id response.body|custom_id response error.message|custom_id body url"
    "|object choices.index|object output.type"
)
_ANTHROPIC = "custom_id result.type|custom_id params.messages|type role content stop_reason"
_GEMINI = (
    "response.candidates.content|candidates.content.parts|request.contents|key error.message"
    "|response.promptFeedback"
)

FORMATS = {
    "text": Format("plain.read"),
    "tsv": Format("tables.delimited.read_tsv", ".tsv .tab"),
    "csv": Format("tables.delimited.read_csv", ".csv .xlsx .xlsm .xlsb .xls .ods"),
    "jsonl": Format("tables.jsonl.read", ".jsonl .ndjson .json"),
    "openai": _responses("openai", _OPENAI),
    "anthropic": _responses("anthropic", _ANTHROPIC),
    "gemini": _responses("gemini", _GEMINI),
    "ollama": _responses("ollama", "model done response|model done message.content"),
    "kaldi": Format("transcripts.keyed.read_kaldi"),
    "trn": Format("transcripts.keyed.read_trn", ".trn"),
    "ctm": _timed("ctm.read_ctm", ".ctm"),
    "stm": _timed("ctm.read_stm", ".stm"),
    "srt": _timed("subtitles.read_srt", ".srt", rf"\s*\d+\s*\n{_CLOCK} *--> *{_CLOCK}"),
    "vtt": _timed("subtitles.read_vtt", ".vtt", r"WEBVTT\b"),
    "nlp": _timed("rows.read_nlp", ".nlp", r"token\|speaker\|"),
    "google": _timed("cloud.read_google", keys=_GOOGLE),
    "amazon": _timed("cloud.read_amazon", keys="results.transcripts"),
    "deepgram": _timed("cloud.read_deepgram", keys="results.channels"),
    "assemblyai": _timed("cloud.read_assemblyai", keys="audio_url status|status words.start"),
    "whisper": _timed("whisper.read", keys=_WHISPER),
    "whisper-tsv": _timed("rows.read_spans", "", _SPANS),
    "nemo": _timed("manifests.read_nemo", keys="audio_filepath offset", has_records=True),
    "seglst": _timed("manifests.read_seglst", keys="session_id words", has_records=True),
    "nbest": Format("translations.nbest.read"),
    "fairseq": Format("translations.fairseq.read"),
    "marian": Format("translations.decoded_lines.read_marian"),
    "scored": Format("translations.decoded_lines.read_scored"),
    "moses": Format("translations.decoded_lines.read_moses"),
    "plf": Format("translations.plf.read", ".plf"),
    "sgml": Format("translations.nist.read_sgml", ".sgm .sgml"),
    "nist-xml": Format("translations.nist.read_xml"),
    "wmt-xml": Format("translations.wmt.read"),
    "po": _localised("gettext", ".po .pot"),
    "xliff": _localised("xliff", ".xlf .xliff .sdlxliff .mqxliff .mxliff"),
    "android": _localised("android"),
    "json-strings": _localised("json_strings", ".arb"),
    "cues": _localised("subtitles"),
}


def is_timed(format: str | None) -> bool:
    return format in FORMATS and FORMATS[format].is_timed


def imported(name: str) -> Callable[..., Any]:
    """Return a reader or a writer. Its module is imported only when a file needs it."""
    module, function = name.rsplit(".", 1)
    found: Callable[..., Any] = getattr(import_module(f"fstcomb.formats.{module}"), function)
    return found
