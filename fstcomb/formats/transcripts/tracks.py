"""Match the recordings and channels of a run's transcripts, which name them in their own ways."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import combinations, pairwise
from pathlib import PurePath
from typing import NamedTuple

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Role
from fstcomb.formats.paths import recording_name
from fstcomb.formats.transcripts.spoken import Tracks, words_of
from fstcomb.text.matching import bare

_ENOUGH_WORDS, _FEWEST_SHARED = 100, 0.05


class Transcript(NamedTuple):
    """One file of a run, or one engine's folder."""

    name: str
    system: str
    role: Role
    format: str
    tracks: Tracks
    names_recordings: bool = True

    @property
    def is_timed(self) -> bool:
        return any(items[0].is_timed for items in self.tracks.values() if items)

    @property
    def has_speakers(self) -> bool:
        return any(item.speaker for items in self.tracks.values() for item in items)


def named_alike(transcripts: Sequence[Transcript], ids: Collection[str]) -> list[Transcript]:
    """Give each track one name in all files. ``ids`` are those of the run's other files."""
    named = [key for t in transcripts for key in t.tracks if key[0]]
    audio = {PurePath(key[0]).stem for t in transcripts if t.format == "nemo" for key in t.tracks}
    stems = {recording_name(transcript.name) for transcript in transcripts}
    own = {recording_name(t.name) for t in transcripts if not t.names_recordings} & audio
    recordings = dict.fromkeys([*ids, *sorted(own), *(recording for recording, _ in named)])
    spellings = {name.casefold(): name for name in reversed(recordings)}
    channels: dict[str, dict[str, str]] = defaultdict(dict)
    for recording, channel in named:
        if channel:
            channels[recording.casefold()].setdefault(channel.casefold(), channel)
    lone = stems.pop() if len(stems) == 1 else "recording"

    def renamed(transcript: Transcript, recording: str, channel: str) -> tuple[str, str]:
        if not recording and len(spellings) > 1:
            recording = recording_name(transcript.name)
            if recording.casefold() not in spellings:
                raise InputError(
                    f"{transcript.name} does not say which of the {len(spellings):,} recordings it "
                    f"is\nName it after one, such as {next(iter(recordings))!r}, or give each "
                    "engine a folder with a file for each recording."
                )
        recording = recording or next(iter(recordings), lone)
        if transcript.format == "nemo":  # It names the audio file, and others the recording.
            recording = spellings.get(PurePath(recording).stem.casefold(), recording)
        known = channels[recording.casefold()]
        if not channel and len(known) == 1:
            (channel,) = known.values()
        return spellings.get(recording.casefold(), recording), known.get(
            channel.casefold(), channel
        )

    found = []
    for transcript in transcripts:
        tracks = {renamed(transcript, *key): items for key, items in transcript.tracks.items()}
        found.append(transcript._replace(tracks=tracks))
    # Where one file has both "a" and "A", case tells tracks apart.
    is_lossless = all(
        len(a.tracks) == len(b.tracks) for a, b in zip(found, transcripts, strict=True)
    )
    return found if is_lossless else list(transcripts)


def tracks_in_order(
    systems: Sequence[Transcript], references: Sequence[Transcript]
) -> list[tuple[str, str]]:
    """Return the tracks in the order of a file that has them all, or else sorted, as sclite's."""
    files = [*references, *systems]
    every = Counter(key for file in files for key in file.tracks)
    keys = next((list(f.tracks) for f in files if len(f.tracks) == len(every)), sorted(every))
    for file in files:
        if not (missing := [key for key in keys if key not in file.tracks]):
            continue
        lack = f"{file.name} lacks {len(missing):,} of the {len(keys):,} recordings and channels"
        lack += f", such as {' '.join(missing[0]).strip()!r}"
        if file.role == "reference" or {every[key] for key in file.tracks} == {1}:
            raise InputError(
                f"{lack}; its own first is {' '.join(next(iter(file.tracks), ())).strip()!r}\n"
                "Give each recording and channel the same name in every file."
            )
        warn(f"{lack}; it abstains there")
    for key in keys:
        heard = {s.name: any(i.text for i in s.tracks[key]) for s in systems if key in s.tracks}
        if len(heard) > 2 and sum(heard.values()) == 1:
            warn(
                f"only {max(heard, key=heard.__getitem__)} has words for {key[0]!r}, and they are "
                "output; check that it did not make them up from silence"
            )
    if any(not system.names_recordings for system in systems):
        _check_likeness(systems, keys[0])
    return keys


def _check_likeness(systems: Sequence[Transcript], key: tuple[str, str]) -> None:
    """Files without names may be of different recordings, and nothing else would say so."""
    texts = {s.name: [bare(w.text) for w in words_of(s.tracks.get(key, []))] for s in systems}
    triples = {
        name: set(pairwise(pairwise(words)))
        for name, words in texts.items()
        if len(words) >= _ENOUGH_WORDS
    }
    alike = {
        name
        for pair in combinations(triples, 2)
        if len(triples[pair[0]] & triples[pair[1]])
        > _FEWEST_SHARED * min(len(triples[name]) for name in pair)
        for name in pair
    }
    if len(triples) > 1 and not alike:
        raise InputError(
            f"{' and '.join(list(triples)[:2])} have few words in common, so they seem to be of "
            "different recordings\nGive each engine a folder, with a file for each recording."
        )
    for name in [name for name in triples if alike and name not in alike]:
        warn(f"{name} has few words in common with the others; is it of another recording?")
