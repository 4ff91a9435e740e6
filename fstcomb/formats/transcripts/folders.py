"""A folder for each engine, with a file for each recording."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import islice, pairwise
from pathlib import Path
from statistics import median

from fstcomb.errors import InputError
from fstcomb.formats.catalogue import FORMATS, imported, is_timed
from fstcomb.formats.corpus import ReadOptions, Request, Role
from fstcomb.formats.detection import HEAD_LINES, evident_format, guess_ids
from fstcomb.formats.json_values import json_values
from fstcomb.formats.paths import MEDIA, extension, files_in, recording_name
from fstcomb.formats.tables.headings import kind_of
from fstcomb.formats.transcripts.documents import expecting
from fstcomb.formats.transcripts.spoken import UNNAMED, Tracks, spoken
from fstcomb.formats.transcripts.tracks import Transcript
from fstcomb.text.files import TextFile
from fstcomb.text.matching import bare, shared_runs

# Whisper writes all of these at once. The first holds most.
_RICHEST_FIRST = (".json", ".ctm", ".nlp", ".vtt", ".srt", ".tsv")
_COMPARED_FILES, _COMPARED_WORDS = 6, 20_000
_ALIKE = 0.3  # Of their words. Two recordings share under a fifth, and two translations half.

_Reader = Callable[[str, Role], tuple[str, Tracks | None]]


def engine_folders(
    paths: Sequence[str], options: ReadOptions
) -> dict[str, Callable[[str, Role], Transcript]]:
    """Return a reader for each folder whose files are recordings, and not systems.

    Their names come again elsewhere in the run, and they say different things.
    """
    folders = {
        path: files_by_name(path, "system") for path in paths if path != "-" and Path(path).is_dir()
    }
    if options.columns:
        return {}
    found, read = set(), cache(partial(_read, options))
    for folder, files in folders.items():
        others = (name for other in folders if other != folder for name in folders[other])
        named = not files.keys().isdisjoint(others) or any(
            _mentions(TextFile(path, options.encoding), files)
            for path in paths
            if path not in folders
        )
        if named and _are_recordings(list(files.values()), read):
            found.add(folder)
    # An engine may have done only one of the recordings.
    names = {name for folder in found for name in folders[folder]}
    found |= {f for f, files in folders.items() if len(files) == 1 and files.keys() <= names}
    return {folder: partial(_read_folder, folder, read) for folder in found}


def _read_folder(folder: str, read: _Reader, system: str, role: Role) -> Transcript:
    tracks: Tracks = {}
    formats = []
    for name, path in files_by_name(folder, role).items():
        format, found = read(path, role)
        if found is None:
            raise InputError(
                f"{path} is read as {format}, and not as one recording's transcript\n"
                f"Move it out of {folder}, or name the --format."
            )
        is_one = len({recording for recording, _ in found}) == 1
        tracks |= {(name if is_one else key[0], key[1]): items for key, items in found.items()}
        formats.append(format)
    return Transcript(folder, system, role, max(formats, key=formats.count), tracks)


def read_untimed(file: TextFile, format: str) -> Tracks | None:
    """Read one recording's bare text, however its lines are broken, or JSON that has no more."""
    text = file.text() if format == "text" else None
    if format == "jsonl" and not file.is_large:
        values = [value for _, value in islice(json_values(file), 2)]
        if len(values) == 1 and isinstance(values[0], dict):
            text = None if "id" in map(kind_of, values[0]) else values[0].get("text")
    with expecting("text", file, 1):
        return {UNNAMED: [spoken(text, None, None)]} if isinstance(text, str) else None


def files_by_name(folder: str, role: Role) -> dict[str, str]:
    """Return each recording's file. OCR engines keep a line's .pred.txt beside its .gt.txt."""

    def rank(path: str) -> tuple[bool, int]:
        is_truth = path.lower().endswith(".gt.txt")
        richness = (*_RICHEST_FIRST, extension(path)).index(extension(path))
        return is_truth != (role == "reference"), richness

    files: dict[str, str] = {}
    for path in sorted(files_in([folder]), key=rank):
        if extension(path) not in MEDIA and recording_name(path).lower() != "readme":
            files.setdefault(recording_name(path), path)
    return dict(sorted(files.items()))


def _read(options: ReadOptions, path: str, role: Role) -> tuple[str, Tracks | None]:
    file = TextFile(path, options.encoding)
    head = file.head(HEAD_LINES)
    stated = options.format if role == "system" else None
    guess = guess_ids(head, frozenset())
    format = stated or evident_format(file, head, alone=False)
    format = format or (guess.format if guess and guess.is_sure else "text")
    if is_timed(format):
        return format, imported(FORMATS[format].reader)(file, Request("", role, options))
    return format, read_untimed(file, format)


def _mentions(file: TextFile, names: dict[str, str]) -> bool:
    """A manifest names a recording by the path of its audio."""
    words = (word for line in file for word in re.split(r'[\s,;"()]+', line))
    return any((Path(w).stem if w.endswith(MEDIA) else w) in names for w in words)


def _are_recordings(paths: list[str], reader: _Reader) -> bool:
    read = [reader(path, "system") for path in paths[:_COMPARED_FILES]]
    tracks = [found for _, found in read if found is not None]
    if not tracks or len(tracks) * 2 <= len(read):
        return False
    if all(UNNAMED not in found for found in tracks):
        return len(paths) > 1 and not any(a.keys() & b.keys() for a, b in pairwise(tracks))
    if len(paths) == 1:
        return is_timed(read[0][0])
    texts = [" ".join(item.text for own in found.values() for item in own) for found in tracks]
    shares = [_shared(*pair) for pair in pairwise(filter(None, map(_units, texts)))]
    return median(shares or [0]) < _ALIKE * (2 if is_timed(read[0][0]) else 1)


def _units(text: str) -> list[str]:
    found = re.finditer("[\u0e00-\u0eff\u3040-\u9fff]|[^\\s\u0e00-\u0eff\u3040-\u9fff]+", text)
    return [bare(unit[0]) for unit in islice(found, _COMPARED_WORDS)]


def _shared(first: list[str], second: list[str]) -> float:
    return 2 * sum(size for *_, size in shared_runs(first, second)) / (len(first) + len(second))
