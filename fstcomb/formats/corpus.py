"""What readers return, and the options that steer them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from fstcomb.text.segments import Segment, Segments

if TYPE_CHECKING:
    from fstcomb.formats.transcripts.spoken import Spoken
    from fstcomb.text.files import TextFile

Role = Literal["system", "reference", "source"]
Attributes = tuple[tuple[str, str], ...]

OUR_SYSTEM = "fstcomb"
"""What a result is called in the formats that name their systems."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """A column is given by its name, or by its number from 1."""

    format: str | None = None
    encoding: str | None = None
    header: bool | None = None
    id_column: str | None = None
    system_column: str | None = None
    text_columns: tuple[str, ...] = ()
    reference_columns: tuple[str, ...] = ()
    source_column: str | None = None
    score_columns: tuple[str, ...] = ()
    speakers_from: str | None = None
    samples: int | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        single = (self.id_column, self.system_column, self.source_column)
        return (*filter(None, single), *self.text_columns, *self.reference_columns)


class Request(NamedTuple):
    """What a reader is told beside the file."""

    system: str
    """The name of the file's system, unless the file names its own."""
    role: Role = "system"
    options: ReadOptions = ReadOptions()
    known_ids: frozenset[str] = frozenset()
    """The ids in the run's other files, by which a column of ids can be told."""


class Document(NamedTuple):
    """A document of an SGML or XML test set."""

    id: str
    attributes: Attributes = ()
    test_set: str = ""
    collection: str = ""
    source_language: str = ""
    target_language: str = ""


class Passage(NamedTuple):
    """Where a segment stands in a document."""

    document: Document
    id: str
    block: tuple[str, int] = ("p", 0)
    """The tag and the number of the paragraph or headline around it."""


class Stretch(NamedTuple):
    """Where a segment stands in a recording. Times are in seconds."""

    track: str
    """The id of its line in the output: the recording, with the channel if it has several."""
    recording: str
    channel: str
    spans: tuple[tuple[float, float], ...]
    """Its start and end, or those of each part between pauses."""
    clock: Sequence["Spoken"] = ()
    """The words of the engine that timed them best. Empty if no engine gave times."""


@dataclass(frozen=True, slots=True)
class Streamed:
    """Segments that are read from disk each time."""

    count: int
    read: Callable[[], Iterator[Segment]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Segment]:
        return self.read()


@dataclass(frozen=True, slots=True, kw_only=True)
class Corpus:
    """The segments of one file or of a whole run, and where each came from."""

    segments: Segments = field(repr=False)
    systems: tuple[str, ...]
    format: str
    has_ids: bool = False
    """Whether the input had ids of its own, which the output should repeat."""
    places: Mapping[str, Passage | Stretch] = field(default_factory=dict, repr=False)
    """By segment id."""
    blank_at_end: int = 0
    """How many of a file's last segments may be no more than spare blank lines."""
    is_long: bool = False
    """Whether it is a long table, where a system need not cover every segment."""
    originals: Mapping[str, Sequence["TextFile"]] = field(default_factory=dict, repr=False)
    """By format, the localised files. Results go back into a copy of the first."""
    language: str = ""
    """The outputs' language, if the user has named it."""
    has_scores: bool = False
    lower_is_better: bool = False
    """Whether its scores were negated on reading."""

    def __len__(self) -> int:
        return len(self.segments)

    def __iter__(self) -> Iterator[Segment]:
        return iter(self.segments)

    @property
    def is_recorded(self) -> bool:
        """Whether its segments are stretches of recordings."""
        return isinstance(next(iter(self.places.values()), None), Stretch)

    def mapped(self, change: Callable[[Segment], Segment], **fields: Any) -> "Corpus":
        """Change each segment as it is read, and these fields."""
        return replace(self, segments=Streamed(len(self), lambda: map(change, self)), **fields)
