"""Heads and complements of phrases, by the rules in grammars/heads.toml."""

import tomllib
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from fstcomb.formats.annotations.conllu import NO_HEAD, Dependency
from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.resources import resource


def head_of(phrase: Tree) -> int:
    """Return the position of the head among a phrase's children."""
    if len(phrase.children) == 1:
        return 0
    return _head(phrase.label, tuple([child.label for child in phrase.children]))


def is_complement(child: Tree, phrase: Tree, *, before_head: bool) -> bool:
    if child.word:
        return False
    if child.functions:
        if not _labels("adjunct_functions").isdisjoint(child.functions):
            return False
        if not _labels("complement_functions").isdisjoint(child.functions):
            return True
    return child.label in _complements(phrase.label, before_head)


def is_conjunction(node: Tree) -> bool:
    return node.label in _labels("conjunctions")


def to_dependencies(tree: Tree) -> list[Dependency]:
    """Link each word to its head. The relation is the label of the word's largest phrase."""
    words: list[Dependency] = []

    def visit(node: Tree) -> int:
        if node.word:
            words.append(Dependency(node.word, node.label, "", NO_HEAD, "root"))
            return len(words) - 1
        anchors = [visit(child) for child in node.children]
        head = anchors[head_of(node)]
        for anchor, child in zip(anchors, node.children, strict=True):
            if anchor != head:
                words[anchor] = words[anchor]._replace(head=head, relation=child.label)
        return head

    for sentence in tree.children if tree.label == ROOT else [tree]:
        visit(sentence)
    return words


@lru_cache(maxsize=20_000)
def _head(label: str, children: Sequence[str]) -> int:
    searches = [search.split() for search in _table()["heads"].get(label, ["left"])]
    content = [i for i, child in enumerate(children) if child not in _labels("punctuation")]
    joints = [i for i in content[1:-1] if children[i] in _labels("conjunctions")]
    conjuncts = [i for i in content if children[i] == label]
    if joints and len(conjuncts) > 1 and conjuncts[0] < joints[-1] < conjuncts[-1]:
        return conjuncts[0]
    for end, *wanted in searches:
        for position in content if end == "left" else reversed(content):
            if children[position] in wanted:
                return position
    return (content or [0])[0 if searches[0][0] == "left" else -1]


@cache
def _complements(label: str, before_head: bool) -> frozenset[str]:
    sides = _table()["complements"].get(label, {})
    return frozenset(sides.get("before" if before_head else "after", "").split())


@cache
def _labels(name: str) -> frozenset[str]:
    return frozenset(_table()[name].split())


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(resource("grammars/heads.toml").read_text("utf-8"))
