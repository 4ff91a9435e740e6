"""From the paths that a user gives to files, and the names of their systems."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from fstcomb.errors import InputError, warn
from fstcomb.text.blocks import file_name
from fstcomb.text.guard import without_outputs

_NO_SYSTEM = re.compile(
    r"(^|[._-])(ref(erence)?s?[a-d\d]?|gold|src|sources?|readme|licen[cs]e)([._-]|$)", re.I
)
MEDIA: tuple[str, ...] = (
    ".wav",
    ".mp3",
    ".flac",
    ".ogg",
    ".opus",
    ".m4a",
    ".mp4",
    ".mkv",
    ".webm",
    ".sph",
)
MEDIA += (".png", ".jpg", ".jpeg", ".tif", ".tiff")
_ZIPPED = re.compile(r"\.(gz|bz2|xz)$")
_LITTER = r"^\.|^~\$|~$|\.resume$|^Thumbs.db$|^desktop.ini$"


def extension(path: str | Path) -> str:
    return Path(_ZIPPED.sub("", str(path).lower())).suffix


def recording_name(path: str) -> str:
    """Return a file's name without its extensions.

    >>> [recording_name(path) for path in ("a/call.2.json.gz", "call.2.wav.srt")]
    ['call.2', 'call.2']
    """
    name = Path(_ZIPPED.sub("", file_name(path))).stem
    name = Path(name).stem if extension(name) in (*MEDIA, ".seglst", ".pred", ".gt") else name
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def files_in(paths: Iterable[str | Path]) -> list[str]:
    """Replace each folder by its files."""
    return [file for path in map(str, paths) for file in _listed(path)]


def system_files(paths: Iterable[str | Path], others: Sequence[str]) -> list[str]:
    """Replace each folder by its files, but for those that hold no system."""
    taken = {Path(other).resolve() for other in others}
    files = []
    for path in map(str, paths):
        listed = _listed(path)
        if listed != [path]:
            listed = [file for file in listed if Path(file).resolve() not in taken]
            if doubtful := [file for file in listed if _NO_SYSTEM.search(Path(file).name)]:
                warn(f"left out, as their names are not those of systems: {', '.join(doubtful)}")
            listed = [file for file in listed if file not in doubtful]
        files += listed or _refuse_folder(path)
    return files


def system_names(paths: Sequence[str]) -> list[str]:
    """Name each system after its file or, where two files are namesakes, after what differs.

    >>> system_names(["run/a/out.txt", "run/b/out.txt", "deepl.txt.gz"])
    ['a', 'b', 'deepl']
    """
    names = [Path(_ZIPPED.sub("", file_name(path))).stem for path in paths]
    namesakes = defaultdict(list)
    for position, name in enumerate(names):
        namesakes[name].append(position)
    for positions in namesakes.values():
        parts = [Path(os.path.abspath(paths[position])).parts for position in positions]  # noqa: PTH100
        if len(set(parts)) > 1:
            for position, differing in zip(positions, _differences(parts), strict=True):
                names[position] = "/".join(differing) or names[position]
        if len(set(parts)) < len(parts):
            twice = Counter(paths[position] for position in positions).most_common(1)[0][0]
            warn(f"{file_name(twice)} is given more than once, and counts each time")
    return distinct(names)


def distinct(names: Iterable[str]) -> list[str]:
    """Number the repeats of a name."""
    found: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for name in names:
        # A file's name need not be UTF-8, but a system's goes into JSON and HTML.
        unique = name = name.encode(errors="replace").decode()
        while unique in found:
            counts[name] += 1
            unique = f"{name}#{counts[name] + 1}"
        found[unique] = None
    return list(found)


def _differences(paths: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    for _ in ("start", "end"):
        shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*paths, strict=False))))
        paths = [parts[shared:][::-1] for parts in paths]
    return paths


def _listed(path: str) -> list[str]:
    if path == "-" or not Path(path).is_dir():
        return [path]
    entries = without_outputs(sorted(Path(path).iterdir()))
    files = [
        str(entry) for entry in entries if entry.is_file() and not re.search(_LITTER, entry.name)
    ]
    return files or _refuse_folder(path)


def _refuse_folder(path: str) -> list[str]:
    raise InputError(
        f"the folder {path} has no file to read\n"
        "Name the files, or the folder that holds them. Folders within it are not searched."
    )
