"""Read the files of a run as one corpus."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fstcomb.errors import InputError, warn
from fstcomb.formats.catalogue import FORMATS, imported
from fstcomb.formats.company import Input, settle_formats
from fstcomb.formats.corpus import Corpus, ReadOptions, Request, Role
from fstcomb.formats.detection import HEAD_LINES, evident_format, guess_ids, has_even_tabs
from fstcomb.formats.evidence import warn_of_silence, warn_of_strangers
from fstcomb.formats.foreign import refuse_foreign
from fstcomb.formats.joining import Part, join
from fstcomb.formats.localisation.originals import originals
from fstcomb.formats.paths import files_in, system_files, system_names
from fstcomb.formats.tables.workbooks import opened

if TYPE_CHECKING:
    from fstcomb.formats.transcripts.tracks import Transcript

Folders = Mapping[str, Callable[[str, Role], "Transcript"]]
"""What reads each engine's folder, given its name and role."""
# What these are when the user names their columns.
_TABLE_OF = {"whisper-tsv": "tsv"} | {name: "jsonl" for name, f in FORMATS.items() if f.keys}
_TABLE_OF["json-strings"] = "jsonl"
_TABLE_OF["scored"] = "tsv"
_NO_OPTIONS = ReadOptions()


def read_corpus(
    paths: Iterable[str | Path],
    *,
    references: Iterable[str | Path] = (),
    source: str | Path | None = None,
    options: ReadOptions = _NO_OPTIONS,
) -> Corpus:
    """Check all the files, and return their segments. Plain text stays on disk."""
    groups: dict[Role, list[str]] = {
        "system": list(map(str, paths)),
        "reference": list(map(str, references)),
        "source": [str(source)] if source else [],
    }
    if options.format and options.format not in FORMATS:
        raise InputError(
            f"no format is called {options.format!r}\nChoose from {', '.join(FORMATS)}."
        )
    folders = _engine_folders(groups, options)
    inputs = _inputs(groups, folders, options)
    _find_formats(inputs, options)
    files = [item for item in inputs if item.file]
    if len(files) == len(inputs):
        settle_formats(files, options)
    if by_line := folders and _line_folders(inputs, options):
        parts = by_line
    elif any(item.is_transcript for item in inputs):
        parts = _spoken_parts(inputs, folders, options)
    else:
        _check_speakers(options, ())
        parts = _parts(inputs, options, frozenset())
    parts.sort(key=lambda part: ("system", "reference", "source").index(part.role))
    if parts[0].role != "system":
        raise InputError(
            f"{parts[0].name} holds only a source or references\nName the systems' outputs too."
        )
    corpus = replace(join(parts, options.samples), originals=originals(files, parts))
    warn_of_silence(corpus)
    warn_of_strangers(corpus)
    return corpus


def _parts(inputs: Sequence[Input], options: ReadOptions, known: frozenset[str]) -> list[Part]:
    """Files that are sure of their ids go first, and lend them to those that are not."""
    parts: dict[Input, Part] = {}
    for item in sorted(inputs, key=lambda item: item.format is None):
        assert item.file
        item.format = item.format or _format_by_ids(item, known)
        if item.role == "source" and FORMATS[item.format].is_localised:
            known |= {s.id for part in parts.values() if part.corpus.has_ids for s in part.corpus}
        request = Request(item.system, item.role, options, known)
        corpus = imported(FORMATS[item.format].reader)(item.file, request)
        parts[item] = Part(item.file.name, item.system, _role(item, corpus), corpus)
        if corpus.has_ids and not known and len(inputs) > 1:
            known = frozenset(segment.id for segment in corpus)
    return [parts[item] for item in inputs]


def _format_by_ids(item: Input, known: frozenset[str]) -> str:
    guess = guess_ids(item.head, known) if known else None
    return guess.format if guess and guess.ids & known else "text"


def _spoken_parts(inputs: Sequence[Input], folders: Folders, options: ReadOptions) -> list[Part]:
    from fstcomb.formats.transcripts.folders import read_untimed
    from fstcomb.formats.transcripts.parts import own_reference, read_transcript, transcript_parts
    from fstcomb.formats.transcripts.tracks import Transcript

    def read(item: Input) -> Transcript:
        if not item.file:
            return folders[item.path](item.system, item.role)
        request = Request(item.system, item.role, options)
        return read_transcript(item.file, item.format or "", request)

    for item in inputs:  # Alone, a manifest without offsets is a table.
        if item.format == "jsonl" and not options.columns and _is_manifest(item.head):
            item.format = "nemo"
    found = {item: read(item) for item in inputs if item.is_transcript}
    tracks = {key for transcript in found.values() for key in transcript.tracks}
    known = frozenset(name for key in tracks for name in (key[0], "-".join(key)) if key[0])
    # Beside a single recording, plain text is its transcript, however its lines are broken.
    if len({recording.casefold() for recording, _ in tracks if recording}) <= 1:
        for item in inputs:
            format = item.format or _format_by_ids(item, known)
            if item.file and (untimed := read_untimed(item.file, format)):
                found[item] = Transcript(
                    item.file.name, item.system, item.role, "text", untimed, False
                )
    transcripts = [found[item] for item in inputs if item in found]
    if inputs[0].file and not any(item.role == "reference" for item in inputs):
        transcripts += own_reference(inputs[0].file, inputs[0].format or "")
    others = _parts([item for item in inputs if item not in found], options, known)
    ids = dict.fromkeys(s.id for part in others if part.corpus.has_ids for s in part.corpus)
    _check_speakers(
        options, [t.system for t in transcripts if t.role == "system" and t.has_speakers]
    )
    return transcript_parts(transcripts, others, ids, options.speakers_from) + others


def _is_manifest(head: Sequence[str]) -> bool:
    keys = set(re.findall(r'"(\w+)"\s*:', "".join(head[:1])))
    return "audio_filepath" in keys and "id" not in keys and bool(keys & {"text", "pred_text"})


def _line_folders(inputs: Sequence[Input], options: ReadOptions) -> list[Part]:
    from fstcomb.formats.translations.line_folders import line_folders

    return [] if any(item.file for item in inputs) else line_folders(inputs, options)


def _check_speakers(options: ReadOptions, engines: Sequence[str]) -> None:
    if options.speakers_from not in (None, *engines):
        raise InputError(
            f"no engine called {options.speakers_from!r} says who speaks\n"
            + (f"Choose from {', '.join(engines)}." if engines else "Leave --speakers-from out.")
        )


def _engine_folders(groups: dict[Role, list[str]], options: ReadOptions) -> Folders:
    paths = groups["system"] + groups["reference"] + groups["source"]
    if len(paths) < 2 or not any(Path(path).is_dir() for path in paths):
        return {}
    from fstcomb.formats.localisation.folders import refuse_localised_folders
    from fstcomb.formats.transcripts.folders import engine_folders

    refuse_localised_folders(groups["system"], options)
    return engine_folders(paths, options)


def _inputs(groups: dict[Role, list[str]], folders: Folders, options: ReadOptions) -> list[Input]:
    def listed(role: Role, expand: Callable[[list[str]], list[str]]) -> list[str]:
        return [f for path in groups[role] for f in ([path] if path in folders else expand([path]))]

    references, source = listed("reference", files_in), groups["source"]
    systems = listed("system", lambda paths: system_files(paths, references + source))
    if not systems:
        raise InputError("there are no systems to read\nName at least one file.")
    if (systems + references + source).count("-") > 1:
        raise InputError("- is given twice, and there is only one stdin\nName a file for one.")
    inputs = []
    for role, group in zip(groups, (systems, references, source), strict=True):
        # An extension is added for the name to lose, since a folder such as "v2.1" has none.
        names = system_names([f"{Path(p).resolve()}.d" if p in folders else p for p in group])
        for path, name in zip(group, names, strict=True):
            file = None if path in folders else opened(path, options.encoding)
            inputs.append(Input(path, file, name, role, file.head(HEAD_LINES) if file else []))
    return inputs


def _find_formats(inputs: Sequence[Input], options: ReadOptions) -> None:
    """Set each format that needs no other file's ids to be told."""
    systems = [item for item in inputs if item.role == "system"]
    is_alone = len(inputs) == 1
    inputs = [item for item in inputs if item.file]
    for item in inputs:
        assert item.file
        stated = options.format if item.role == "system" else None
        item.format = stated or evident_format(item.file, item.head, alone=systems == [item])
        if options.columns and not stated and item.role == "system":
            item.format = _TABLE_OF.get(item.format or "", item.format)
        if item.format is None and options.format == "text":
            item.format = "text"
        if item.format is None:
            refuse_foreign(item.file, item.head)
        described = item.role == "system" and (options.columns or options.header is not None)
        if item.format is None and described and (has_even_tabs(item.head) or len(systems) == 1):
            item.format = "tsv" if any("\t" in line for line in item.head) else "csv"
    if options.columns and not any(item.format in ("tsv", "csv", "jsonl") for item in inputs):
        raise InputError(
            "columns are named, but no file is read as a table\n"
            "Give --format tsv, csv or jsonl, or leave the column flags out."
        )

    unknown = [(item, guess_ids(item.head, frozenset())) for item in inputs if item.format is None]
    # In a short file, words may look like ids by chance, so every system has to show the same ones.
    shown = [g for item, g in unknown if item.head and (item.role == "system" or len(systems) == 1)]
    agreed = all(guess and shown[0] and guess.ids & shown[0].ids for guess in shown)
    for item, guess in unknown:
        if guess and (guess.is_sure or (agreed and item.role == "system")):
            item.format = guess.format
    if is_alone and inputs[0].format is None and has_even_tabs(inputs[0].head):
        warn(f"{inputs[0].path} is read as plain text; if it is a table, give --format tsv")


def _role(item: Input, corpus: Corpus) -> Role:
    """A refset or a srcset is no system, wherever it stands in the command."""
    if item.role != "system" or corpus.systems or not corpus.places:
        return item.role
    return "reference" if any(segment.references for segment in corpus) else "source"
