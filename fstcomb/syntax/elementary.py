"""A parse cut into elementary trees, one for each word (Chen and Vijay-Shanker 2000)."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from fstcomb.formats.annotations.penn import Tree
from fstcomb.syntax.heads import head_of, is_complement, is_conjunction


class Attachment(NamedTuple):
    """A complement's initial tree, which substitutes, or an adjunct's auxiliary tree."""

    tree: "ElementaryTree"
    substitutes: bool
    before_head: bool


class TrunkNode(NamedTuple):
    label: str
    attachments: tuple[Attachment, ...]
    """From the head outwards: those after it, and then those before it."""


class ElementaryTree(NamedTuple):
    """A word with the phrases that it heads. With its attachments, it is a derivation."""

    anchor: Tree
    position: int
    trunk: tuple[TrunkNode, ...]
    """From the lowest phrase up."""

    @property
    def label(self) -> str:
        return self.trunk[-1].label if self.trunk else self.anchor.label


def decompose(tree: Tree) -> ElementaryTree:
    """Return the elementary tree of the head word, to which all the others attach."""
    return _decomposed(tree, count())


def _decomposed(tree: Tree, positions: Iterator[int]) -> ElementaryTree:
    if tree.word:
        return ElementaryTree(tree, next(positions), ())
    parts = [_decomposed(child, positions) for child in tree.children]
    head = head_of(tree)
    coordinated = tree.children[head].label == tree.label or any(
        is_conjunction(child) and tree.label == "VP" for child in tree.children[head + 1 : head + 2]
    )
    attachments = []
    for position in range(head + 1, len(parts)):
        complement = is_complement(tree.children[position], tree, before_head=False)
        attachments.append(Attachment(parts[position], complement and not coordinated, False))
    # Only one complement comes before a head: in "Today it rains", the nearer NP.
    taken = coordinated
    for position in reversed(range(head)):
        complement = not taken and is_complement(tree.children[position], tree, before_head=True)
        attachments.append(Attachment(parts[position], complement, True))
        taken |= complement
    anchor, position, trunk = parts[head]
    return ElementaryTree(anchor, position, (*trunk, TrunkNode(tree.label, tuple(attachments))))
