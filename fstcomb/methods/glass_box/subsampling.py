"""The part of a bitext that covers the n-grams of an input (§2)."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence

from fstcomb.text.tokens import tokenize

_ORDER = 8  # Unspaced scripts are cut into characters, so this is only a few of their words.

Ngram = tuple[str, ...]


def subsampled(
    pairs: Iterable[tuple[str, str]], lines: Iterable[str], enough: int
) -> Iterator[tuple[str, str]]:
    """Yield each pair whose source has an n-gram of the lines that too few kept pairs have."""
    seen: Counter[Ngram] = Counter()
    wanted = {ngram for line in lines for ngram in _ngrams(tokenize(line).keys)}
    for source, target in pairs:
        shared = set(_ngrams(tokenize(source).keys, wanted)) if target.strip() else ()
        if any(seen[ngram] < enough for ngram in shared):
            seen.update(shared)
            yield source, target


def _ngrams(keys: Sequence[str], among: Container[Ngram] | None = None) -> Iterator[Ngram]:
    for start in range(len(keys)):
        for end in range(start + 1, min(start + _ORDER, len(keys)) + 1):
            ngram = tuple(keys[start:end])
            if among is not None and ngram not in among:
                break
            yield ngram
