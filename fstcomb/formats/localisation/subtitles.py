"""Subtitles that share their cues, as translations of one file do. Only the text is replaced."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from pysubs2 import SSAFile
from pysubs2.formats.subrip import SubripFormat
from pysubs2.time import TIMESTAMP, timestamp_to_ms
from rapidfuzz.distance import Indel

from fstcomb.formats.corpus import Corpus
from fstcomb.formats.localisation.resources import Message, Resource
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result
from fstcomb.text.tokens import is_unspaced

# A cue's text ends at a blank line, or where that is missing, at the next cue's number.
_CUE = re.compile(r"^([\d:.,]+) *--> *([\d:.,]+).*((?:\n(?!(?:\d+\n)?.*-->).+)*)", re.M)
_SHARED = 0.8


class Cues(Resource):
    """A message's node is its place in the file, and its lines."""

    format = "cues"

    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        self._text = "\n".join(line.strip() for line in file).strip()
        self._new: dict[int, str] = {}

    def messages(self) -> Iterator[Message]:
        for cue in _CUE.finditer(self._text):
            lines = cue[3].split("\n")[1:]
            key = "-".join(map(_clock, cue.group(1, 2)))
            yield Message(key, _joined(lines), (cue.start(), lines))

    def adopt(self, message: Message) -> None:
        """A cue that the others lack would repeat their words, so it gets no place."""

    def put(self, own: Message, text: str, closest: Message, needs_review: bool) -> None:
        self._new[own.node[0]] = "".join(f"\n{line}" for line in _wrapped(text, closest.node[1]))

    def dumped(self) -> str:
        def filled(cue: re.Match[str]) -> str:
            return cue[0].removesuffix(cue[3]) + self._new.get(cue.start(), cue[3])

        return _CUE.sub(filled, self._text) + "\n\n"


def by_typical_cues(files: Sequence[TextFile]) -> list[TextFile]:
    """Return the files with the most typical first, or none unless they share most cues."""
    keys = [set(Cues(file).by_key()) for file in files]
    order = sorted(
        range(len(files)),
        key=lambda at: (sum(len(keys[at] ^ other) for other in keys), -len(keys[at])),
    )
    best = keys[order[0]]
    is_whole = all(
        len(own) == file.text().count("-->") for own, file in zip(keys, files, strict=True)
    )
    # One cue may be lost or merged even in a short file.
    alike = all(
        own & best and len(best - own) <= max(len(best) * (1 - _SHARED), 2 * (len(best) > 4))
        for own in keys
    )
    return [files[at] for at in order] if is_whole and alike else []


def _write(format: str, corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    (text,) = Cues.write(corpus, results)
    if (is_vtt := text.startswith("WEBVTT")) != (format == "vtt"):
        cues = "".join(f"{cue[0]}\n\n" for cue in _CUE.finditer(text))  # Without ids or notes.
        text = SSAFile.from_string(cues, "vtt" if is_vtt else "srt").to_string(format)
        text = html.unescape(text) if is_vtt else text
    yield text


def _clock(time: str) -> str:
    found = TIMESTAMP.match("0:" * (time.count(":") == 1) + time)
    return SubripFormat.ms_to_timestamp(timestamp_to_ms(found.groups())) if found else time


def _joined(lines: Sequence[str]) -> str:
    text = ""
    for line in lines:
        text += " " * bool(text and not (is_unspaced(line) and not text[-1].isascii())) + line
    return text


def _wrapped(text: str, model: Sequence[str]) -> list[str]:
    """Break the text where the model's lines break, or at the nearest space."""
    whole, text = _joined(model), text.replace("\n", " ")
    gaps = [at for at in range(1, len(text)) if text[at] == " " or is_unspaced(text[at])]
    steps, cuts = Indel.opcodes(whole, text), {0, len(text)}
    for count in range(1, len(model)) if gaps else ():
        end = len(_joined(model[:count]))
        step = next(step for step in steps if step.src_end > end)
        place = min(step.dest_start + end - step.src_start, step.dest_end)
        cuts.add(min(gaps, key=lambda gap: abs(gap - place)))
    edges = sorted(cuts)
    return list(filter(None, (text[a:b].strip() for a, b in pairwise(edges))))


read = Cues.read
write_srt, write_vtt = partial(_write, "srt"), partial(_write, "vtt")
