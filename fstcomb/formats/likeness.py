"""A rough measure of whether two texts say the same thing in the same language."""

import re

_UNSPACED = re.compile("[\u0e00-\u109f\u1780-\u17ff\u3040-\u9fff]")


def word_set(text: str) -> frozenset[str]:
    text = text[:500]
    if not text.isascii() and _UNSPACED.search(text):
        return frozenset(text)
    return frozenset(text.lower().split())


def overlap(first: frozenset[str], second: frozenset[str]) -> float:
    """Return Dice's coefficient."""
    return 2 * len(first & second) / (len(first) + len(second) or 1)
