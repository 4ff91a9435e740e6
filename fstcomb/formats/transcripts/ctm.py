"""NIST's timed transcripts: CTM has a line for each word, and STM one for each utterance."""

import math
import re
from collections.abc import Iterable, Iterator

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Request, Stretch
from fstcomb.formats.transcripts.cues import cues, text_of
from fstcomb.formats.transcripts.spoken import Spoken, Tracks, in_order, probability, seconds
from fstcomb.formats.transcripts.timed_results import timed_words
from fstcomb.text.alternatives import with_alternatives
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result
from fstcomb.text.segments import Timing

UNSCORED = "ignore_time_segment_in_scoring"
_MARKS = {"<ALT_BEGIN>": "{", "<ALT>": "/", "<ALT_END>": "}"}
_SLIGHT = 0.5  # Seconds by which a duration may be negative.


def read_ctm(file: TextFile, request: Request) -> Tracks:
    tracks: Tracks = {}
    choice: list[Spoken] = []
    depth, negative = 0, []
    for number, fields in _records(file):
        if len(fields) > 4 and (mark := _MARKS.get(fields[4].upper())):
            choice.append(Spoken(mark))
            depth += (mark == "{") - (mark == "}")
            if depth <= 0:
                tracks.setdefault((fields[0], fields[1]), []).extend(_chosen(choice, request))
                choice, depth = [], 0
            continue
        try:
            recording, channel, start, duration, word, *rest = fields
            timing = _timing(file, number, float(start), float(duration), _confidence(*rest[:1]))
        except InputError:
            raise
        except ValueError:
            raise file.error(
                number,
                "this is not a line of CTM",
                "Give the recording, channel, start, duration, one word and, if you like, "
                "its confidence: 'talk1 A 0.50 0.25 hello 0.9'.",
            ) from None
        negative += [number] * (float(duration) < 0)
        words = tracks.setdefault((recording, channel), [])
        if word != "@":  # SCTK's mark for no word.
            (choice if depth else words).extend(Spoken(w, timing, "", True) for w in word.split())
    if depth:
        raise file.error(number, "an <ALT_BEGIN> is still open", "Close it with <ALT_END>.")
    if negative:
        warn(f"{file.name}: negative durations, as in line {negative[0]}, are read as 0")
    return {key: in_order(words) for key, words in tracks.items()}


def _chosen(choice: list[Spoken], request: Request) -> list[Spoken]:
    """A system says its first alternative. A reference keeps them all, as one utterance."""
    words = [word for word in choice if word.is_timed]
    markup = " ".join(word.text for word in choice)
    if request.role == "system" or not words:
        rest = iter(words)
        firsts = with_alternatives(markup).split() if "/" in markup else [w.text for w in words]
        return [
            found for text in firsts if (found := next((w for w in rest if w.text == text), None))
        ]
    start = min(word.start for word in words)
    return [Spoken(markup, Timing(start, max(word.end for word in words) - start))]


def read_stm(file: TextFile, request: Request) -> Tracks:
    tracks: Tracks = {}
    for number, fields in _records(file):
        try:
            recording, channel, speaker, start, end, *words = fields
            timing = _timing(file, number, float(start), float(end) - float(start))
        except InputError:
            raise
        except ValueError:
            raise file.error(
                number,
                "this is not a line of STM",
                "Give the recording, channel, speaker, start, end and words: "
                "'talk1 A ann 0.5 2.1 hello there'.",
            ) from None
        labelled = words and re.fullmatch("<.*>", words[0])
        text = " ".join(word for word in (words[1:] if labelled else words) if word != "@")
        tracks.setdefault((recording, channel), []).append(Spoken(text, timing, speaker))
    return {key: in_order(items) for key, items in tracks.items()}


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    for place, words in timed_words(corpus, results, whole=True):
        for word in words:
            confidence = "" if word.confidence is None else f" {word.confidence:.4f}"
            times = f"{word.start:.3f} {word.end - word.start:.3f}"
            yield f"{_track(place)} {times} {word.text}{confidence}\n"


def write_stm(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    for place, words in timed_words(corpus, results):
        for cue in cues(words, width=400, seconds=30):
            text = text_of(cue)
            label = "<> " * text.startswith("<")  # Or its first word would be taken for one.
            times = f"{cue[0].start:.3f} {max(word.end for word in cue):.3f}"
            yield f"{_track(place)} {_field(cue[0].speaker or 'unknown')} {times} {label}{text}\n"


def _track(place: Stretch) -> str:
    return f"{_field(place.recording)} {place.channel or 1}"


def _field(name: str) -> str:
    return re.sub("[ \t\r\n]", "_", name)


def _records(file: TextFile) -> Iterator[tuple[int, list[str]]]:
    for number, line in file.numbered():
        if not line.lstrip().startswith(";;"):
            yield number, re.split("[ \t]+", line.strip(" \t"))


def _timing(
    file: TextFile, line: int, start: float, duration: float, confidence: float | None = None
) -> Timing:
    if duration <= -_SLIGHT:
        problem = f"this ends {-duration:g} seconds before it starts"
        raise file.error(line, problem, "Correct its times.")
    return Timing(seconds(start + min(duration, 0)), seconds(duration), confidence)


def _confidence(field: str = "NA") -> float | None:
    return probability(math.nan if field.strip("<>").upper() in ("NA", "-") else float(field))
