"""Group timed words into cues that can be read: short, of one speaker, and ending with a phrase."""

import unicodedata
from collections.abc import Sequence
from itertools import accumulate, pairwise

from fstcomb.formats.transcripts.spoken import ends_sentence
from fstcomb.formats.transcripts.timed_results import TimedWord

LINE_WIDTH, LONGEST_CUE = 42, 7.0
_LONG_PAUSE, _GLANCE = 1.5, 1.0

Cue = list[TimedWord]


def cues(words: Cue, width: int = 2 * LINE_WIDTH, seconds: float = LONGEST_CUE) -> list[Cue]:
    """Cut at each new speaker, long pause and sentence end, and then halve what is too long."""
    sentences: list[Cue] = [words[:1]] if words else []
    for last, word in pairwise(words):
        is_over = ends_sentence(last.text) and word.start - sentences[-1][0].start >= _GLANCE
        if is_over or word.speaker != last.speaker or abs(word.start - last.end) >= _LONG_PAUSE:
            sentences.append([])
        sentences[-1].append(word)
    found, waiting = [], sentences[::-1]
    while waiting:
        cue = waiting.pop()
        fits = cue[-1].end - cue[0].start <= seconds and _width(text_of(cue)) <= width + 1
        if len(cue) == 1 or (fits and max(map(_width, lines_of(cue, width // 2))) <= width // 2):
            found.append(cue)
        else:
            at = _best_break(cue)
            waiting += [cue[at:], cue[:at]]
    return found


def text_of(words: Sequence[TimedWord]) -> str:
    return "".join(word.space + word.text for word in words).lstrip()


def lines_of(cue: Cue, width: int = LINE_WIDTH) -> list[str]:
    if len(cue) == 1 or _width(text_of(cue)) <= width:
        return [text_of(cue)]
    at = _best_break(cue, width)
    return [text_of(cue[:at]), text_of(cue[at:])]


def _best_break(words: Cue, width: float = float("inf")) -> int:
    """Prefer the middle, a mark and a pause, and keep a short word or a figure with the next."""
    ends = list(accumulate(_width(word.space + word.text) for word in words))

    def merit(at: int) -> tuple[bool, float]:
        last, longer = words[at - 1], max(ends[at - 1], ends[-1] - ends[at - 1]) - 1
        is_marked = unicodedata.category(last.text[-1])[0] == "P" and last.text[-1] != "%"
        leans = not is_marked and (len(last.text) <= 3 or last.text[-1].isdigit())
        pause = min(max(words[at].start - last.end, 0), 0.6)
        bonus = 0.2 * is_marked + 0.1 * ends_sentence(last.text) + 0.3 * pause - 0.08 * leans
        return longer <= width, bonus - longer / ends[-1]

    return max(range(1, len(words)), key=merit)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)
