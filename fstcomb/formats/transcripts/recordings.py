"""Several engines' transcripts of the same recordings, as one corpus of stretches of speech."""

import bisect
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fstcomb.formats.corpus import Corpus, Stretch
from fstcomb.formats.transcripts.ctm import UNSCORED
from fstcomb.formats.transcripts.pauses import Span, dealt, kept_together, spoken_spans
from fstcomb.formats.transcripts.seams import agreed_stretches, keep_time
from fstcomb.formats.transcripts.spoken import Spoken, in_order, words_of
from fstcomb.formats.transcripts.tracks import Transcript, tracks_in_order
from fstcomb.text.alternatives import with_alternatives
from fstcomb.text.matching import bare, shared_runs
from fstcomb.text.segments import Hypothesis, Segment, Speakers

_NIST = ("ctm", "stm")
_BY_UTTERANCE = ("stm", "seglst", "nemo")


class _Cut(NamedTuple):
    said: Sequence[list[Spoken]]
    """Each system's words, and then each reference's words or utterances."""
    spans: Sequence[Span] = ()
    is_utterance: bool = False


def timed_corpus(
    systems: Sequence[Transcript],
    references: Sequence[Transcript],
    *,
    cut: bool,
    speakers_from: str | None = None,
) -> Corpus:
    """Return a segment for each stretch of speech or, without ``cut``, for each track."""
    keys = tracks_in_order(systems, references)
    channels = Counter(recording for recording, _ in keys)
    is_ctm = all(system.format == "ctm" for system in systems)
    segments, places = [], {}
    for key in keys:
        track = key[0] if channels[key[0]] == 1 else "-".join(key)
        diarised = _diarised(systems, key, speakers_from)
        cuts = list(_cuts(systems, references, key, cut=cut))
        for number, (said, spans, is_utterance) in enumerate(cuts, 1):
            words = said[: len(systems)]
            clock = _clock(words)
            spans = spans or [(clock[0].start, clock[-1].end) if clock else (0, 0)]
            id = track if len(cuts) == 1 else _id(track, spans) if clock else f"{track}-{number}"
            while id in places:
                id += "+"
            kept = [True] * len(words) if is_ctm else keep_time(words)
            hypotheses = map(_hypothesis, systems, words, kept)
            truths = map(_reference, references, said[len(systems) :])
            speakers = tuple(_speakers(systems[n], words[n]) for n in diarised)
            segments.append(Segment(id, tuple(hypotheses), tuple(truths), speakers=speakers))
            # Each record of a manifest is a piece of audio by itself, and gets its own line.
            line = id if is_utterance and systems[0].format == "nemo" else track
            places[id] = Stretch(line, *key, tuple(spans), clock)
    return Corpus(
        segments=segments,
        systems=tuple(system.system for system in systems),
        format=next((s.format for s in systems if s.format != "text"), "text"),
        has_ids=any(system.names_recordings for system in systems),
        places=places,
    )


def at_every_pause(corpus: Corpus) -> Corpus:
    """Undo ``kept_together``, for the checkpoints of versions that did not have it."""
    segments, places = [], {}
    for segment in corpus:
        place = corpus.places[segment.id]
        assert isinstance(place, Stretch)
        if len(place.spans) == 1:
            segments.append(segment)
            places[segment.id] = place
            continue
        said = [list(map(Spoken, h.text.split(), h.timings)) for h in segment.hypotheses]
        for span, *own in zip(place.spans, *(dealt(w, place.spans) for w in said), strict=True):
            hypotheses = (
                Hypothesis(h.system, _text(words), timings=tuple(word.timing for word in words))
                for h, words in zip(segment.hypotheses, own, strict=True)
            )
            segments.append(Segment(_id(place.track, [span]), tuple(hypotheses)))
            places[segments[-1].id] = place._replace(spans=(span,), clock=max(own, key=len))
    return replace(corpus, segments=segments, places=places)


def _cuts(
    systems: Sequence[Transcript], references: Sequence[Transcript], key: tuple[str, str], cut: bool
) -> Iterator[_Cut]:
    formats = {transcript.format for transcript in (*systems, *references)}
    items = [list(transcript.tracks.get(key, [])) for transcript in (*systems, *references)]
    for own, system in zip(items, systems, strict=False):
        if system.format == "stm":  # A system says the first of its alternatives.
            own[:] = [item._replace(text=_first_reading(item.text)) for item in own]
    truths = [[i for i in own if i.text.lower() != UNSCORED] for own in items[len(systems) :]]
    ignored = [i for own in items[len(systems) :] for i in own if i.text.lower() == UNSCORED]
    words = [_outside(words_of(own), in_order(ignored)) for own in items[: len(systems)]]
    times = {tuple((round(i.start, 2), round(i.end, 2)) for i in own) for own in items if own}
    is_timed = all(own[0].is_timed for own in items if own)
    if cut and formats <= {*_NIST} and all(system.format == "ctm" for system in systems):
        groups = kept_together(spoken_spans(words + truths), words)
        spans = [(group[0][0], group[-1][1]) for group in groups]
        said = zip(*(dealt(own, spans) for own in words + truths), strict=True)
        yield from map(_Cut, said, groups)
    elif cut and formats <= {*_BY_UTTERANCE} and len(times) == 1 and is_timed and not ignored:
        for at, span in enumerate(times.pop()):
            heard = [words_of(i[at : at + 1]) for i in items[: len(systems)]]
            yield _Cut(heard + [i[at : at + 1] for i in truths], [span], is_utterance=True)
    elif cut and not references and {s.format for s in systems if s.is_timed} != {"ctm"}:
        yield from map(_Cut, agreed_stretches(words))
    else:
        yield _Cut(words + truths)


def _first_reading(text: str) -> str:
    return "" if text.lower() == UNSCORED else str(with_alternatives(text))


def _outside(words: list[Spoken], ignored: list[Spoken]) -> list[Spoken]:
    def is_scored(word: Spoken) -> bool:
        middle = word.start + word.timing.duration / 2
        before = bisect.bisect_right(ignored, middle, key=lambda item: item.start)
        return not before or not middle < ignored[before - 1].end

    return list(filter(is_scored, words)) if ignored else words


def _id(track: str, spans: Sequence[Span]) -> str:
    """Name a stretch by its start, and also by its end if it runs across a pause."""
    times = [spans[0][0], spans[-1][1]][: len(spans)]
    return track + "".join(f"-{round(time * 100):07d}" for time in times)


def _clock(heard: Sequence[list[Spoken]]) -> list[Spoken]:
    """Take the fullest of exact times. Guessed ones are off by any words that will be outvoted."""
    timed = sorted((words for words in heard if words and words[0].is_timed), key=len, reverse=True)
    exact, guessed = ([w for w in timed if w[0].is_exact == kind] for kind in (True, False))
    usual = guessed[(len(guessed) - 1) // 2] if guessed else []
    return _patched(exact[0], usual) if exact else usual


def _patched(clock: list[Spoken], guessed: list[Spoken]) -> list[Spoken]:
    """Add the passages that the clock's engine missed, where they fit between its words."""
    runs = shared_runs(*([bare(word.text) for word in own] for own in (clock, guessed)))
    patched: list[Spoken] = []
    done = seen = 0
    for start, other, size in [*runs, (len(clock), len(guessed), 0)]:
        patched += clock[done:start]
        if other - seen > start - done + 2:
            floor = patched[-1].end if patched else 0
            ceiling = clock[start].start if size else math.inf
            patched += (word for word in guessed[seen:other] if floor <= word.start < ceiling)
        patched += clock[start : start + size]
        done, seen = start + size, other + size
    return patched


def _hypothesis(system: Transcript, words: list[Spoken], timed: bool) -> Hypothesis:
    return Hypothesis(
        system.system, _text(words), timings=tuple(word.timing for word in words) if timed else ()
    )


def _diarised(systems: Sequence[Transcript], key: tuple[str, str], named: str | None) -> list[int]:
    """Return the engines that may name the speakers. Some call everyone by one name."""
    counts = {
        number: min(len({item.speaker for item in system.tracks.get(key, ())} - {""}), 2)
        for number, system in enumerate(systems)
        if named in (None, system.system)
    }
    return [number for number, count in counts.items() if 0 < count == max(counts.values())]


def _speakers(system: Transcript, words: list[Spoken]) -> Speakers:
    return Speakers(system.system, [word.text for word in words], [word.speaker for word in words])


def _reference(reference: Transcript, items: list[Spoken]) -> str:
    return with_alternatives(_text(items)) if reference.format in _NIST else _text(items)


def _text(items: list[Spoken]) -> str:
    return " ".join(item.text for item in items if item.text)
