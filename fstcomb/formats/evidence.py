"""Check a reading against the texts: systems that were given the same input resemble each other."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from statistics import fmean

from fstcomb.errors import listed, warn
from fstcomb.formats.likeness import overlap
from fstcomb.text.segments import Segment

_SEGMENTS, _PEERS, _SYSTEMS = 20, 5, 60
_ENOUGH = 60
"""How many runs of letters it takes to judge a system. Two short answers may well differ."""
_STRANGE = 0.12


def warn_of_silence(segments: Iterable[Segment]) -> None:
    if not any(each.text.strip() for segment in segments for each in segment.hypotheses):
        warn("every system's text is empty, and so is every result; check the files and columns")


def warn_of_strangers(segments: Iterable[Segment]) -> None:
    """Look at the first segments, for systems that are like no other and sources that differ."""
    nearest: dict[str, list[float]] = defaultdict(list)
    sizes: dict[str, int] = defaultdict(int)
    for segment in islice(segments, _SEGMENTS):
        said = {h.system: _runs(h.text) for h in segment.hypotheses[:_SYSTEMS] if h.text.strip()}
        unsure = [system for system in said if sum(nearest.get(system, ())) < _STRANGE * _SEGMENTS]
        if len(said) > 1 and not unsure:
            break
        for system, own in ((system, said[system]) for system in unsure if len(said) > 1):
            peers = [runs for other, runs in said.items() if other != system]
            step = max(1, len(peers) // _PEERS)
            nearest[system].append(max(overlap(own, peer) for peer in peers[::step]))
            sizes[system] += len(own)
    strangers = [system for system, found in nearest.items() if fmean(found) < _STRANGE]
    if len(strangers) == len(nearest) and sum(sizes.values()) > 2 * _ENOUGH:
        warn(
            f"the systems ({listed(strangers)}) share next to nothing, so they may not be rival "
            "texts of the same segments; check the files, their order and --format"
        )
    elif strangers := [system for system in strangers if sizes[system] > 2 * _ENOUGH]:
        warn(
            f"next to nothing in {listed(strangers)} is like the other systems; "
            "check that it is a system's output, for the same segments"
        )


def _runs(text: str) -> frozenset[str]:
    """Return runs of four letters or, in scripts that say more with a letter, of two letters."""
    text = " ".join(text[:300].lower().split())
    size = 2 if len(text.encode(errors="replace")) > 2 * len(text) else 4
    return frozenset(text[at : at + size] for at in range(max(1, len(text) - size + 1)))
