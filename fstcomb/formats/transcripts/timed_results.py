"""Results as whole words with times, for the formats that need them."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus, Stretch
from fstcomb.text.matching import bare, spans_in
from fstcomb.text.results import Result

# Chinese and Japanese may break after any character, but not before a mark.
_WIDE = "\u3040-\u30ff\u3400-\u9fff"
_PIECE = re.compile(rf"(\s*)([{_WIDE}][^\w\s]*|[^\s{_WIDE}]+)")
_WORD = re.compile(r"(\s*)(\S+)")
_ASTRAY = 0.5  # Seconds.


class TimedWord(NamedTuple):
    space: str
    text: str
    start: float
    end: float
    confidence: float | None
    speaker: str


def timed_words(
    corpus: Corpus, results: Iterable[Result], *, whole: bool = False
) -> Iterator[tuple[Stretch, list[TimedWord]]]:
    """Yield each track's first stretch, and its words. ``whole`` splits them only at spaces."""

    def place(result: Result) -> Stretch:
        found = corpus.places.get(result.id)
        if not isinstance(found, Stretch) or (result.text.strip() and not found.clock):
            raise InputError(
                f"no engine gave times for {result.id!r}\nChoose another format with --to."
            )
        return found

    for _, group in groupby(results, lambda r: (place(r).recording, place(r).channel)):
        words: list[TimedWord] = []
        for result in (own := list(group)):
            for word in _timed(result, place(result), _WORD if whole else _PIECE):
                last = words[-1] if words else word
                speaker = word.speaker or last.speaker
                # Starts stay in order, but for utterances that overlap, which CTM cannot show.
                may_overlap = speaker != last.speaker and not (
                    whole or place(result).clock[0].is_exact
                )
                start = word.start if may_overlap else max(word.start, last.start)
                words.append(word._replace(start=start, end=max(start, word.end), speaker=speaker))
        yield place(own[0]), words


def _timed(result: Result, place: Stretch, pattern: re.Pattern[str]) -> list[TimedWord]:
    """Put together the tokens that have no space between them."""
    owners = [word for word in result.words for _ in "".join(word.text.split())]
    pieces = pattern.findall(" " + result.text)
    words = []
    for (space, text), end in zip(pieces, accumulate(len(t) for _, t in pieces), strict=True):
        tokens = owners[end - len(text) : end]
        # A mark may have the time of the same mark elsewhere.
        said = [token for token in tokens if bare(token.text)] or tokens
        spans = [(t.start, t.start + (t.duration or 0)) for t in said if t.start is not None]
        words.append(
            TimedWord(
                " " if space else "",
                text,
                min((start for start, _ in spans), default=math.nan),
                max((end for _, end in spans), default=math.nan),
                min((token.confidence for token in tokens), default=result.confidence),
                (tokens[0].speaker or "") if tokens else "",
            )
        )
    starts = [word.start for word in words if not math.isnan(word.start)]
    is_muddled = any(later < earlier - _ASTRAY for earlier, later in pairwise(starts))
    return _filled(words, place, is_muddled) if is_muddled or len(starts) < len(words) else words


def _filled(words: list[TimedWord], place: Stretch, is_muddled: bool) -> list[TimedWord]:
    """Read the missing times off the stretch's clock, but keep them between the known ones.

    Times are muddled where a word got that of another place at which it was said.
    """
    clock = place.clock

    def time(position: float, index: int) -> float:
        index = min(max(index, 0), len(clock) - 1)
        return clock[index].start + clock[index].timing.duration * (position - index)

    spans = spans_in([word.text for word in clock], [word.text for word in words])
    for at, (first, last) in enumerate(spans):
        # Digits have no letters in common with their words, and take all between their neighbours.
        if any(map(str.isdigit, words[at].text)):
            before = math.ceil(spans[at - 1][1]) if at else first
            after = int(spans[at + 1][0]) if at + 1 < len(spans) else len(clock)
            spans[at] = min(first, before), max(last, after)
    read = [(time(first, int(first)), time(last, math.ceil(last) - 1)) for first, last in spans]
    is_known = [
        abs(word.start - start) <= (_ASTRAY if is_muddled else math.inf)
        for word, (start, _) in zip(words, read, strict=True)
    ]
    filled: list[TimedWord] = []
    for known, run in groupby(range(len(words)), is_known.__getitem__):
        own = list(run)
        floor = filled[-1].end if filled else 0
        ceiling = words[own[-1] + 1].start if own[-1] + 1 < len(words) else math.inf
        step = max(ceiling - floor, 0) / len(own)
        for number, at in enumerate(own):
            start, end = (min(max(value, floor), ceiling) for value in read[at])
            if own[0] and step <= _ASTRAY:  # A short gap is shared evenly.
                start = min(floor, ceiling) + number * step
                end = start + step
            filled.append(words[at] if known else words[at]._replace(start=start, end=end))
    return filled
