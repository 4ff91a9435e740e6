"""Read the files of a run as one corpus."""

from collections.abc import Iterable
from pathlib import Path

from fstcomb.formats import plain
from fstcomb.formats.corpus import Corpus, ReadOptions, Request, Role
from fstcomb.formats.joining import Part, join
from fstcomb.formats.paths import files_in, system_files, system_names
from fstcomb.text.files import TextFile

FORMATS = ("text",)


def read_corpus(
    paths: Iterable[str | Path],
    *,
    references: Iterable[str | Path] = (),
    source: str | Path | None = None,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (it is frozen)
) -> Corpus:
    """Check all the files, and return their segments."""
    others: list[tuple[str, str, Role]] = [(p, p, "reference") for p in files_in(references)]
    others += [(str(source), "source", "source")] if source else []
    systems = system_files(paths, [path for path, _, _ in others])
    parts = []
    for path, name, role in [
        *((p, n, "system") for p, n in zip(systems, system_names(systems))),
        *others,
    ]:
        file = TextFile(path, options.encoding)
        parts.append(Part(file.name, name, role, plain.read(file, Request(name, role, options))))
    return join(parts)
