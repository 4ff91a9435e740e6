"""A folder for each system, with a file for each document or page and a line for each segment."""

from collections.abc import Sequence
from itertools import pairwise

from rapidfuzz.distance import LCSseq

from fstcomb.errors import InputError, warn
from fstcomb.formats.company import Input
from fstcomb.formats.corpus import Corpus, Document, Passage, ReadOptions
from fstcomb.formats.detection import HEAD_LINES, evident_format
from fstcomb.formats.joining import Part
from fstcomb.formats.transcripts.folders import files_by_name
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Hypothesis, Segment

_COMPARED_LINES = 40
_KEPT = 0.93


def line_folders(inputs: Sequence[Input], options: ReadOptions) -> list[Part]:
    """Return nothing unless the namesakes' lines match up. Each file is then one whole text."""
    folders: dict[Input, dict[str, list[str]]] = {item: {} for item in inputs}
    for item, documents in folders.items():
        for name, path in files_by_name(item.path, item.role).items():
            file = TextFile(path, options.encoding)
            found = options.format or evident_format(file, file.head(HEAD_LINES), alone=False)
            if found not in (None, "text"):
                return []
            documents[name] = file.text().rstrip().split("\n")
    longest = {
        name: max(len(own.get(name, ())) for own in folders.values())
        for documents in folders.values()
        for name in documents
    }
    has_source = any(item.role == "source" for item in inputs)
    uneven = {
        name: item.path
        for item, documents in folders.items()
        for name, lines in documents.items()
        if len(lines) != longest[name] and lines != [""]
    }
    even = [{n: lines for n, lines in own.items() if n not in uneven} for own in folders.values()]
    has_lines = any(len(lines) > 1 for own in even for lines in own.values())
    if not (has_source or (has_lines and _break_alike(even))):
        return []
    for name, folder in uneven.items():
        problem = f"{files_by_name(folder, 'system')[name]} has fewer lines than its namesakes"
        if has_source:
            raise InputError(f"{problem}\nLeave a line empty where a system gave nothing.")
        warn(f"{problem}, so each file is combined as one text, and loses its line breaks")
        return []

    places = {
        f"{name}:{number}": Passage(Document(name), str(number))
        for name, count in longest.items()
        for number in range(1, count + 1)
    }

    def corpus(system: str, documents: dict[str, list[str]]) -> Corpus:
        segments = [
            Segment(f"{name}:{number}", (Hypothesis(system, line),))
            for name, lines in documents.items()
            for number, line in enumerate(lines + [""] * (longest[name] - len(lines)), 1)
        ]
        return Corpus(
            segments=segments, systems=(system,), format="text", has_ids=True, places=places
        )

    return [Part(i.path, i.system, i.role, corpus(i.system, own)) for i, own in folders.items()]


def _break_alike(systems: Sequence[dict[str, list[str]]]) -> bool:
    """Tell whether the texts have about as much in common line by line as they have whole."""
    by_line = whole = 0
    for first, second in pairwise(systems):
        for name in sorted(first.keys() & second.keys())[:5]:
            one, other = (
                [line[:500] for line in own[name][:_COMPARED_LINES]] for own in (first, second)
            )
            by_line += sum(map(LCSseq.similarity, one, other))
            whole += LCSseq.similarity("".join(one), "".join(other))
    return by_line >= _KEPT * whole
