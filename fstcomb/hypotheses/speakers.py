"""Who spoke each word of an output."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fstcomb.text.matching import spans_in
from fstcomb.text.results import Word
from fstcomb.text.segments import Segment


def with_speakers(
    words: Sequence[Word], segment: Segment, weights: Mapping[str, float]
) -> list[Word]:
    """Follow the most trusted engine alone, since each has its own names for the speakers."""
    trusted = max(segment.speakers, key=lambda own: weights.get(own.system, 0), default=None)
    if not trusted or not trusted.words:
        return list(words)
    starts = [at for at, word in enumerate(words) if word.space or not at]
    tokens = [words[start:end] for start, end in zip(starts, [*starts[1:], None], strict=False)]
    spans = spans_in(trusted.words, ["".join(word.text for word in own) for own in tokens])
    last = len(trusted.words) - 1
    return [
        replace(word, speaker=trusted.names[min(int((start + end) / 2), last)] or None)
        for own, (start, end) in zip(tokens, spans, strict=True)
        for word in own
    ]
