"""Spans of trees, and trees over other words."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from fstcomb.formats.annotations.penn import Tree

# The Penn Treebank writes a double quote as two marks, and a backslash before some others.
_PLAIN_MARKS = str.maketrans(
    dict.fromkeys('"“”„', "''") | dict.fromkeys("`‘’", "'") | {"\\": "", "\0": "\ufffd"}
)


class Constituent(NamedTuple):
    """A node, over the words from ``start`` up to but not including ``end``."""

    start: int
    end: int
    node: Tree


def constituents(tree: Tree) -> list[Constituent]:
    """Return every node with its span, words included, children before their parents."""
    found: list[Constituent] = []

    def visit(node: Tree, start: int) -> int:
        end = start + bool(node.word)
        for child in node.children:
            end = visit(child, end)
        found.append(Constituent(start, end, node))
        return end

    visit(tree, 0)
    return found


def substituted(tree: Tree, replacements: Mapping[int, Tree]) -> Tree:
    """Return the tree with other subtrees in place of the nodes that have these ``id``s."""
    if id(tree) in replacements:
        return replacements[id(tree)]._replace(functions=tree.functions)
    if tree.word:
        return tree
    children = tuple([substituted(child, replacements) for child in tree.children])
    return Tree(tree.label, children, "", tree.functions)


def letters(text: str) -> str:
    """Return what is left of a text whichever way it is tokenised."""
    return "".join(text.translate(_PLAIN_MARKS).casefold().split())


def retokenised(tree: Tree, words: Sequence[str]) -> Tree | None:
    """Return the tree over ``words``, or None if more than tokenisation and case differs.

    Each word takes the place and tag of the leaf in which it starts.
    """
    old, new = [letters(word) for word in tree.words()], [letters(word) for word in words]
    if "".join(old) != "".join(new):
        return None
    ends = list(accumulate(map(len, old)))
    shares: list[list[str]] = [[] for _ in old]
    for word, start in zip(words, accumulate(map(len, new), initial=0), strict=False):
        shares[min(bisect_right(ends, start), len(old) - 1)].append(word)
    return with_words(tree, shares)


def with_words(tree: Tree, shares: Sequence[list[str]]) -> Tree:
    """Put any number of words in the place of each leaf."""
    return next(_reworded(tree, iter(shares)), tree)


def _reworded(node: Tree, shares: Iterator[list[str]]) -> Iterator[Tree]:
    if node.word:
        yield from (Tree(node.label, word=word) for word in next(shares))
    elif children := [new for child in node.children for new in _reworded(child, shares)]:
        yield node._replace(children=tuple(children))
