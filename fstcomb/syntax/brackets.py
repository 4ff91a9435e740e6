"""How far parsers agree, by labelled brackets."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.syntax.trees import constituents


class BracketAgreement(NamedTuple):
    """Counts for each two parsers, over the sentences for which both have a tree."""

    shared: list[list[int]]
    total: list[list[int]]
    """The brackets of the one and of the other."""

    @classmethod
    def empty(cls, parsers: int) -> "BracketAgreement":
        return cls(*([[0] * parsers for _ in range(parsers)] for _ in cls._fields))

    def add(self, trees: Sequence[Tree | None]) -> None:
        """Count one sentence. All the trees must have the same words."""
        found = {n: _brackets(tree) for n, tree in enumerate(trees) if tree and len(trees) > 1}
        for a, b in combinations(found, 2):
            self.shared[a][b] += (found[a] & found[b]).total()
            self.total[a][b] += found[a].total() + found[b].total()

    def f1(self, one: int, other: int) -> float:
        """In percent. It is the same whichever of the two is taken as the standard."""
        a, b = sorted((one, other))
        return 100.0 if a == b else 200 * self.shared[a][b] / max(self.total[a][b], 1)


def _brackets(tree: Tree) -> Counter[tuple[str, int, int]]:
    """Every phrase but the root, without function tags. Punctuation counts as words."""
    return Counter(
        (node.label, start, end)
        for start, end, node in constituents(tree)
        if node.children and node.label != ROOT
    )
