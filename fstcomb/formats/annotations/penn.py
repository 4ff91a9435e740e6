"""Constituency trees, and Penn Treebank brackets."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fstcomb.errors import InputError

ROOT = "ROOT"
MAX_DEPTH = 200
"""Deeper trees are refused, so that code may recurse over them."""

_ITEM = re.compile(r"[()]|[^\s()]+")
_LABEL = re.compile(r"([^-=]+)((?:-[A-Z]+)*)(?:[-=]\d+)*")
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_ESCAPED_BRACKET = re.compile("|".join(_BRACKETS))


class Tree(NamedTuple):
    """A phrase with children, or else a word, whose label is its tag."""

    label: str
    children: tuple["Tree", ...] = ()
    word: str = ""
    functions: tuple[str, ...] = ()
    """Function tags, such as the ``SBJ`` of ``NP-SBJ``."""

    def leaves(self) -> list["Tree"]:
        found, pending = [], [self]
        while pending:
            node = pending.pop()
            if node.word:
                found.append(node)
            else:
                pending.extend(reversed(node.children))
        return found

    def words(self) -> list[str]:
        return [leaf.word for leaf in self.leaves()]

    def __str__(self) -> str:
        word = "_".join(self.word.split())
        body = " ".join(map(str, self.children)) or word
        label = "-".join((self.label, *self.functions))
        return f"({_escaped(label)} {body if self.children else _escaped(body)})"


def read_trees(lines: Iterable[str], name: str) -> Iterator[tuple[int, Tree]]:
    """Yield each tree with the line on which it starts. Traces are dropped.

    The top node is always ``ROOT``, whether the file says ``TOP``, ``ROOT`` or nothing. A parser's
    failure, ``(())``, is a ``ROOT`` without words.
    """
    stack: list[_Bracket] = []
    start = 0
    for number, line in enumerate(lines, 1):
        for item in _ITEM.findall(line):
            if item == "(":
                start = start if stack else number
                stack.append(_Bracket())
                if len(stack) > MAX_DEPTH:
                    raise _malformed(name, start, f"brackets nest over {MAX_DEPTH} deep")
            elif not stack:
                raise _malformed(name, number, f"{item[:30]!r} is outside every tree")
            elif item != ")":
                stack[-1].atoms.append(item)
            else:
                bracket = stack.pop()
                if len(bracket.atoms) > (1 if bracket.children else 2):
                    raise _malformed(name, number, f"{bracket.atoms[-1][:30]!r} has no tag")
                node = bracket.closed()
                if not stack:
                    yield start, _rooted(node)
                elif node.word or node.children:
                    stack[-1].children.append(node)
    if stack:
        raise _malformed(name, start, "this tree's brackets never close")


@dataclass(slots=True)
class _Bracket:
    atoms: list[str] = field(default_factory=list)
    children: list[Tree] = field(default_factory=list)

    def closed(self) -> Tree:
        label, word = (*self.atoms, "", "")[:2]
        if label == "-NONE-":
            return Tree("")
        if word:
            return Tree(label, word=_ESCAPED_BRACKET.sub(lambda m: _BRACKETS[m[0]], word))
        if parts := _LABEL.fullmatch(label):
            return Tree(parts[1], tuple(self.children), "", tuple(parts[2].split("-")[1:]))
        return Tree(label, tuple(self.children))


def _rooted(node: Tree) -> Tree:
    if node.word or (node.children and node.label not in ("", ROOT, "TOP", "S1")):
        return Tree(ROOT, (node,))
    return Tree(ROOT, node.children)


def _escaped(text: str) -> str:
    return text.replace("(", "-LRB-").replace(")", "-RRB-")


def _malformed(name: str, line: int, problem: str) -> InputError:
    return InputError(
        f"{name}, line {line}: {problem}\nA tree looks like (S (NP (PRP It)) (VP (VBZ works)))."
    )
