"""Cut timed transcripts, which have no segments, at the pauses that they all share."""

import bisect
from collections import Counter
from collections.abc import Mapping, Sequence

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Stretch
from fstcomb.formats.transcripts.ctm import UNSCORED, Spoken, Tracks
from fstcomb.text.segments import Hypothesis, Segment

SHORTEST_PAUSE = 0.3
_MOST_JOINED_WORDS = 300


def timed_corpus(
    systems: Mapping[str, Tracks], references: Mapping[str, Tracks], *, cut: bool
) -> Corpus:
    """Return a segment for each stretch of speech or, without ``cut``, for each track."""
    keys = _tracks_in_order(systems, references)
    channels = Counter(recording for recording, _ in keys)
    segments, places = [], {}
    for key in keys:
        track = key[0] if channels[key[0]] == 1 else "-".join(key)
        scored = _scored(
            [sorted(tracks.get(key, []), key=_start) for tracks in systems.values()],
            [sorted(tracks[key], key=_start) for tracks in references.values()],
        )
        spans = _spans([item for items in scored for item in items], cut)
        spans = _without_lone_words(spans, list(filter(None, scored)))
        stretches = zip(spans, *(_dealt(items, spans) for items in scored), strict=True)
        for (start, end), *said in stretches:
            id = track if len(spans) == 1 else f"{track}-{round(start * 100):07d}"
            while id in places:
                id += "+"
            hypotheses = tuple(
                Hypothesis(name, _text(words), timings=tuple(word.timing for word in words))
                for name, words in zip(systems, said, strict=False)
            )
            segments.append(Segment(id, hypotheses, tuple(map(_text, said[len(systems) :]))))
            places[id] = Stretch(track, *key, start, end)
    names = tuple(systems)
    return Corpus(segments=segments, systems=names, format="ctm", has_ids=True, places=places)


def _tracks_in_order(
    systems: Mapping[str, Tracks], references: Mapping[str, Tracks]
) -> list[tuple[str, str]]:
    """Return the tracks in the order of a file that has them all, or else sorted, as sclite's."""
    files = [*references.values(), *systems.values()]
    every = {key for tracks in files for key in tracks}
    keys = next((list(tracks) for tracks in files if len(tracks) == len(every)), sorted(every))
    for name, tracks in [*references.items(), *systems.items()]:
        if not (missing := [key for key in keys if key not in tracks]):
            continue
        lack = f"{name} lacks {len(missing):,} of the {len(keys):,} recordings and channels"
        lack += f", such as {' '.join(missing[0])!r}"
        alone = tracks and not any(
            key in other for other in files if other is not tracks for key in tracks
        )
        if alone or tracks is references.get(name):
            raise InputError(
                f"{lack}; its own first is {' '.join(next(iter(tracks), ()))!r}\n"
                "Give each recording and channel the same name in every file."
            )
        warn(f"{lack}; it abstains there")
    return keys


def _scored(systems: list[list[Spoken]], references: list[list[Spoken]]) -> list[list[Spoken]]:
    """Leave out the times that the references say to ignore."""
    ignored = [item for items in references for item in items if item.text.lower() == UNSCORED]
    if not ignored:
        return systems + references
    ignored.sort(key=_start)

    def is_scored(item: Spoken) -> bool:
        middle = item.timing.start + item.timing.duration / 2
        before = bisect.bisect_right(ignored, middle, key=_start)
        return not before or middle >= ignored[before - 1].end

    return [list(filter(is_scored, items)) for items in systems] + [
        [item for item in items if item.text.lower() != UNSCORED] for items in references
    ]


def _spans(items: list[Spoken], cut: bool) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    for item in sorted(items, key=_start):
        if not spans or (cut and round(_start(item) - spans[-1][1], 6) >= SHORTEST_PAUSE):
            spans.append((_start(item), item.end))
        else:
            spans[-1] = (spans[-1][0], max(spans[-1][1], item.end))
    return spans or [(0.0, 0.0)]


def _without_lone_words(
    spans: list[tuple[float, float]], files: list[list[Spoken]]
) -> list[tuple[float, float]]:
    """Join a stretch in which some file has no word to its neighbour.

    An empty hypothesis abstains, so on its own a noise that one system took for a word would win.
    """
    heard = zip(*(_dealt(items, spans) for items in files), strict=True)
    joined: list[tuple[float, float]] = []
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


def _dealt(items: list[Spoken], spans: Sequence[tuple[float, float]]) -> list[list[Spoken]]:
    dealt: list[list[Spoken]] = [[] for _ in spans]
    for item in items:
        dealt[bisect.bisect_right(spans, _start(item), key=lambda span: span[0]) - 1].append(item)
    return dealt


def _start(item: Spoken) -> float:
    return item.timing.start


def _text(items: list[Spoken]) -> str:
    return " ".join(item.text for item in items if item.text)
