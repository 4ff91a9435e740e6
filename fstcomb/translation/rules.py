"""The rule store: a phrase table or a grammar, as arrays that can stay on disk."""

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fstcomb.formats.models.phrase_table import PLAIN_LABEL, Gap, TranslationRule
from fstcomb.kernels import extraction
from fstcomb.kernels.decoding import RuleIndex
from fstcomb.parallel import Workers, ordered_map
from fstcomb.text.sentences import Sentences
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.rule_files import NAMES, WORD_LINKS, open_rules

USUAL_SCORES = ("tm0", "tm1", "tm2", "tm3")
"""In Moses's order: p(source | target), its lexical weight, p(target | source), its weight."""
LONGEST_PHRASE = 10
MOST_GAPS = 2
_PART_PAIRS = 500

Key = TypeVar("Key", bound=Hashable)


class RuleArrays(NamedTuple):
    """Words are numbers from 0. A gap is -1 - label in a source, and -1 - number in a target."""

    sources: NDArray[np.int32]
    """The distinct source sides in sorted order, so that a binary search walks them as a trie."""
    source_offsets: NDArray[np.int32]
    first_rules: NDArray[np.int32]
    """Where each source side's rules start."""
    rules: NDArray[np.int32]
    """A row for each rule: its label, and the numbers of its target side and of its links."""
    scores: NDArray[np.float32]
    targets: NDArray[np.int32]
    target_offsets: NDArray[np.int32]
    links: NDArray[np.int32]
    link_offsets: NDArray[np.int32]


class RuleShapes(NamedTuple):
    """The target trees of string-to-tree rules, as ``trees.shapes`` spells them."""

    rule_shapes: NDArray[np.int32]
    shapes: NDArray[np.int32]
    shape_offsets: NDArray[np.int32]

    def of(self, rule: int) -> list[int]:
        span = Sentences(self.shapes, self.shape_offsets).span(self.rule_shapes[rule])
        return list(map(int, self.shapes[span]))


@dataclass(frozen=True)
class RuleStore:
    words: Sequence[str]
    labels: Sequence[str]
    features: Sequence[str]
    arrays: RuleArrays
    word_links: NDArray[np.int32] | None = None
    """The bitext's counts of links. Imported tables and older folders have none."""
    shapes: RuleShapes | None = None

    @classmethod
    def extract(
        cls, bitext: Bitext, gaps: int = 0, longest: int = LONGEST_PHRASE, jobs: Workers = 1
    ) -> "RuleStore":
        """Return the phrase pairs, and the rules with up to ``gaps`` gaps that they give."""
        (links, weights), instances = bitext.lexicon(), extraction.Instances()
        firsts = range(0, len(bitext.links.lengths), _PART_PAIRS)
        parts = (
            (arrays, [side[span] for side, span in zip(weights, spans, strict=True)])
            for arrays, spans in (bitext.part(first, _PART_PAIRS) for first in firsts)
        )
        for found in ordered_map(partial(_instances, longest, gaps), parts, jobs, 1):
            instances.add_part(*found)
        arrays = RuleArrays(*instances.scored())
        return cls(bitext.words, [PLAIN_LABEL], USUAL_SCORES, arrays, links)

    @classmethod
    def of(cls, rules: Iterable[TranslationRule]) -> "RuleStore":
        """Store any rules. A score that a rule lacks is 0."""
        words: dict[str, int] = {}
        labels = {PLAIN_LABEL: 0}
        features: dict[str, int] = {}
        sources: dict[tuple[int, ...], int] = {}
        targets: dict[tuple[int, ...], int] = {}
        links: dict[tuple[int, ...], int] = {}
        rows, columns = [], []
        values: list[float] = []
        for rule in rules:
            source = tuple(
                -1 - _number(labels, s.label) if isinstance(s, Gap) else _number(words, s)
                for s in rule.source
            )
            target = tuple(
                -1 - s.number if isinstance(s, Gap) else _number(words, s) for s in rule.target
            )
            linked = _number(links, tuple(chain.from_iterable(rule.links)))
            label = _number(labels, rule.label)
            rows.append(
                (
                    _number(sources, source),
                    len(rule.scores),
                    label,
                    _number(targets, target),
                    linked,
                )
            )
            columns += [_number(features, name) for name in rule.scores]
            values += rule.scores.values()
        table = np.array(rows, np.int32).reshape(-1, 5)
        scores = np.zeros((len(table), len(features)), np.float32)
        scores[np.repeat(np.arange(len(table)), table[:, 1]), columns] = values
        ordered = sorted(sources)
        ranks = np.argsort([sources[source] for source in ordered])[table[:, 0]]
        order = np.argsort(ranks, kind="stable")
        arrays = RuleArrays(
            *Sentences.of(ordered),
            np.searchsorted(ranks[order], np.arange(len(ordered) + 1)).astype(np.int32),
            np.ascontiguousarray(table[order, 2:]),
            scores[order],
            *Sentences.of(list(targets)),
            *Sentences.of(list(links)),
        )
        return cls(list(words), list(labels), list(features), arrays)

    @classmethod
    def open(cls, folder: Path) -> "RuleStore":
        """Map the arrays into memory, where all processes share them."""
        names, found = open_rules(folder)
        arrays = RuleArrays(*map(found.pop, RuleArrays._fields))
        shapes = RuleShapes(*map(found.pop, RuleShapes._fields)) if "shapes" in found else None
        return cls(names.words, names.labels, names.features, arrays, found.get(WORD_LINKS), shapes)

    def save(self, folder: Path) -> None:
        """Write what the folder lacks. A store too large for memory has its arrays there."""
        folder.mkdir(exist_ok=True)
        names = {"features": self.features, "labels": self.labels, "words": self.words}
        (folder / NAMES).write_text(json.dumps(names), "utf-8")
        arrays = self.arrays._asdict() | (self.shapes._asdict() if self.shapes else {})
        for field, array in arrays.items():
            if not (path := folder / f"{field}.npy").exists():
                np.save(path, array)
        if self.word_links is not None:
            np.save(folder / f"{WORD_LINKS}.npy", self.word_links)

    def index(self) -> RuleIndex:
        return RuleIndex(*self.arrays[:-2])

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    def __len__(self) -> int:
        return len(self.arrays.rules)

    def __iter__(self) -> Iterator[TranslationRule]:
        return self.select(range(len(self)))

    def select(self, numbers: Iterable[int]) -> Iterator[TranslationRule]:
        arrays = self.arrays
        sources = Sentences(arrays.sources, arrays.source_offsets)
        targets = Sentences(arrays.targets, arrays.target_offsets)
        links = Sentences(arrays.links, arrays.link_offsets)
        source: list[str | Gap] = []
        gaps: list[Gap] = []
        sharing = range(0)
        for number in numbers:
            if number not in sharing:
                side = int(arrays.first_rules.searchsorted(np.int32(number), "right")) - 1
                sharing = range(*arrays.first_rules[side : side + 2])
                source, gaps = [], []
                for symbol in sources.labels[sources.span(side)].tolist():
                    if symbol < 0:
                        gaps.append(Gap(self.labels[-1 - symbol], len(gaps)))
                    source.append(gaps[-1] if symbol < 0 else self.words[symbol])
            label, target, linked = arrays.rules[number].tolist()
            symbols = targets.labels[targets.span(target)].tolist()
            flat = links.labels[links.span(linked)].tolist()
            yield TranslationRule(
                tuple(source),
                tuple([gaps[-1 - s] if s < 0 else self.words[s] for s in symbols]),
                dict(zip(self.features, arrays.scores[number].tolist(), strict=True)),
                tuple(zip(flat[::2], flat[1::2], strict=True)),
                self.labels[label],
            )


def mapped(folder: Path, kind: type[RuleArrays | RuleShapes]) -> list[NDArray[Any]]:
    return [np.asarray(np.load(folder / f"{field}.npy", "r")) for field in kind._fields]


def _instances(longest: int, gaps: int, part: tuple[Any, Any]) -> tuple[Any, Any]:
    arrays, weights = part
    return extraction.Corpus(arrays).instances(weights, longest, gaps)


def _number(numbers: dict[Key, int], key: Key) -> int:
    return numbers.setdefault(key, len(numbers))
