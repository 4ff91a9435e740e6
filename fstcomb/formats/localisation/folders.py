"""A folder for each system with several localised files in it, which one run cannot take."""

from collections.abc import Sequence
from pathlib import Path

from fstcomb.errors import InputError
from fstcomb.formats.catalogue import FORMATS
from fstcomb.formats.corpus import ReadOptions
from fstcomb.formats.detection import HEAD_LINES, evident_format
from fstcomb.formats.localisation.subtitles import by_typical_cues
from fstcomb.formats.transcripts.folders import files_by_name
from fstcomb.text.files import TextFile


def refuse_localised_folders(systems: Sequence[str], options: ReadOptions) -> None:
    """Each file would pass for a system, and its language or episode for a rival of the others."""
    folders = {path: files_by_name(path, "system") for path in systems if Path(path).is_dir()}
    if options.columns or options.speakers_from or max(map(len, folders.values()), default=0) < 2:
        return
    names = [name for own in folders.values() for name in own]
    if not (shared := next((name for name in names if names.count(name) > 1), None)):
        return
    paths = [own[shared] for own in folders.values() if shared in own]
    files = [TextFile(path, options.encoding) for path in paths]
    format = options.format or evident_format(files[0], files[0].head(HEAD_LINES), alone=False)
    has_cues = not options.format and format in ("srt", "vtt") and by_typical_cues(files)
    if has_cues or FORMATS[format or "text"].is_localised:
        raise InputError(
            f"the folders hold several files of translations, such as {Path(paths[0]).name}\n"
            f"Make a run for each, as in: fstcomb combine {' '.join(paths)}"
            + (f"\nIf they are transcripts, give --format {format}." if has_cues else "")
        )
