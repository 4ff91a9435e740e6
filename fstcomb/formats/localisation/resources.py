"""What localised files share: entries are read by key, and results go back into the same file."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, ClassVar

from rapidfuzz.distance import Indel

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.localisation.plurals import source_key
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result
from fstcomb.text.segments import Hypothesis, Segment

_LONGEST_KEY = 120
_CLOSE = 0.75
"""The share of letters in common at which a second system bears a translation out."""


@dataclass(frozen=True)
class Message:
    """One string of a file, or one plural form of it."""

    key: str
    text: str
    node: Any
    """Where the format's library holds it."""
    source: str | None = None
    needs_review: bool = False


class Resource(ABC):
    """A parsed file, whose translations can be replaced while all else stays."""

    format: ClassVar[str]
    review_mark = ""
    """What the format calls an entry that needs review, if it can say so."""

    def __init__(self, file: TextFile) -> None:
        self.file = file

    @abstractmethod
    def messages(self) -> Iterator[Message]: ...

    @abstractmethod
    def adopt(self, message: Message) -> None:
        """Make room for an entry that only another file has."""

    @abstractmethod
    def put(self, own: Message, text: str, closest: Message, needs_review: bool) -> None:
        """Replace a translation. ``closest`` is the system's that is most like the text."""

    @abstractmethod
    def dumped(self) -> str: ...

    def by_key(self) -> dict[str, Message]:
        """Number the repeats of a key, and keep each key to one short line."""
        seen: Counter[str] = Counter()
        found = {}
        for message in self.messages():
            key = message.key.replace("\n", r"\n").replace("\t", r"\t").replace("\r", r"\r")
            if len(key) > _LONGEST_KEY:  # In PO, a key may be a page of text.
                key = f"{key[:40]}...{sha256(key.encode()).hexdigest()[:10]}"
            seen[key] += 1
            found[key if seen[key] == 1 else f"{key}#{seen[key]}"] = message
        return found

    @classmethod
    def read(cls, file: TextFile, request: Request) -> Corpus:
        if not (messages := cls(file).by_key()):
            raise InputError(
                f"{file.name} is read as {cls.format}, and has nothing to translate\n"
                "Name a file with entries, or give its --format."
            )
        segments = [
            Segment(
                key,
                (Hypothesis(request.system, each.text.strip()),),
                source=each.source and each.source.strip(),
            )
            for key, each in messages.items()
        ]
        if request.role == "source" and request.known_ids:
            segments = _as_source(segments, request.known_ids, file.name)
        return Corpus(segments=segments, systems=(request.system,), format=cls.format, has_ids=True)

    @classmethod
    def write(cls, corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
        """Fill in the first of the corpus's originals."""
        resources = [cls(file) for file in corpus.originals[cls.format]]
        keyed = [resource.by_key() for resource in resources]
        template, slots = resources[0], keyed[0]
        every = {key: message for own in keyed for key, message in own.items()}
        for key in [key for key in every if key not in slots]:
            template.adopt(every[key])
        slots, marked = template.by_key(), 0
        # Lines without ids stand for the source's entries in order.
        keys = (segment.id for segment in corpus) if corpus.has_ids else iter(slots)
        lost = []
        for key, result in zip(keys, results, strict=True):
            if key not in slots:
                lost.append(key)
            elif result.text:
                rivals = [own[key] for own in keyed if key in own]
                text, closest, needs_review = _settled(result, rivals)
                template.put(slots[key], text, closest, needs_review)
                marked += needs_review
        if lost:
            warn(f"{template.file.name} has no place for {len(lost):,} results, as for {lost[0]!r}")
        if marked and (mark := template.review_mark):
            warn(f"{marked:,} of the {len(slots):,} entries are marked {mark}, for review")
        yield template.dumped()


def _as_source(segments: Sequence[Segment], ids: frozenset[str], name: str) -> list[Segment]:
    """Give each translated entry its source, since files are seldom of quite the same version."""
    texts = {s.id: s.hypotheses[0].text if s.source is None else s.source for s in segments}
    keys = {id: source_key(id, texts, ids) for id in sorted(ids)}
    if missing := [id for id, key in keys.items() if key is None]:
        warn(f"{name} has no source for {len(missing):,} of the entries, such as {missing[0]!r}")
    used = set(keys.values())
    keys |= {key: key for key in texts if key not in used and key not in keys}
    return [Segment(id, (), (), key and texts[key]) for id, key in keys.items()]


def _settled(result: Result, rivals: Sequence[Message]) -> tuple[str, Message, bool]:
    """Return the text with white space around it, the message most like it, and any doubt."""
    text = result.text.strip()
    spellings = Counter(rival.text for rival in rivals)
    likeness = {own: Indel.normalized_similarity(own.strip(), text) for own in spellings}
    closest = max(rivals, key=lambda rival: (likeness[rival.text], spellings[rival.text]))
    support = [likeness[rival.text] >= _CLOSE for rival in rivals if rival.text.strip()]
    writers = [rival for rival in rivals if rival.text.strip() == text]
    is_doubtful = result.warnings or result.is_new or sum(support) < 2 <= len(support)
    is_untranslated = text == (closest.source or "").strip() and len(writers) < len(support)
    was_doubted = writers and all(writer.needs_review for writer in writers)
    model = closest.text if closest.text.strip() else closest.source or ""
    before, after = model[: -len(model.lstrip()) or 0], model[len(model.rstrip()) :]
    return before + text + after, closest, bool(is_doubtful or is_untranslated or was_doubted)
