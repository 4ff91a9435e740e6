"""SRT and WebVTT, as transcripts."""

import html
import re
from collections.abc import Iterable, Iterator
from functools import partial

from pysubs2 import SSAFile
from pysubs2.formats.subrip import SubripFormat

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.transcripts.cues import cues, lines_of
from fstcomb.formats.transcripts.spoken import UNNAMED, Spoken, Tracks, in_order, spoken
from fstcomb.formats.transcripts.timed_results import TimedWord, timed_words
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result

_TIME = r"(\d+:)?\d\d?:\d\d[,.]\d{1,3}"
_TIMES = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}(\s.*)?")
_SRT_START = re.compile(r"\s*\d+\n[\d:]+,\d+ *-->")
_ASIDE = re.compile(r"(?:\A|(?<=\n\n))(?:WEBVTT|NOTE|STYLE|REGION)\b.*(?:\n(?!.*-->).+)*")
_CUE_NAME = re.compile(r"(?<=\n\n)(?!.*-->).+\n(?=.*-->)")
_KARAOKE = re.compile(rf"<{_TIME}>")
_TAG = re.compile(r"</?(?:[ibusc]|v|font|lang|ruby|rt)(?:[. ][^<>]*)?>|\{\\[^{}]*\}", re.I)
# WebVTT's voice, or the label that whisperX and we write.
_SPEAKER = re.compile(r"<v(?:\.[^\s>]*)?\s+([^<>]*)>|^\[([^\[\]]+)\]:\s")
_SHORTEST_CUE = 1.0


def _read(format: str, file: TextFile, request: Request) -> Tracks:
    text = "\n".join(line.strip() for line in file)
    if _SRT_START.match(text):  # A run may have both kinds.
        format = "srt"
    elif text.lstrip().startswith("WEBVTT"):
        format = "vtt"
    if format == "vtt":  # pysubs2 would take notes and the names of cues for text.
        text = _CUE_NAME.sub("", _ASIDE.sub("", text.lstrip()))
    is_rolling = bool(_KARAOKE.search(text))
    # It drops a number that ends a cue, as that of the next, so each cue gets one.
    text = re.sub(r"(?m)^(?:\d+\n+)?(.*-->)", r"\n0\n\1", _KARAOKE.sub("", text)) + "\n\n0\n"
    events = SSAFile.from_string(text, format, keep_html_tags=True)
    if len(events) != text.count("-->") or (not events and text.strip() != "0"):
        raise _refusal(file, format)
    items: list[Spoken] = []
    speaker, shown = "", [""]
    for event in events:
        lines = [line for line in event.text.split(r"\N") if line]
        plain = [_TAG.sub("", line) for line in lines]
        # Rolling captions show the last line again above the new one.
        said = lines[1:] if is_rolling and plain[:1] == shown[-1:] else lines
        shown = plain or shown
        first, *voiced = _SPEAKER.split(" ".join(said))
        turns = [(speaker, first)]
        for voice, label, words in zip(*[iter(voiced)] * 3, strict=True):
            turns.append((speaker := html.unescape(voice or label or ""), words))
        turns = [(name, _unmarked(words, format)) for name, words in turns]
        start = float(event.start)
        pace = event.duration / (sum(len(words) for _, words in turns) or 1)
        for name, words in turns:
            end = start + pace * len(words)
            items += [spoken(words, start / 1000, end / 1000, name)] if words.strip() else []
            start = end
    return {UNNAMED: in_order(items)}


def _unmarked(text: str, format: str) -> str:
    return html.unescape(_TAG.sub("", text)) if format == "vtt" else _TAG.sub("", text)


def _refusal(file: TextFile, format: str) -> InputError:
    lines = list(file.numbered())
    odd = (n for n, line in lines if ("-->" in line) != bool(_TIMES.fullmatch(line)))
    example = "00:01:02,500 --> 00:01:04,000".replace(",", "." if format == "vtt" else ",")
    fix = f"Start each cue with a line such as {example}, or name the file's --format."
    return file.error(next(odd, lines[0][0]), "the times of a cue cannot be read", fix)


read_srt = partial(_read, "srt")
read_vtt = partial(_read, "vtt")


def write_srt(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    speaker = ""
    for number, (times, cue) in enumerate(_shown(corpus, results), 1):
        label = f"[{cue[0].speaker}]: " if cue[0].speaker not in (speaker, "") else ""
        speaker = cue[0].speaker
        text = label + "\n".join(lines_of(cue))
        yield f"{number}\n{times}\n{text.replace('-->', '->')}\n\n"  # SRT has no escapes.


def write_vtt(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    yield "WEBVTT\n\n"
    for times, cue in _shown(corpus, results):
        voice = f"<v {html.escape(cue[0].speaker, quote=False)}>" if cue[0].speaker else ""
        text = html.escape("\n".join(lines_of(cue)), quote=False)
        yield f"{times.replace(',', '.')}\n{voice}{text}\n\n"


def _shown(corpus: Corpus, results: Iterable[Result]) -> Iterator[tuple[str, list[TimedWord]]]:
    """A short cue stays up long enough to be read. Cues overlap only where speakers do."""
    found = cues([word for _, words in timed_words(corpus, results) for word in words])
    found.sort(key=lambda cue: cue[0].start)
    free = 0
    for cue, following in zip(found, [*found[1:], None], strict=False):
        until = max(cue[-1].end, cue[0].start + _SHORTEST_CUE)
        is_talked_over = bool(
            following
            and following[0].speaker != cue[0].speaker
            and following[0].start < cue[-1].end - _SHORTEST_CUE / 2
        )
        until = min(until, following[0].start) if following and not is_talked_over else until
        start = max(round(1000 * cue[0].start), free)
        end = max(round(1000 * until), start + 1)
        free = start if is_talked_over else end
        yield " --> ".join(map(SubripFormat.ms_to_timestamp, (start, end))), cue
