"""Trees as the kernel and the rule store hold them, and the tree of a translation.

A shape lists the nodes of a binarised tree from the top, each as 3 * label + number of children.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.formats.models.phrase_table import PLAIN_LABEL, Gap
from fstcomb.syntax.heads import head_of
from fstcomb.translation.decoder import Translation
from fstcomb.translation.rules import RuleStore

PARTIAL = "@"
"""Starts the label of a node that binarisation adds. Alone, it labels a row of trees."""
FIRST_LABELS = (PLAIN_LABEL, PARTIAL)
"""Those of unknown words and of phrases that are no constituents, as the kernel numbers them."""


def shape_of(node: Tree, labels: dict[str, int]) -> list[int]:
    """Binarise round each head, and number any new labels.

    A head takes its right neighbours, then its left ones, and last any closing punctuation.
    """
    if node.label == ROOT and len(node.children) == 1:
        node = node.children[0]
    code = 3 * labels.setdefault(node.label, len(labels))
    if node.word:
        return [code]
    parts = [shape_of(child, labels) for child in node.children]
    if len(parts) < 3:
        return [code + len(parts), *(entry for part in parts for entry in part)]
    inner = 3 * labels.setdefault(PARTIAL + node.label, len(labels)) + 2
    head, end = head_of(node), len(parts)
    while end > head + 1 and _is_mark(node.children[end - 1]):
        end -= 1
    shape = parts[head]
    for at in (*range(head + 1, end), *reversed(range(head)), *range(end, len(parts))):
        shape = [inner, *shape, *parts[at]] if at > head else [inner, *parts[at], *shape]
    return [code + 2, *shape[1:]]


def target_tree(store: RuleStore, translation: Translation) -> Tree:
    """Return a ``ROOT`` over the trees that glue has strung together, debinarised."""
    finished: list[list[Tree]] = []
    for step in translation.derivation():
        if step.origin != "stored":
            words = translation.words[slice(*step.target)]
            finished.append([Tree(PLAIN_LABEL, word=word) for word in words])
            continue
        [rule] = store.select([step.number])
        first = len(finished) - sum(isinstance(symbol, Gap) for symbol in rule.target)
        fillers = iter(finished[first:])
        leaves = [
            next(fillers) if isinstance(symbol, Gap) else [Tree(PLAIN_LABEL, word=symbol)]
            for symbol in rule.target
        ]
        if store.shapes:
            codes, rest = iter(store.shapes.of(step.number)), iter(leaves)
            made = [tree for code in codes for tree in _grown(code, codes, rest, store.labels)]
        else:  # Other rules have only a root and leaves.
            made = _nodes(rule.label, leaves)
        finished[first:] = [made]
    return Tree(ROOT, tuple(chain.from_iterable(finished)))


def _grown(
    code: int, codes: Iterator[int], leaves: Iterator[list[Tree]], labels: Sequence[str]
) -> list[Tree]:
    label = labels[code // 3]
    if code % 3:
        return _nodes(label, [_grown(next(codes), codes, leaves, labels) for _ in range(code % 3)])
    leaf = next(leaves)
    return [leaf[0]._replace(label=label)] if len(leaf) == 1 else leaf


def _nodes(label: str, parts: Sequence[list[Tree]]) -> list[Tree]:
    children = tuple(chain.from_iterable(parts))
    is_spliced = label.startswith(PARTIAL) or label == ROOT or not children
    return list(children) if is_spliced else [Tree(label, children)]


def _is_mark(node: Tree) -> bool:
    return bool(node.word) and not any(map(str.isalnum, node.word))
