"""Alignment of confusion networks (Xu, Cao and Karakos 2011, §2).

Two bins cost the mean of the costs of all their pairs of words, NULL included. A hypothesis is a
network with one word in each bin.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.likeness import alike_pairs, stems, synsets
from fstcomb.errors import InputError
from fstcomb.kernels import networks as kernel
from fstcomb.text.sentences import Sentences

ALIGNERS = ("monotone", "terp", "itg")
"""In the order in which the kernel numbers them."""
_PRECISION = 1000  # The kernel counts in whole thousandths, so that ties are exact.
_NONE_ALIKE = np.empty((0, 3), np.int32)
NO_TIMES = np.empty((0, 2), np.float32)


@dataclass(frozen=True)
class Costs:
    """The paper's costs. A match is free, and an ITG inversion costs a shift."""

    deletion: float = 0.5
    insertion: float = 0.6
    substitution: float = 1.0
    stem: float = 0.2
    synonym: float = 0.2
    shift: float = 1.5

    @classmethod
    def of(cls, changes: Mapping[str, float]) -> "Costs":
        known = asdict(cls())
        for name, cost in changes.items():
            if name not in known or not isinstance(cost, int | float) or not 0 <= cost <= 1000:
                raise InputError(
                    f"cannot set the cost {name!r} to {cost!r}\n"
                    f"Give a number from 0 to 1000 for any of: {', '.join(known)}."
                )
        return cls(**changes)


class Networks(NamedTuple):
    """Several confusion networks. What a bin's counts lack of its network's size is NULL."""

    words: NDArray[np.int32]
    counts: NDArray[np.int32]
    first_word: NDArray[np.int32]
    """Offsets into ``words``, by bin."""
    first_bin: NDArray[np.int32]
    """Offsets into the bins, by network."""
    sizes: NDArray[np.int32]
    times: NDArray[np.float32] = NO_TIMES
    """Each bin's start and end, if known."""

    @classmethod
    def of_sentences(
        cls, sentences: Sentences, copies: NDArray[np.int32], times: NDArray[np.float32] = NO_TIMES
    ) -> "Networks":
        each_word = np.arange(len(sentences.labels) + 1, dtype=np.int32)
        counts = copies.repeat(sentences.lengths)
        return cls(sentences.labels, counts, each_word, sentences.offsets, copies, times)

    @classmethod
    def of_bins(
        cls, networks: Sequence[Sequence[Mapping[int, int]]], sizes: Sequence[int]
    ) -> "Networks":
        bins = [counts for network in networks for counts in network]
        words = Sentences.of([list(counts) for counts in bins])
        counts = Sentences.of([list(counts.values()) for counts in bins]).labels
        first_bin = np.cumsum([0, *map(len, networks)], dtype=np.int32)
        return cls(words.labels, counts, words.offsets, first_bin, np.array(sizes, np.int32))


class Alignment(NamedTuple):
    placements: NDArray[np.int32]
    """For each order, the bin that each input bin went to, or -1."""
    scaled_costs: NDArray[np.int64]
    """For each order, the last step's cost in thousandths, times its two networks' sizes."""


@dataclass(frozen=True)
class Aligner:
    kind: str = "terp"
    costs: Costs = field(default_factory=Costs)
    lang: str | None = None
    wordnet: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in ALIGNERS:
            raise InputError(f"unknown aligner {self.kind!r}\nUse one of: {', '.join(ALIGNERS)}.")
        self._alike([])  # An unknown language or a wrong folder should fail before any work.

    def merge(
        self, networks: Networks, orders: NDArray[np.int32], symbols: Sequence[str]
    ) -> Alignment:
        """Grow one network for each row of ``orders``, by aligning its inputs in turn."""
        return self._run(networks, orders, symbols, probe=False)

    def link(self, networks: Networks, target: int, symbols: Sequence[str]) -> NDArray[np.int32]:
        """Align each network to one of them, and return the target's bin for each bin, or -1."""
        others = [number for number in range(len(networks.sizes)) if number != target]
        order = np.array([[target, *others]], np.int32)
        links: NDArray[np.int32] = self._run(networks, order, symbols, probe=True).placements[0]
        return links

    def _run(
        self, networks: Networks, orders: NDArray[np.int32], symbols: Sequence[str], probe: bool
    ) -> Alignment:
        reordering = ALIGNERS.index(self.kind)
        alike = self._alike(symbols)
        return Alignment(*kernel.align(*networks, orders, alike, self._costs, reordering, probe))

    @cached_property
    def _costs(self) -> NDArray[np.int32]:
        costs = self.costs
        edits = (costs.deletion, costs.insertion, costs.substitution, costs.shift)
        return np.array([round(cost * _PRECISION) for cost in edits], np.int32)

    def _alike(self, symbols: Sequence[str]) -> NDArray[np.int32]:
        """Return rows of two labels and the cost of pairing them."""
        if not (self.lang or self.wordnet):
            return _NONE_ALIKE
        costs: dict[tuple[int, int], float] = {}
        for cost, classes in (
            (self.costs.stem, self.lang and stems(self.lang)),
            (self.costs.synonym, self.wordnet and synsets(self.wordnet)),
        ):
            for pair in alike_pairs(symbols, classes) if classes else ():
                costs[pair] = min(cost, costs.get(pair, cost))
        rows = [(*pair, round(cost * _PRECISION)) for pair, cost in costs.items()]
        return np.array(rows, np.int32).reshape(-1, 3)
