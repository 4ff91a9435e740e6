"""Parallel text with its word alignment, as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.words import align_words
from fstcomb.errors import InputError, UsageError, warn
from fstcomb.formats.annotations.pharaoh import Link, read_alignments
from fstcomb.kernels import extraction
from fstcomb.text.files import Text, text_file
from fstcomb.text.sentences import Sentences
from fstcomb.translation.orthography import looks_tokenized

LONGEST_SENTENCE = 250
NULL_WORD = -1


class Bitext(NamedTuple):
    words: list[str]
    """The vocabulary of both sides."""
    source: Sentences
    target: Sentences
    links: Sentences
    """For each pair: source position, target position, source position..."""

    @classmethod
    def of(
        cls,
        source: Iterable[Sequence[str]],
        target: Iterable[Sequence[str]],
        links: Iterable[Iterable[Link]] | None = None,
    ) -> "Bitext":
        """Number the words and, unless links are given, align them, ignoring case."""
        numbers: dict[str, int] = {}
        upper, lower = (
            [[numbers.setdefault(word, len(numbers)) for word in words] for words in side]
            for side in (source, target)
        )
        if links is None:
            fits = [max(map(len, p)) <= LONGEST_SENTENCE for p in zip(upper, lower, strict=True)]
            if not all(fits):
                warn(
                    f"pairs with more than {LONGEST_SENTENCE} words on a side stay unaligned: "
                    f"{fits.count(False)}, the first on line {fits.index(False) + 1}"
                )
            short = [words if fit else [] for words, fit in zip(upper, fits, strict=True)]
            cases = {word.lower(): number for word, number in numbers.items()}
            folded = np.array([cases[word.lower()] for word in numbers], np.int32)
            sides = map(Sentences.of, (short, lower))
            source_side, target_side = (s._replace(labels=folded[s.labels]) for s in sides)
            links = align_words(source_side, target_side)
        flat = Sentences.of([list(chain.from_iterable(pair)) for pair in links])
        return cls(list(numbers), Sentences.of(upper), Sentences.of(lower), flat)

    def pairs(self) -> Iterator[tuple[list[str], list[str], list[Link]]]:
        """Yield each pair's source words, target words and links."""
        for number in range(len(self.links.offsets) - 1):
            upper, lower, flat = (part.labels[part.span(number)].tolist() for part in self[1:])
            links = list(zip(flat[::2], flat[1::2], strict=True))
            yield [self.words[n] for n in upper], [self.words[n] for n in lower], links

    def lexicon(self) -> tuple[NDArray[np.int32], list[NDArray[np.float32]]]:
        """Count the links between words. One without a link is linked with ``NULL_WORD``.

        Return rows of a source word, a target word and their count; and for each side, the term
        that each of its words adds to a lexical weight.
        """
        (ends, words), width = self._link_ends(), len(self.words) + 1
        keys = words[0] * width + words[1]
        keys, pairs, counts = np.unique(keys, return_inverse=True, return_counts=True)
        rows = np.column_stack([np.column_stack(np.divmod(keys, width)) + NULL_WORD, counts])
        weights = []
        for places, given in zip(ends, words[::-1], strict=True):
            real = places >= 0
            chances = counts[pairs[real]] / np.bincount(given[real])[given[real]]
            means = np.bincount(places[real], chances) / np.bincount(places[real])
            weights.append(np.log(means).astype(np.float32))
        return rows.astype(np.int32), weights

    def _link_ends(self) -> tuple[list[NDArray[np.int64]], list[NDArray[np.int64]]]:
        """Return each link's place in each side, and its words there, less ``NULL_WORD``.

        A word without a link has one to the place -1.
        """
        sides = self.source, self.target
        pair_of_link = np.arange(len(self.links.lengths)).repeat(self.links.lengths // 2)
        linked = [s.offsets[pair_of_link] + self.links.labels[n::2] for n, s in enumerate(sides)]
        loose = [np.delete(np.arange(len(s.labels)), linked[n]) for n, s in enumerate(sides)]
        nowhere = [np.full(len(places), -1) for places in loose]
        ends = [
            np.concatenate([linked[0], loose[0], nowhere[1]]),
            np.concatenate([linked[1], nowhere[0], loose[1]]),
        ]
        words = [np.append(s.labels, NULL_WORD)[ends[n]] - NULL_WORD for n, s in enumerate(sides)]
        return ends, words

    def corpus(self) -> extraction.Corpus:
        return extraction.Corpus([*self.source, *self.target, *self.links])

    def part(self, first: int, count: int) -> tuple[list[NDArray[np.int32]], list[slice]]:
        """Return some pairs as a kernel takes them, and where their words lie in each side."""
        arrays, spans = [], []
        for values, offsets in self[1:]:
            bounds = offsets[first : first + count + 1]
            spans.append(slice(bounds[0], bounds[-1]))
            arrays += [values[spans[-1]], bounds - bounds[0]]
        return arrays, spans[:2]


def read_parallel(*given: Text, encoding: str | None = None) -> list[list[str]]:
    """Return the lines of a source and its translations. Blank ones at the end do not count."""
    if len(given) < 2:
        raise UsageError("give a source, and at least one translation of it")
    names = chain(["the source"], map("translation {}".format, range(1, len(given))))
    files = [text_file(text, encoding, name) for text, name in zip(given, names, strict=True)]
    texts = [list(file) for file in files]
    count = min(map(len, texts))
    if any(line.strip() for lines in texts for line in lines[count:]):
        counts = "".join(f"  {f.name}  {len(t)} lines\n" for f, t in zip(files, texts, strict=True))
        raise InputError(
            f"the files differ in length, so their lines cannot be matched up\n{counts}"
            "Each file needs one line per sentence."
        )
    for file, lines in zip(files, texts, strict=True):
        if not any(map(str.strip, lines)):
            raise InputError(f"{file.name} has no text\nGive a file with one sentence a line.")
    return [lines[:count] for lines in texts]


def aligned(source: str, target: str, encoding: str | None = None) -> Iterator[list[Link]]:
    """Yield the links of each pair of two files, over the words between spaces."""
    upper, lower = read_parallel(source, target, encoding=encoding)
    for path, lines in ((source, upper), (target, lower)):
        if not looks_tokenized(lines):
            warn(f"{path} does not look tokenised, and only spaces will separate its words")
    for *_, links in Bitext.of(map(str.split, upper), map(str.split, lower)).pairs():
        yield links


def checked_links(path: str | Path, source: list[str], target: list[str]) -> list[Sequence[Link]]:
    found: list[Sequence[Link]] = [alignment.sure for alignment in read_alignments(path)]
    if len(found) < len(source) or any(found[len(source) :]):
        raise InputError(
            f"{path} has {len(found)} lines, and the bitext {len(source)}\n"
            "Give one line of links for each pair, empty where it has none."
        )
    for number, (links, *pair) in enumerate(zip(found, source, target, strict=False), 1):
        rows, columns = (len(line.split()) for line in pair)
        for i, j in links:
            if i >= rows or j >= columns:
                raise InputError(
                    f"{path}, line {number}: {i}-{j} lies outside a pair of {rows} and {columns} "
                    "words\nLinks go from source to target, and count words from 0."
                )
    return found[: len(source)]
