"""NIST's timed transcripts: CTM has a line for each word, and STM one for each utterance."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fstcomb.formats.corpus import Corpus, Stretch
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result, Word
from fstcomb.text.segments import Timing

UNSCORED = "ignore_time_segment_in_scoring"
_ALTERNATION = re.compile(r"\{([^{}/]*)/[^{}]*\}")


class Spoken(NamedTuple):
    """A word, or an STM file's utterance."""

    text: str
    timing: Timing

    @property
    def end(self) -> float:
        return self.timing.start + self.timing.duration


Tracks = dict[tuple[str, str], list[Spoken]]
"""By recording and channel."""


def read_ctm(file: TextFile) -> Tracks:
    tracks: Tracks = {}
    first_alternative = True
    for number, fields in _records(file):
        if len(fields) > 4 and fields[4].upper() in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
            first_alternative = fields[4].upper() != "<ALT>"
            continue
        try:
            recording, channel, start, duration, word, *rest = fields
            timing = Timing(_seconds(start), _seconds(duration), _confidence(*rest[:1]))
        except ValueError:
            raise file.error(
                number,
                "this is not a line of CTM",
                "Give the recording, channel, start, duration, one word and, if you like, "
                "its confidence: 'talk1 A 0.50 0.25 hello 0.9'.",
            ) from None
        words = tracks.setdefault((recording, channel), [])
        if first_alternative and word != "@":  # SCTK's mark for no word.
            words += (Spoken(piece, timing) for piece in word.split())
    return tracks


def read_stm(file: TextFile) -> Tracks:
    tracks: Tracks = {}
    for number, fields in _records(file):
        try:
            recording, channel, _, start, end, *words = fields
            timing = Timing(_seconds(start), _seconds(str(float(end) - float(start))))
        except ValueError:
            raise file.error(
                number,
                "this is not a line of STM",
                "Give the recording, channel, speaker, start, end and words: "
                "'talk1 A ann 0.5 2.1 hello there'.",
            ) from None
        labelled = words and re.fullmatch("<.*>", words[0])
        words = _ALTERNATION.sub(r"\1", " ".join(words[1:] if labelled else words)).split()
        text = " ".join(word for word in words if word != "@")
        tracks.setdefault((recording, channel), []).append(Spoken(text, timing))
    return tracks


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    for segment, result in zip(corpus, results, strict=True):
        place = corpus.places[result.id]
        assert isinstance(place, Stretch)
        words = list(_whole_words(result))
        if all(word.start is None for word in words):
            same = (h.timings for h in segment.hypotheses if h.text.split() == result.text.split())
            timings = next(same, ())
            if len(timings) == len(words):
                words = [
                    w._replace(start=t[0], end=t[0] + t[1])
                    for w, t in zip(words, timings, strict=True)
                ]
        for word, start, end in _timed(words, place):
            confidence = "" if word.confidence is None else f" {word.confidence:.4f}"
            times = f"{start:.3f} {end - start:.3f}"
            yield f"{place.recording} {place.channel} {times} {word.text}{confidence}\n"


class _WholeWord(NamedTuple):
    text: str
    confidence: float | None
    start: float | None = None
    end: float | None = None


def _whole_words(result: Result) -> Iterator[_WholeWord]:
    """Put together the tokens that have no space between them."""
    if not result.words:
        yield from (_WholeWord(text, result.confidence) for text in result.text.split())
    groups: list[list[Word]] = []
    for word in result.words:
        if word.space or not groups:
            groups.append([])
        groups[-1].append(word)
    for group in groups:
        spans = [(w.start, w.start + (w.duration or 0)) for w in group if w.start is not None]
        start = min((start for start, _ in spans), default=None)
        end = max((end for _, end in spans), default=None)
        for text in "".join(word.text for word in group).split():
            yield _WholeWord(text, min(word.confidence for word in group), start, end)


def _timed(words: list[_WholeWord], place: Stretch) -> Iterator[tuple[_WholeWord, float, float]]:
    """Keep starts in order, as sclite constraints, and share gaps among words that have no time."""
    start = end = place.start
    known = [(position, w.start) for position, w in enumerate(words) if w.start is not None]
    ahead = [(len(words), place.end), *reversed(known)]
    for position, word in enumerate(words):
        if word.start is None or word.end is None:
            next_position, next_start = ahead[-1]
            start = max(start, min(end, next_start))
            end = start + max(next_start - start, 0) / (next_position - position)
        else:
            ahead.pop()
            start = max(start, word.start)
            end = max(start, word.end)
        yield word, start, end


def _records(file: TextFile) -> Iterator[tuple[int, list[str]]]:
    for number, line in file.numbered():
        if not line.lstrip().startswith(";;"):
            yield number, re.split("[ \t]+", line.strip(" \t"))


def _seconds(field: str) -> float:
    if not 0 <= float(field) < 1e12:
        raise ValueError
    return float(field)


def _confidence(field: str = "NA") -> float | None:
    """Recognisers write NA, or a number that is no probability, where they have none."""
    value = math.nan if field.strip("<>").upper() in ("NA", "-") else float(field)
    return min(value, 1.0) if 0 <= value <= 1.01 else None
