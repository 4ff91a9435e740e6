"""Systems, references and alignments as Python lists."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError, UsageError
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.translations.source_links import with_source_links
from fstcomb.text.segments import Hypothesis, Segment

Stream = Iterable[str | Sequence[str] | None]
"""An item for each segment: a text, several samples or an n-best list, or None."""
Systems = Mapping[str, Stream] | Iterable[Stream] | Corpus
Paths = str | Path | Iterable[str | Path]

_SYSTEMS_SHAPE = '[["system 1, segment 1", "system 1, segment 2"], ["system 2, segment 1", ...]]'
_REFERENCES_SHAPE = '[["reference A, segment 1", "reference A, segment 2", ...], ...]'


def several(given: Any) -> list[Any]:
    """Return a list, for an argument that takes nothing, one thing or several."""
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    return [] if given is None else [given] if is_one else list(given)


def corpus_of(
    systems: Systems,
    references: Iterable[Iterable[str]] = (),
    source: Iterable[str] | None = None,
    alignments: Any = None,
    scores: Any = None,
    lower_is_better: bool = False,
    encoding: str | None = None,
) -> Corpus:
    """Return the corpus of a public call's arguments."""
    if not isinstance(systems, Corpus):
        segments, names = segments_of(systems, references, source)
        systems = Corpus(segments=segments, systems=tuple(names), format="text")
    elif several(references) or source is not None:
        raise InputError("these systems come from files\nGive references and source to `read`.")
    if scores is not None:
        from fstcomb.formats.annotations.scores import with_scores

        systems = with_scores(systems, scores, encoding)
    if lower_is_better:
        if not systems.has_scores:
            raise UsageError(
                "--lower-is-better is for scores\nGive --scores. A --scorer has to negate its own."
            )
        systems = systems.mapped(_negated, lower_is_better=True)
    given = alignments if hasattr(alignments, "items") else several(alignments)
    return with_source_links(systems, given) if len(given) else systems


def _negated(segment: Segment) -> Segment:
    return segment._replace(
        hypotheses=tuple(h._replace(score=-h.score) for h in segment.hypotheses)
    )


def segments_of(
    systems: Any, references: Iterable[Iterable[str]] = (), source: Iterable[str] | None = None
) -> tuple[list[Segment], list[str]]:
    """Return the segments, and the systems' names. Unnamed systems count from ``system1``."""
    if hasattr(systems, "items"):  # A mapping, or a data frame's columns.
        named = {str(name): stream for name, stream in systems.items()}
    else:
        listed = _listed(systems, "systems", _SYSTEMS_SHAPE)
        named = {f"system{n}": stream for n, stream in enumerate(listed, 1)}
    if not named:
        raise InputError(f"there are no systems\nGive a list for each: {_SYSTEMS_SHAPE}")
    streams = {name: _listed(stream, "systems", _SYSTEMS_SHAPE) for name, stream in named.items()}
    others = {
        f"reference {number}": _listed(stream, "references", _REFERENCES_SHAPE)
        for number, stream in enumerate(_listed(references, "references", _REFERENCES_SHAPE), 1)
    }
    wanted = list(others)
    if source is not None:
        others["the source"] = _listed(source, "source", '["segment 1", "segment 2", ...]')
    lengths = {name: len(stream) for name, stream in (streams | others).items()}
    if len(set(lengths.values())) > 1:
        listing = "".join(
            f"  {name}  {count} segments\n" for name, count in list(lengths.items())[:40]
        )
        raise InputError(
            f"the lists differ in length, so their segments cannot be matched up\n{listing}"
            f"Give a list for each system, and for each reference: {_REFERENCES_SHAPE}"
        )
    segments = [
        Segment(
            str(at + 1),
            tuple(h for name, stream in streams.items() for h in _hypotheses(name, at, stream[at])),
            tuple(_text(name, at, others[name][at]) for name in wanted),
            None if source is None else _text("the source", at, others["the source"][at]),
        )
        for at in range(max(lengths.values()))
    ]
    return segments, list(streams)


def _listed(items: Any, what: str, shape: str) -> list[Any]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(
            f"{what}: found {type(items).__name__} where a list belongs\nThe shape is {shape}"
        )
    return list(items)


def _hypotheses(system: str, at: int, item: Any) -> list[Hypothesis]:
    samples = item if isinstance(item, list | tuple) else [item]
    return [Hypothesis(system, _text(system, at, sample), 1 / len(samples)) for sample in samples]


def _text(name: str, at: int, item: Any) -> str:
    if item is None or (isinstance(item, float) and item != item):  # NaN is pandas's empty cell.
        return ""
    if not isinstance(item, str):
        raise InputError(
            f"{name}, segment {at + 1}: found {type(item).__name__} where text belongs\n"
            "Give a string, or None where there is nothing."
        )
    return item.removesuffix("\n").removesuffix("\r")  # As from iterating over a file.
