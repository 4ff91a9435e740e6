"""Cut recordings whose words all have times, at the pauses that every file shares."""

import bisect
from collections.abc import Sequence

from fstcomb.formats.transcripts.seams import is_near_number, punctuates
from fstcomb.formats.transcripts.spoken import Spoken, ends_sentence

SHORTEST_PAUSE = 0.3
_MOST_JOINED_WORDS = 300

Span = tuple[float, float]


def spoken_spans(files: Sequence[list[Spoken]]) -> list[Span]:
    """Return the stretches between pauses. An utterance is never cut."""
    spans: list[Span] = []
    for item in sorted((item for items in files for item in items), key=lambda item: item.start):
        if not spans or round(item.start - spans[-1][1], 6) >= SHORTEST_PAUSE:
            spans.append((item.start, item.end))
        else:
            spans[-1] = (spans[-1][0], max(spans[-1][1], item.end))
    return _without_lone_words(spans or [(0.0, 0.0)], list(filter(None, files)))


def _without_lone_words(spans: list[Span], files: list[list[Spoken]]) -> list[Span]:
    """Join a stretch in which some file has no word to its neighbour.

    An empty hypothesis abstains, so on its own a noise that one system took for a word would win.
    """
    heard = zip(*(dealt(items, spans) for items in files), strict=True)
    joined: list[Span] = []
    words, was_heard = 0, True
    for span, said in zip(spans, heard, strict=False):
        if joined and not (all(said) and was_heard) and words < _MOST_JOINED_WORDS:
            joined[-1] = (joined[-1][0], span[1])
        else:
            joined.append(span)
            words, was_heard = 0, False
        words += max(map(len, said))
        was_heard = was_heard or all(said)
    return joined or spans


def kept_together(spans: list[Span], systems: Sequence[list[Spoken]]) -> list[list[Span]]:
    """Group the spans that a number may run across, or a sentence that only some systems end."""
    punctuated = list(map(punctuates, systems))
    heard = list(zip(*(dealt(words, spans) for words in systems), strict=True))
    groups, words = [spans[:1]], 0
    for span, before, after in zip(spans[1:], heard, heard[1:], strict=False):
        words += max(map(len, before))
        ends = {
            ends_sentence(w[-1].text) for w, p in zip(before, punctuated, strict=True) if w and p
        }
        edges = [word.text for own in before for word in own[-1:]]
        edges += [word.text for own in after for word in own[:1]]
        is_disputed = len(ends) > 1 and words < _MOST_JOINED_WORDS
        if not is_disputed and (ends == {True} or not is_near_number(edges)):
            groups.append([])
            words = 0
        groups[-1].append(span)
    return groups


def dealt(items: Sequence[Spoken], spans: Sequence[Span]) -> list[list[Spoken]]:
    starts = [start for start, _ in spans]
    found: list[list[Spoken]] = [[] for _ in spans]
    for item in items:
        found[bisect.bisect_right(starts, item.start) - 1].append(item)
    return found
