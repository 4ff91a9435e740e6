"""What every reader produces, and every method consumes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol


class Timing(NamedTuple):
    """What a recogniser says about one word. Times are in seconds."""

    start: float
    duration: float
    confidence: float | None = None


class Hypothesis(NamedTuple):
    """One system's text for one segment. Blank text means that the system abstains."""

    system: str
    text: str
    share: float = 1.0
    """Its part of the system's vote. An n-best list is several hypotheses, best first."""
    timings: tuple[Timing, ...] = ()
    """One for each item of ``text.split()``, or none."""
    links: Sequence[Sequence[int]] = ()
    """For each item of ``text.split()``, the source words that it is aligned with; or none."""
    score: float = float("nan")
    """A user's, of any scale. Higher is better."""


class Speakers(NamedTuple):
    """Who spoke each of one engine's words, according to that engine."""

    system: str
    words: Sequence[str]
    names: Sequence[str]


class Segment(NamedTuple):
    id: str
    """The input's own id, or else the line number, from 1."""
    hypotheses: tuple[Hypothesis, ...]
    references: tuple[str, ...] = ()
    source: str | None = None
    speakers: tuple[Speakers, ...] = ()


class Segments(Protocol):
    """Segments that can be counted and read more than once, in memory or from disk."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Segment]: ...
