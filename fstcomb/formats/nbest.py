"""Moses n-best lists: ``segment ||| text ||| features ||| score``."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from fstcomb.formats.corpus import OUR_SYSTEM, Corpus, Request
from fstcomb.formats.plain import one_line
from fstcomb.text.files import TextFile
from fstcomb.text.results import Candidate, Result
from fstcomb.text.segments import Hypothesis, Segment

_SPAN = re.compile(r" ?\|\d+-\d+\|")
_LONGEST_GAP = 10_000


def read(file: TextFile, request: Request) -> Corpus:
    lists: defaultdict[int, list[Candidate]] = defaultdict(list)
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
        if lists and abs(int(fields[0]) - next(reversed(lists))) > len(lists) + _LONGEST_GAP:
            raise file.error(
                number, f"the numbering jumps to {int(fields[0])}", "Number the segments from 0."
            )
        text = fields[1].strip(" \t")
        if text.endswith("|") and _SPAN.fullmatch(text.rpartition(" ")[2]):
            text = _SPAN.sub("", text)
        lists[int(fields[0])].append(Candidate(text=_unescaped(text), score=score))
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
            text, score = _escaped(one_line(candidate.text)), round(candidate.score, 6) + 0.0
            yield f"{index} ||| {text} ||| {OUR_SYSTEM}= {score} ||| {score}\n"


def _score(field: str) -> float | None:
    try:
        score = float(field)
    except ValueError:
        return None
    return None if math.isnan(score) else min(max(score, -1e30), 1e30)


def _escaped(text: str) -> str:
    """Spell bars as Moses does."""
    return re.sub("&(?=(?:amp;)*#124;)", "&amp;", text).replace("|", "&#124;")


def _unescaped(text: str) -> str:
    return re.sub("&amp;(?=(?:amp;)*#124;)", "&", text.replace("&#124;", "|"))
