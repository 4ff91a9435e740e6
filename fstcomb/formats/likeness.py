"""A rough measure of whether two texts say the same thing in the same language."""

import re

# How Chinese, Japanese, Thai, Lao, Burmese and Khmer start in UTF-8. Ranges of characters are
# slow to compile, and every run loads this.
_UNSPACED = re.compile(rb"[\xe3-\xe9]|\xe0[\xb8-\xbb]|\xe1[\x80-\x82\x9e\x9f]")


def word_set(text: str) -> frozenset[str]:
    text = text[:500]
    if not text.isascii() and _UNSPACED.search(text.encode(errors="ignore")):
        return frozenset(text)
    return frozenset(text.lower().split())


def overlap(first: frozenset[str], second: frozenset[str]) -> float:
    """Return Dice's coefficient."""
    return 2 * len(first & second) / (len(first) + len(second) or 1)
