"""The part of a bitext that covers the n-grams of an input (§2)."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path

from fstcomb.errors import InputError, UsageError
from fstcomb.text.files import TextFile, read_lines
from fstcomb.text.output import text_output
from fstcomb.text.tokens import tokenize

_ORDER = 8  # Unspaced scripts are cut into characters, so this is only a few of their words.

Ngram = tuple[str, ...]
_Paths = Sequence[str]


def write_subsample(
    source: str, target: str, inputs: _Paths, output: _Paths, count: int, encoding: str | None
) -> tuple[int, int]:
    """Write both sides of the pairs that are kept. Return their number, and that of all pairs."""
    taken = {Path(source).resolve(), Path(target).resolve()}
    if len({Path(path).resolve() for path in output} - taken) < 2:
        raise UsageError("the outputs need two files of their own")
    files = TextFile(source, encoding), TextFile(target, encoding)
    sizes = [file.count_lines() for file in files]
    total = min(lines for lines, _ in sizes)
    if any(lines - blank > total for lines, blank in sizes):
        raise InputError(
            f"{source} has {sizes[0][0]:,} lines, and {target} {sizes[1][0]:,}\n"
            "Each file needs one line per sentence."
        )
    lines = (line for path in inputs for line in read_lines(path, encoding))
    kept = 0
    with text_output(output[0]) as sources, text_output(output[1]) as targets:
        for upper, lower in subsampled(zip(*files, strict=False), lines, count):
            sources.write(upper + "\n")
            targets.write(lower + "\n")
            kept += 1
    return kept, total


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
