"""The localised files of a run, which must translate the same source."""

from collections import defaultdict
from collections.abc import Sequence

from fstcomb.errors import InputError, warn
from fstcomb.formats.catalogue import FORMATS
from fstcomb.formats.company import Input
from fstcomb.formats.joining import Part
from fstcomb.text.files import TextFile
from fstcomb.text.matching import closeness

_EDITED = 0.7


def originals(inputs: Sequence[Input], parts: Sequence[Part]) -> dict[str, list[TextFile]]:
    """Return the systems' files of each format with the fullest first, or else the source."""
    found: dict[str, list[TextFile]] = defaultdict(list)
    for role in ("system", "source"):
        taken = set(found)
        for item in inputs:
            format = item.format or "text"
            if FORMATS[format].is_localised and item.role == role and format not in taken:
                found[format] += filter(None, [item.file])
    sizes = {part.name: len(part.corpus) for part in parts}
    for files in found.values():
        files.sort(key=lambda file: -sizes.get(file.name, 0))
    if "cues" in found:
        from fstcomb.formats.localisation.subtitles import by_typical_cues

        found["cues"] = by_typical_cues(found["cues"]) or found["cues"]
    _check_sources([part for part in parts if part.corpus.format == "xliff"])
    return dict(found)


def _check_sources(parts: Sequence[Part]) -> None:
    """Some tools number their units afresh for each export."""
    first: dict[str, tuple[str, str]] = {}
    edited = []
    for part in parts:
        for segment in (segment for segment in part.corpus if segment.source):
            source = segment.source or ""
            name, known = first.setdefault(segment.id, (part.name, source))
            if known.split() == source.split():
                continue
            edited.append(segment.id)
            if closeness(known.split(), source.split()) < _EDITED:
                raise InputError(
                    f"{segment.id!r} is {known[:60]!r} in {name}, but {source[:60]!r} in "
                    f"{part.name}\nHave each system translate the same export of the source."
                )
    if edited:
        warn(f"the files' sources differ a little in entries such as {edited[0]!r}")
