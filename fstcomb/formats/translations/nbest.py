"""Moses n-best lists: ``segment ||| text ||| features ||| score``."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fstcomb.formats.corpus import OUR_SYSTEM, Corpus, Request
from fstcomb.formats.plain import one_line
from fstcomb.formats.translations.moses import MOSES_ESCAPE, unescaped
from fstcomb.text.files import TextFile
from fstcomb.text.results import Candidate, Result
from fstcomb.text.segments import Hypothesis, Segment

_SPAN = re.compile(r" ?\|(\d{1,9})-(\d{1,9})(?:,[^|]*)?\|")
_SPAN_PAIR = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?=(\d{1,9})(?:-(\d{1,9}))?")
_LONGEST_GAP = 10_000


class Entry(NamedTuple):
    line: int
    segment: int
    text: str
    features: str
    score: float
    phrases: list[tuple[tuple[int, int], str]]
    """The source span, its end excluded, and the text of each phrase; or none."""


def entries(file: TextFile) -> Iterator[Entry]:
    segments: dict[int, None] = {}
    for number, line in file.numbered():
        fields = line.split("|||")
        # Decoders put alignments before the features, or after the score.
        scores = (
            score for field in fields[3:] or fields[2:] if (score := _score(field)) is not None
        )
        score = next(scores, None)
        if score is None or not re.fullmatch(r"\s*[0-9]{1,9}\s*", fields[0]):
            raise file.error(
                number,
                "this is not an entry of an n-best list",
                "Write it as '0 ||| text ||| features ||| -1.5', or name the file's --format.",
            )
        segment = int(fields[0])
        if segments and abs(segment - next(reversed(segments))) > len(segments) + _LONGEST_GAP:
            raise file.error(
                number, f"the numbering jumps to {segment}", "Number the segments from 0."
            )
        segments[segment] = None
        text, phrases = without_spans(fields[1].strip(" \t"))
        text = unescaped(text)
        phrases = phrases or _listed_phrases(text, fields[3:])
        yield Entry(number, segment, text, fields[2], score, phrases)


def without_spans(text: str) -> tuple[str, list[tuple[tuple[int, int], str]]]:
    """Part a translation such as ``the house |0-1| is |2-2|`` into its text and its phrases."""
    parts = _SPAN.split(text.rstrip()) if "|" in text else []
    if len(parts) < 2 or parts[-1]:
        return text, []
    triples = zip(parts[::3], parts[1::3], parts[2::3], strict=False)
    phrases = [((int(a), int(b) + 1), unescaped(words.strip())) for words, a, b in triples]
    return "".join(parts[::3]), phrases


def _listed_phrases(text: str, fields: list[str]) -> list[tuple[tuple[int, int], str]]:
    """Read a field such as ``0-1=0 2=1-2``, which pairs source spans with target spans."""
    for field in fields:
        if "=" in field and all(pairs := list(map(_SPAN_PAIR.fullmatch, field.split()))):
            words = text.split()
            return [
                ((int(a), int(b or a) + 1), " ".join(words[int(c) : int(d or c) + 1]))
                for a, b, c, d in (pair.groups() for pair in pairs if pair)
            ]
    return []


def read(file: TextFile, request: Request) -> Corpus:
    lists: defaultdict[int, list[Candidate]] = defaultdict(list)
    for entry in entries(file):
        lists[entry.segment].append(Candidate(text=entry.text, score=entry.score))
    kept = None if request.role == "system" else 1
    segments = [
        Segment(str(index), weighted(request.system, lists.get(index, []))[:kept])
        for index in range(min(lists, default=0), max(lists, default=-1) + 1)
    ]
    return Corpus(segments=segments, systems=(request.system,), format="nbest")


def weighted(system: str, candidates: list[Candidate]) -> tuple[Hypothesis, ...]:
    """Share a system's vote by the softmax of its scores, adding up those of equal texts."""
    best = max((candidate.score for candidate in candidates), default=0.0)
    masses: dict[str, float] = {}
    for candidate in sorted(candidates, key=lambda candidate: -candidate.score):
        # The floor keeps a share from rounding to nothing.
        mass = math.exp(max(candidate.score - best, -50))
        masses[candidate.text] = masses.get(candidate.text, 0) + mass
    total = sum(masses.values())
    hypotheses = tuple(Hypothesis(system, text, mass / total) for text, mass in masses.items())
    return hypotheses or (Hypothesis(system, ""),)


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    for position, result in enumerate(results):
        index = result.id if corpus.format == "nbest" else position
        for candidate in result.candidates or [Candidate(text=result.text, score=0.0)]:
            score = str(round(candidate.score, 6) + 0.0)
            yield entry_line(index, candidate.text, [(OUR_SYSTEM, score)], score)


def entry_line(
    segment: int | str, text: str, features: Iterable[tuple[str, str]], score: str
) -> str:
    listed = " ".join(f"{name.replace(' ', '_')}= {value}" for name, value in features)
    return f"{segment} ||| {_escaped(one_line(text))} ||| {listed} ||| {score}\n"


def _score(field: str) -> float | None:
    try:
        score = float(field)
    except ValueError:
        return None
    return None if math.isnan(score) else min(max(score, -1e30), 1e30)


def _escaped(text: str) -> str:
    """Escape as Moses does, but only what would not be read back: bars, and escapes."""
    return MOSES_ESCAPE.sub(lambda match: "&amp;" + match[0][1:], text).replace("|", "&#124;")
