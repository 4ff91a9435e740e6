"""Cut recordings whose times are rough or missing, where the engines wrote the same words."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise

from fstcomb.formats.transcripts.spoken import Spoken, ends_sentence
from fstcomb.text.matching import bare, shared_runs

_CONTEXT = 2  # Words that all engines must share on each side of a cut.
_SHORTEST, _LONG = 30, 120  # Words before a cut at a sentence's end, and before one elsewhere.
_DRIFT = 15.0  # Seconds. Whisper's segments last up to 30, and their words' times are estimates.
_ASTRAY = 0.75  # Seconds between two words, beyond which the vote keeps them apart.
_NUMBER = re.compile(
    r".*[\d$€£¥%].*|[B-HJ-Z]\.?|(?i:(zero|oh|one|two|three|four|five|six|seven|eight|nine|ten|eleven"
    r"|twelve|(thir|four|fif|six|seven|eigh|nine)teen|(twen|thir|for|fif|six|seven|eigh|nine)ty"
    r"|hundred|thousand|[mb]illion|trillion|point|percent|dollars?|cents?)(\W.*)?)"
)


def is_near_number(words: Iterable[str]) -> bool:
    """Tell whether any of these may be part of a number, or a spelled letter."""
    return any(map(_NUMBER.fullmatch, words))


def punctuates(words: Sequence[Spoken]) -> bool:
    return any(ends_sentence(word.text) for word in words)


def agreed_stretches(engines: Sequence[list[Spoken]]) -> list[list[list[Spoken]]]:
    """Return each stretch as each engine's words."""
    timed = [words for words in engines if words and words[0].is_timed]
    rivals = sorted(timed or filter(None, engines), key=len)
    pivot = rivals[len(rivals) // 2] if rivals else []
    links = [_links(pivot, words) for words in engines]
    punctuated = list(map(punctuates, engines))
    cuts, last = [[0] * len(engines)], 0
    for gap in range(_SHORTEST, len(pivot) - _SHORTEST):
        if gap - last < _SHORTEST:
            continue
        found = [_gap(words, own, pivot, gap) for words, own in zip(engines, links, strict=True)]
        places = [place for place in found if place is not None]
        if len(places) < len(engines) or any(map(int.__lt__, places, cuts[-1])):
            continue
        heard = zip(engines, places, links, punctuated, strict=True)
        ends = {ends_sentence(w[at - 1].text) for w, at, own, p in heard if p and gap in own}
        is_plain = not is_near_number(word.text for word in pivot[gap - _CONTEXT : gap + _CONTEXT])
        # A sentence that starts in lower case needs its full stop in sight, to get its capital.
        firsts = (
            w[at].text
            for w, at, p in zip(engines, places, punctuated, strict=True)
            if p and at < len(w)
        )
        is_end = ends == {True} and not any(first[:1].islower() for first in firsts)
        if is_end or (True not in ends and is_plain and gap - last >= _LONG):
            cuts.append(places)
            last = gap
    return [
        [words[start:end] for words, start, end in zip(engines, *bounds, strict=True)]
        for bounds in pairwise([*cuts, list(map(len, engines))])
    ]


def _links(pivot: list[Spoken], words: list[Spoken]) -> dict[int, int]:
    """Link the gaps that lie well inside runs of shared words, at about the same time."""
    times, own = ([word.timing.start for word in side] for side in (pivot, words))
    return {
        first + step: second + step
        for first, second, size in shared_runs(_keys(pivot), _keys(words))
        for step in range(_CONTEXT, size - _CONTEXT + 1)
        if not abs(times[first + step] - own[second + step]) > _DRIFT
    }


def _gap(words: list[Spoken], links: dict[int, int], pivot: list[Spoken], gap: int) -> int | None:
    """Find the pivot's gap in an engine: by its words or, where it is long silent, by time."""
    if gap in links or not words:
        return links.get(gap, 0)
    if not words[0].is_timed:
        return None
    time = pivot[gap].start
    at = bisect_left(words, time, key=lambda word: word.start)
    is_silent = all(abs(word.start - time) > _DRIFT for word in words[max(at - 1, 0) : at + 1])
    return at if is_silent else None


def keep_time(engines: Sequence[list[Spoken]]) -> list[bool]:
    """Tell whose word times the vote can rely on: not those that put shared words elsewhere."""
    timed = [n for n, words in enumerate(engines) if words and all(w.is_exact for w in words)]
    keys = {n: _keys(engines[n]) for n in timed}
    clashes: dict[int, set[int]] = {n: set() for n in timed}
    for one, other in ((n, m) for n in timed for m in timed if n < m):
        for first, second, size in shared_runs(keys[one], keys[other]):
            pairs = zip(engines[one][first:], engines[other][second : second + size], strict=False)
            if size > _CONTEXT and any(
                max(a.start - b.end, b.start - a.end) > _ASTRAY for a, b in pairs
            ):
                clashes[one].add(other)
                clashes[other].add(one)
    while any(clashes.values()):
        worst = max(reversed(clashes), key=lambda n: len(clashes[n]))
        clashes = {n: others - {worst} for n, others in clashes.items() if n != worst}
    return [n in clashes for n in range(len(engines))]


def _keys(words: Sequence[Spoken]) -> list[str]:
    return [bare(word.text) for word in words]
