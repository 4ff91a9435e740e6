"""Find one transcript's words in another, whatever their case, punctuation and spacing."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

_NO_LETTER = re.compile(r"[\W_]+")


@lru_cache(50_000)
def bare(word: str) -> str:
    return _NO_LETTER.sub("", word.casefold())


def closeness(first: Sequence[str], second: Sequence[str]) -> float:
    """Return the share of their letters that two runs of words have in common."""
    from rapidfuzz.distance import Indel

    return Indel.normalized_similarity("".join(map(bare, first)), "".join(map(bare, second)))


def spans_in(known: Sequence[str], words: Sequence[str]) -> list[tuple[float, float]]:
    """Return where each word starts and ends among the known ones, counted in known words.

    >>> spans_in(["Good", "morning", "all"], ["good", "um", "mor", "ning,", "all"])[1:4:2]
    [(1.0, 1.0), (1.4285714285714286, 2.0)]
    """
    from rapidfuzz.distance import Levenshtein

    # A space after each word draws the alignment to the words' own ends.
    theirs, ours = ([bare(word) + " " for word in side] for side in (known, words))
    places = [n + at / max(len(w) - 1, 1) for n, w in enumerate(theirs) for at in range(len(w))]
    places = [*places, float(len(known))]
    links: list[int] = []
    for step in Levenshtein.opcodes("".join(ours), "".join(theirs)):
        size, paired = step.src_end - step.src_start, range(step.dest_start, step.dest_end)
        links += paired if len(paired) == size else [paired.start] * size
    bounds = pairwise(accumulate([0, *map(len, ours)]))
    return [(places[links[start]], places[links[end - 1]]) for start, end in bounds]


def shared_runs(first: Sequence[str], second: Sequence[str]) -> list[tuple[int, int, int]]:
    """Align two lists of words. Say where each run of equal ones starts in both, and its size."""
    from rapidfuzz.distance import Levenshtein

    numbers: dict[str, int] = {}
    one, other = ([numbers.setdefault(w, len(numbers)) for w in side] for side in (first, second))
    blocks = Levenshtein.editops(one, other).as_matching_blocks()
    return [(block.a, block.b, block.size) for block in blocks if block.size]
