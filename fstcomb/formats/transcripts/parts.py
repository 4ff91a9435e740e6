"""A run's transcripts, as the parts that are joined with its other files."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from fstcomb.errors import warn
from fstcomb.formats.catalogue import FORMATS, imported
from fstcomb.formats.corpus import Request
from fstcomb.formats.joining import Part
from fstcomb.formats.transcripts.manifests import has_reference
from fstcomb.formats.transcripts.recordings import timed_corpus
from fstcomb.formats.transcripts.spoken import UNNAMED
from fstcomb.formats.transcripts.tracks import Transcript, named_alike
from fstcomb.text.files import TextFile


def read_transcript(file: TextFile, format: str, request: Request) -> Transcript:
    tracks = imported(FORMATS[format].reader)(file, request)
    return Transcript(
        file.name, request.system, request.role, format, tracks, UNNAMED not in tracks
    )


def own_reference(file: TextFile, format: str) -> list[Transcript]:
    """Return the references that a system's file holds."""
    holds_one = format == "nemo" and has_reference(file)
    return [read_transcript(file, format, Request("reference", "reference"))] if holds_one else []


def transcript_parts(
    transcripts: Sequence[Transcript],
    others: Sequence[Part],
    ids: Collection[str],
    speakers_from: str | None,
) -> list[Part]:
    """Return one part for them all, whose recordings stay whole if they must meet other files."""
    transcripts = named_alike(transcripts, ids)
    if any(t.format == "ctm" and t.role == "system" for t in transcripts):
        transcripts = list(map(_beside_ctm, transcripts))
    systems = [t for t in transcripts if t.role == "system"]
    references = [t for t in transcripts if t.role == "reference" and systems]
    rest = [t for t in transcripts if t.role == "source" or not systems]
    parts = [Part(t.name, t.system, t.role, timed_corpus([t], [], cut=False)) for t in rest]
    if systems:
        corpus = timed_corpus(
            systems, references, cut=not others and not rest, speakers_from=speakers_from
        )
        corpus = replace(corpus, has_ids=True) if ids or rest else corpus
        parts.insert(0, Part(systems[0].name, systems[0].system, "system", corpus))
    return parts


def _beside_ctm(transcript: Transcript) -> Transcript:
    """As for sclite, an STM file is the reference of CTM files, wherever it stands."""
    if (transcript.format, transcript.role) != ("stm", "system"):
        return transcript
    warn(f"{transcript.name} is taken for the reference, since it is STM beside CTM")
    return transcript._replace(role="reference")
