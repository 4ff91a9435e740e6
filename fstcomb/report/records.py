"""One segment as the page's script reads it. Lists and numbers keep the file small."""

from collections.abc import Iterator, Mapping, Sequence

from fstcomb.combining.outcome import Outcome
from fstcomb.combining.provenance import AlignedHypothesis
from fstcomb.errors import listed
from fstcomb.text.results import CUT_OFF, Result, Word
from fstcomb.text.segments import Segment


def record(segment: Segment, outcome: Outcome, numbers: Mapping[str, int]) -> dict[str, object]:
    """``numbers`` gives each system's place in the overview."""
    result = outcome.result
    pieces = [word.space + word.text for word in result.words]
    writers: dict[tuple[object, ...], list[int]] = {}
    for hypothesis in outcome.hypotheses:
        tokens = tuple(_tokens(hypothesis, pieces))
        writers.setdefault(tokens, []).append(numbers[hypothesis.system])
    optional = {
        "isNew": result.is_new,
        "source": segment.source,
        "references": segment.references,
        "notes": list(_notes(segment, result)),
    }
    return {
        "id": result.id,
        "confidence": result.confidence,
        "words": [_word(word, numbers) for word in result.words],
        "hypotheses": [[systems, tokens] for tokens, systems in writers.items()],
    } | {name: value for name, value in optional.items() if value}


def _word(word: Word, numbers: Mapping[str, int]) -> list[object]:
    """Return its piece, confidence and systems, then each alternative's text, share and systems."""
    return [
        word.space + word.text,
        word.confidence,
        [numbers[system] for system in word.systems],
        *(
            [other.text, round(other.share, 2), [numbers[system] for system in other.systems]]
            for other in word.alternatives
        ),
    ]


def _tokens(hypothesis: AlignedHypothesis, output: Sequence[str]) -> Iterator[object]:
    """Yield each piece, link and match; or the link alone, if the output has that very piece."""
    _, pieces, links, matches = hypothesis
    for piece, link, match in zip(pieces, links, matches, strict=True):
        yield link if match and piece == output[link] else (piece, link, int(match))


def _notes(segment: Segment, result: Result) -> Iterator[str]:
    yield from result.warnings
    for reason in dict.fromkeys(why for _, why in result.screened):
        systems = dict.fromkeys(system for system, why in result.screened if why == reason)
        done = "cut off" if reason in CUT_OFF else "set aside"
        yield f"{done} as {reason}: {listed(list(systems))}"
    if result.set_aside and not result.screened:  # From a checkpoint of release 0.1.
        yield f"set aside as runaway output: {listed(result.set_aside)}"
    wrote = {hypothesis.system for hypothesis in segment.hypotheses if hypothesis.text.strip()}
    if silent := [each.system for each in segment.hypotheses if each.system not in wrote]:
        yield f"wrote nothing: {listed(silent)}"
