"""One segment as the page's script reads it. Lists and numbers keep the file small."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fstcomb.combining.outcome import Outcome
from fstcomb.combining.provenance import AlignedHypothesis
from fstcomb.errors import listed
from fstcomb.hypotheses.pool import gather
from fstcomb.model.model import Model
from fstcomb.text.results import CUT_OFF, RUNAWAY, Result, Word
from fstcomb.text.segments import Segment

_MOST_LOST, _MOST_KEPT = 600, 60  # Characters. A runaway output may have millions.


def record(
    segment: Segment,
    outcome: Outcome,
    numbers: Mapping[str, int],
    model: Model,
    lower_is_better: bool,
) -> dict[str, object]:
    """``numbers`` gives each system's place in the overview."""
    result = outcome.result
    pieces = [word.space + word.text for word in result.words]
    alike: dict[tuple[object, ...], list[AlignedHypothesis]] = {}
    for hypothesis in outcome.hypotheses:
        alike.setdefault(tuple(_tokens(hypothesis, pieces)), []).append(hypothesis)
    optional = {
        "isNew": result.is_new,
        "source": segment.source,
        "references": segment.references,
        "notes": list(_notes(segment, result)),
        "screened": list(_screened(segment, result, numbers, model)),
        "borrowings": [
            [start, [numbers[s] for s in systems], [numbers[s] for s in witnesses], int(opens)]
            for start, systems, witnesses, opens in outcome.borrowings
        ],
    }
    figures = {"verdict": outcome.verdict, "start": result.words[0].start if pieces else None}
    return (
        {
            "id": result.id,
            "confidence": result.confidence,
            "words": [_word(word, numbers) for word in result.words],
            "hypotheses": [
                [[numbers[each.system] for each in own], tokens, *_scores(own, lower_is_better)]
                for tokens, own in alike.items()
            ],
        }
        | {name: value for name, value in optional.items() if value}
        | {name: value for name, value in figures.items() if value is not None}
    )


def _scores(alike: Sequence[AlignedHypothesis], lower_is_better: bool) -> list[object]:
    """Return the user's score of each, in the user's own sign, and the scorer's; or nothing."""
    if all(each.score is None and each.verdict is None for each in alike):
        return []
    sign = -1 if lower_is_better else 1
    return [[each.score and sign * each.score for each in alike], alike[0].verdict]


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
    _, pieces, links, matches, *_ = hypothesis
    for piece, link, match in zip(pieces, links, matches, strict=True):
        yield link if match and piece == output[link] else (piece, link, int(match))


def _notes(segment: Segment, result: Result) -> Iterator[str]:
    yield from result.warnings
    wrote = {hypothesis.system for hypothesis in segment.hypotheses if hypothesis.text.strip()}
    if silent := [each.system for each in segment.hypotheses if each.system not in wrote]:
        yield f"wrote nothing: {listed(silent)}"


def _screened(
    segment: Segment, result: Result, numbers: Mapping[str, int], model: Model
) -> Iterator[list[object]]:
    """Yield a system, whether it was only cut, why, and each text that it lost that way."""
    # A checkpoint of release 0.1 has no reasons, and it knew only one.
    screened = result.screened or [(system, RUNAWAY) for system in result.set_aside]
    if not screened:
        return
    kept = [each.origin for each in gather(segment, *model.options.gathering)[0]]
    reasons: dict[tuple[str, bool], dict[str, None]] = {}
    for system, why in screened:
        reasons.setdefault((system, why in CUT_OFF), {})[why] = None
    for (system, is_cut), own in reasons.items():
        given, left = (
            Counter(each.text for each in hypotheses if each.system == system and each.text.strip())
            for hypotheses in (segment.hypotheses, kept)
        )
        losses = [_loss(text, left - given) for text in given - left]
        shown = [loss for loss in losses if bool(loss[1]) == is_cut]
        yield [numbers[system], is_cut, list(own), shown]


def _loss(text: str, answers: Iterable[str]) -> list[str]:
    """Return what was lost before the answer that was kept of a text, that answer, and the rest."""
    answer = max((each for each in answers if each in text), key=len, default="")
    parts = text.rpartition(answer) if answer else (text, "", "")
    return list(map(_shortened, parts, (_MOST_LOST, _MOST_KEPT, _MOST_LOST)))


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]} […] {text[-most // 2 :]}"
