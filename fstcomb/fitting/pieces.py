"""Long recordings, cut together with their references."""

from collections.abc import Sequence
from itertools import groupby
from math import isnan

from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Tokenized, gather
from fstcomb.text.segments import Hypothesis, Segment, Timing
from fstcomb.text.tokens import Tokens, tokenize


def pieces(segment: Segment, count: int) -> list[Segment]:
    """Cut a segment into at most ``count``, so that one recording can fill several folds."""
    hypotheses = gather(segment)[0]
    references = [Tokenized("", 1, tokenize(line)) for line in segment.references]
    # Numbered, since an n-best list has several hypotheses of one system.
    numbered = [m._replace(system=str(n)) for n, m in enumerate([*hypotheses, *references])]
    parts = cut(numbered, between_words=True)
    if len(parts) == 1:
        return [segment]
    found = []
    for piece, group in groupby(range(len(parts)), lambda part: part * count // len(parts)):
        held = [hypothesis for part in group for hypothesis in parts[part]]
        joined = [_joined([m for m in held if m.system == own.system]) for own in numbered]
        written = tuple(
            own._replace(system=whole.system, share=whole.share)
            for own, whole in zip(joined, hypotheses, strict=False)
        )
        lines = tuple(own.text for own in joined[len(hypotheses) :] if own.text)
        if lines and any(hypothesis.text for hypothesis in written):
            found.append(Segment(f"{segment.id}/{piece + 1}", written, lines))
    return found


def _joined(parts: Sequence[Tokenized]) -> Hypothesis:
    written = [piece for part in parts for piece in part.tokens.pieces]
    spans = [span for part in parts for span in part.timings]
    timings = tuple(
        Timing(start, end - start, None if isnan(confidence) else confidence)
        for at, (piece, (start, end, confidence)) in enumerate(zip(written, spans, strict=False))
        if not at or piece[0].isspace()
    )
    return Hypothesis("", "".join(written).lstrip(), timings=timings)


def found_nearby(keys: list[str], references: Sequence[str]) -> list[bool]:
    """Tell whether a reference has each key: in a long one, at about the same place."""
    output = Tokenized("output", 1, Tokens(keys, keys, ""))
    parts = cut([output, *(Tokenized("", 1, tokenize(line)) for line in references)])
    found: list[bool] = []
    for part in parts:
        wanted = {key for line in part if not line.system for key in line.tokens.keys}
        found += [key in wanted for line in part if line.system for key in line.tokens.keys]
    return found + [False] * (len(keys) - len(found))  # A long digression is in no part.
