"""Cut a long segment where its hypotheses agree, so that the work grows linearly with length."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fstcomb.hypotheses.pool import Tokenized
from fstcomb.kernels import anchors as kernel
from fstcomb.text.marks import OPENER_OF, PAIRS, SENTENCE_ENDS
from fstcomb.text.tokens import Tokens

LONGEST_UNCUT = 200
_SHORTEST_PART, _LONGEST_PART, _SNAP = 40, 120, 8
LONGEST_DIGRESSION = 500

Anchors = dict[int, int]
"""From a gap between two of the pivot's tokens to the same gap in another hypothesis."""


def cut(hypotheses: Sequence[Tokenized], between_words: bool = False) -> list[Sequence[Tokenized]]:
    """Return the hypotheses of each part. One abstains where it has nothing, or far too much.

    It cuts after a full stop if it can, or with ``between_words`` away from marks and digits.
    """
    lengths = sorted(len(hypothesis.tokens.keys) for hypothesis in hypotheses)
    pivot_length = lengths[len(lengths) // 2]
    if pivot_length <= LONGEST_UNCUT:
        return [hypotheses]
    pivot = next(m.tokens.keys for m in hypotheses if len(m.tokens.keys) == pivot_length)
    anchors = anchors_to(pivot, hypotheses)
    gaps = best_gaps(pivot, anchors, between_words)
    parts: list[list[Tokenized]] = [[] for _ in range(len(gaps) + 1)]
    for hypothesis, own_anchors in zip(hypotheses, anchors, strict=True):
        keys = hypothesis.tokens.keys
        bounds = pairwise([0, *carried(gaps, pivot, keys, own_anchors), len(keys)])
        for part, (start, end) in zip(parts, bounds, strict=True):
            if 0 < end - start <= LONGEST_DIGRESSION:
                part.append(excerpt(hypothesis, start, end))
    return [part for part in parts if part]


def excerpt(hypothesis: Tokenized, start: int, end: int) -> Tokenized:
    system, share, (pieces, keys, _), timings, origin, standing = hypothesis
    tokens = Tokens(pieces[start:end], keys[start:end], "")
    return Tokenized(system, share, tokens, timings[start:end], origin, standing)


def anchors_to(pivot: list[str], hypotheses: Sequence[Tokenized]) -> list[Anchors]:
    return kernel.anchors(pivot, [hypothesis.tokens.keys for hypothesis in hypotheses])


def best_gaps(pivot: list[str], anchors: list[Anchors], between_words: bool = False) -> list[int]:
    """Prefer gaps that most hypotheses share, after a full stop and outside brackets."""
    agreed = np.bincount([gap for own in anchors for gap in own], minlength=len(pivot))
    merit = np.convolve(agreed / len(anchors), [0.25, 1, 0.25], "same")
    opened: list[int] = []
    for gap, key in enumerate(pivot[:-1], 1):
        if key in PAIRS:
            opened.append(gap)
        elif key in OPENER_OF and opened:
            merit[max(opened.pop(), gap - _LONGEST_PART) : gap] -= 1
        if between_words:
            merit[gap] -= not (key.isalpha() and pivot[gap].isalpha())
        else:
            merit[gap] += 0.7 * (key in SENTENCE_ENDS and pivot[gap] not in OPENER_OF)
    gaps = [0]
    while len(pivot) - gaps[-1] > _LONGEST_PART:
        first = gaps[-1] + _SHORTEST_PART
        last = min(gaps[-1] + _LONGEST_PART, len(pivot) - _SHORTEST_PART)
        gaps.append(first + int(merit[first:last].argmax()))
    return gaps[1:]


def carried(gaps: list[int], pivot: list[str], keys: list[str], anchors: Anchors) -> list[int]:
    """Find the pivot's gaps in another hypothesis: between anchors, near the same last word."""
    guesses = np.interp(gaps, [0, *anchors, len(pivot)], [0, *anchors.values(), len(keys)])
    carried = [0]
    for gap, guess in zip(gaps, guesses.round().astype(int).tolist(), strict=True):
        near = range(max(guess - _SNAP, 1), min(guess + _SNAP, len(keys)) + 1)
        alike = [(abs(at - guess), at) for at in near if keys[at - 1] == pivot[gap - 1]]
        carried.append(max(carried[-1], min(alike, default=(0, guess))[1]))
    return carried[1:]
