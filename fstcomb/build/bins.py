"""The union of a segment's confusion networks, one for each backbone."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.hypotheses.pool import Pool
from fstcomb.kernels import votes
from fstcomb.wfst.arcs import SOURCE, TARGET, ArcTable

NETWORK, BIN, WORD = 2, 3, 4
Slot = tuple[int, int, int]
"""A network, a bin, and a word in it."""


class Network(NamedTuple):
    pool: Pool
    orders: NDArray[np.int32]
    """The rows of the pool that each network holds, its backbone first, padded with -1."""
    placements: NDArray[np.int32]
    """For each network, the bin of each of the pool's tokens."""
    arcs: NDArray[np.int32]
    """Source, target, network, bin and word. Word 0 is NULL."""
    shares: NDArray[np.float64]
    """Each arc's part of its bin's votes."""
    ends: NDArray[np.int32]

    @classmethod
    def of(
        cls,
        pool: Pool,
        orders: NDArray[np.int32],
        placements: NDArray[np.int32],
        row_weights: NDArray[np.float64],
        threshold: float = 0.0,
    ) -> "Network":
        """Count the votes, and drop arcs with under ``threshold`` times their bin's most."""
        counted = votes.count(*pool.sentences, row_weights, placements, orders, threshold)
        return cls(pool, orders, placements, *counted)

    @classmethod
    def of_whole(cls, pool: Pool, rows: list[int], row_weights: NDArray[np.float64]) -> "Network":
        """Return a path for each of these rows, as it stands, with that row's votes alone."""
        sentences = pool.sentences
        positions = np.arange(len(sentences.labels)) - sentences.offsets[:-1].repeat(
            sentences.lengths
        )
        placements = np.tile(positions.astype(np.int32), (len(rows), 1))
        paths = cls.of(pool, np.array(rows, np.int32).reshape(-1, 1), placements, row_weights)
        return paths._replace(shares=row_weights[rows][paths.arcs[:, NETWORK]])

    def with_whole(self, rows: list[int], row_weights: NDArray[np.float64]) -> "Network":
        """Return the union with a path for each of these rows."""
        if not rows:
            return self
        return self._with(Network.of_whole(self.pool, rows, row_weights))

    def with_path(self, labels: list[int]) -> "Network":
        """Return the union with a sentence that is no row, and has no votes."""
        if not labels:
            return self
        arcs = np.array([(at, at + 1, 0, at, label) for at, label in enumerate(labels)], np.int32)
        no_row, ends = np.full((1, 1), -1, np.int32), arcs[-1:, TARGET]
        votes = np.zeros(len(arcs))
        return self._with(Network(self.pool, no_row, self.placements[:1], arcs, votes, ends))

    def _with(self, paths: "Network") -> "Network":
        states, arcs = self.ends.max(), paths.arcs.copy()
        arcs[:, :NETWORK] += states * (arcs[:, :NETWORK] > 0)
        arcs[:, NETWORK] += len(self.orders)
        padding = np.full((len(paths.orders), self.orders.shape[1] - 1), -1, np.int32)
        more: tuple[Any, ...] = (
            np.hstack([paths.orders, padding]),
            paths.placements,
            arcs,
            paths.shares,
            paths.ends + states,
        )
        pairs: list[Any] = list(zip(self[1:], more, strict=True))
        return Network(self.pool, *map(np.concatenate, pairs))

    def rows_of(self, network: int) -> list[int]:
        return [row for row in self.orders[network].tolist() if row >= 0]

    def table(self, costs: NDArray[np.float64]) -> ArcTable:
        """Return the acceptor of keys, given each arc's cost."""
        finals = np.full(self.ends.max(initial=0) + 1, np.inf, np.float32)
        finals[self.ends] = 0
        arcs = self.arcs.take([SOURCE, TARGET, WORD, WORD], axis=1)
        symbols = self.pool.symbols
        return ArcTable(arcs, costs.astype(np.float32), finals, symbols, symbols)

    def writers(self) -> dict[Slot, list[tuple[int, int]]]:
        """Return the row and the position of each token that went into each slot."""
        sentences = self.pool.sentences
        words = self.pool.sequences
        found = defaultdict(list)
        for network in range(len(self.orders)):
            for row in self.rows_of(network):
                for position, bin in enumerate(
                    self.placements[network, sentences.span(row)].tolist()
                ):
                    found[network, bin, words[row][position]].append((row, position))
        return found

    def missing_rows(self) -> list[int]:
        """Return the rows that are no path even when shifted: they were pruned or never aligned."""
        sentences = self.pool.sentences
        words = self.pool.sequences
        missing = set(range(len(words)))
        for network in range(len(self.orders)):
            arcs = self.arcs[self.arcs[:, NETWORK] == network]
            offered = {(bin, word) for bin, word in arcs[:, BIN:].tolist()}
            nulls = dict.fromkeys((bin for bin, _ in offered), 0)
            for row in self.rows_of(network):
                bins = self.placements[network, sentences.span(row)].tolist()
                if offered.issuperset((nulls | dict(zip(bins, words[row], strict=True))).items()):
                    missing.discard(row)
        return sorted(missing)
