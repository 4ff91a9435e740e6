"""What the reader of a recording returns, and the steps that such readers share."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from fstcomb.text.matching import closeness, spans_in
from fstcomb.text.segments import Timing

UNNAMED = ("", "")
"""The track of a file that names neither its recording nor its channel."""
UNTIMED = Timing(math.nan, math.nan)
_TURN_PAUSE = 0.5
_SENTENCE_END = re.compile(r"""[.!?…。！？؟।]["'”’»)\]]*$""")
_TITLE = re.compile(r"(Mrs?|Ms|Dr|Prof|St|vs|[A-Z](\.[A-Z])*)\.")


class Spoken(NamedTuple):
    """A word or an utterance."""

    text: str
    timing: Timing = UNTIMED
    speaker: str = ""
    is_exact: bool = False
    """Whether it is one word, and the engine timed it."""

    @property
    def start(self) -> float:
        return self.timing.start

    @property
    def end(self) -> float:
        return self.timing.start + self.timing.duration

    @property
    def is_timed(self) -> bool:
        return not math.isnan(self.timing.start)


Tracks = dict[tuple[str, str], list[Spoken]]
"""By recording and channel."""


def spoken(text: str, start: Any, end: Any, speaker: Any = None, confidence: Any = None) -> Spoken:
    """Take fields as a file has them: as numbers, as text, or missing. Raise ValueError if bad."""
    text = " ".join(text.split()).encode().decode()  # Half a character cannot be encoded.
    name = "" if speaker is None else " ".join(str(speaker).split()).encode().decode()
    if start in (None, ""):
        return Spoken(text, UNTIMED, name)
    start = seconds(start)
    duration = 0.0 if end in (None, "") else max(seconds(end) - start, 0.0)
    sure = None if confidence in (None, "") else probability(float(confidence))
    return Spoken(text, Timing(start, round(duration, 6), sure), name)


def seconds(field: Any) -> float:
    if not -1 < (value := float(field)) < 1e12:
        raise ValueError(f"{field} is no time")
    return max(value, 0.0)


def probability(value: float) -> float | None:
    """Recognisers write a number that is no probability where they have none."""
    return min(value, 1.0) if 0 <= value <= 1.01 else None


def exact(words: Iterable[Spoken]) -> list[Spoken]:
    """Take these as an engine's timed words. One without a time gets the gap that it stands in."""
    found = [word for word in words if word.text]
    known = [at for at, word in enumerate(found) if word.is_timed]
    if not known:
        return found
    for before, after in pairwise([-1, *known, len(found)]):
        for at in range(before + 1, after):
            start = found[before].end if before >= 0 else found[after].start
            end = found[after].start if after < len(found) else start
            found[at] = found[at]._replace(timing=Timing(start, max(end - start, 0)))
    return [Spoken(text, w.timing, w.speaker, True) for w in found for text in w.text.split()]


def worded(utterance: Spoken, words: Iterable[Spoken]) -> list[Spoken]:
    """Return the utterance's own text, which has the punctuation, with these words' times."""
    timed, texts = exact(words), utterance.text.split()
    given = [word.text for word in timed]
    if given == texts and not utterance.speaker:
        return timed
    if not timed or closeness(given, texts) < 0.8:
        return [utterance] if texts else timed
    found = []
    for text, (start, end) in zip(texts, spans_in(given, texts), strict=True):
        first = timed[min(int(start), len(timed) - 1)]
        last = timed[max(math.ceil(end) - 1, 0)]
        timing = first.timing._replace(duration=round(max(first.end, last.end) - first.start, 6))
        # Where a script has no spaces, the item is a phrase, and its time says little of a word.
        is_exact = first.is_exact and end - start < 5
        found.append(Spoken(text, timing, first.speaker or utterance.speaker, is_exact))
    return found


def words_of(items: Iterable[Spoken]) -> list[Spoken]:
    """Split utterances, and share each one's time among its words by their lengths."""
    words = []
    for item in items:
        if item.is_exact:
            words.append(item)
            continue
        texts = item.text.split()
        pace = item.timing.duration / (len(item.text) + 1)
        for text, before in zip(texts, accumulate([0, *(len(t) + 1 for t in texts)]), strict=False):
            timing = Timing(item.start + before * pace, (len(text) + 1) * pace)
            words.append(Spoken(text, timing, item.speaker))
    return words


def in_order(items: list[Spoken]) -> list[Spoken]:
    is_timed = all(item.is_timed for item in items)
    return sorted(items, key=lambda item: item.start) if is_timed else items


def mixed_down(channels: Sequence[tuple[str, list[Spoken]]]) -> Tracks:
    """Interleave the channels turn by turn, each as a speaker, as other engines heard them."""
    if len(channels) < 2:
        return {UNNAMED: [item for _, items in channels for item in items]}
    turns: list[list[Spoken]] = []
    for name, items in channels:
        for before, item in pairwise([None, *items]):
            assert item
            if not before or item.start - before.end > _TURN_PAUSE:
                turns.append([])
            turns[-1].append(item._replace(speaker=item.speaker or name))
    if all(turn[0].is_timed for turn in turns):
        turns.sort(key=lambda turn: turn[0].start)
    return {UNNAMED: [item for turn in turns for item in turn]}


def ends_sentence(word: str) -> bool:
    return bool(_SENTENCE_END.search(word)) and not _TITLE.fullmatch(word)
