"""Dependencies as Penn-style constituents, by the tables in grammars/dependencies.toml."""

import tomllib
from collections.abc import Sequence
from enum import IntEnum
from functools import cache
from typing import Any

from fstcomb.formats.annotations.conllu import NO_HEAD, Dependency
from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.resources import resource

_FINITE = ("VBZ", "VBP", "VBD", "MD")
_UNTENSED = ("TO", "VB", "VBG", "VBN", "JJ", "NN")
_NOMINAL = ("nsubj", "nsubjpass", "obj", "dobj", "pobj", "iobj")


class _Layer(IntEnum):
    CORE = 0
    POSTMODIFIER = 1
    CONJUNCT = 2
    ADPOSITION = 3
    AUXILIARY = 4
    PREDICATE = 5
    """Conjuncts with their own tense or adposition."""
    SUBJECT = 6
    COMPLEMENTISER = 7
    CLAUSE = 8


def to_constituents(words: Sequence[Dependency]) -> Tree:
    """Return a ``ROOT`` over each sentence's tree. Crossing arcs are lifted until none cross."""
    heads = _projective([word.head for word in words])
    _hoist_separators(words, heads)
    builder = _Builder(words, heads)
    return Tree(ROOT, tuple(builder.phrase(root) for root in builder.dependents[NO_HEAD]))


def _projective(heads: list[int]) -> list[int]:
    def dominates(head: int, word: int) -> bool:
        while word not in (head, NO_HEAD):
            word = heads[word]
        return word == head

    lifted = True
    while lifted:
        lifted = False
        for word in sorted(range(len(heads)), key=lambda word: abs(word - heads[word])):
            head = heads[word]
            between = range(min(word, head) + 1, max(word, head))
            if head != NO_HEAD and not all(dominates(head, other) for other in between):
                heads[word], lifted = heads[head], True
    return heads


def _hoist_separators(words: Sequence[Dependency], heads: list[int]) -> None:
    """Move punctuation and conjunctions off the edges of phrases, to stand between them."""
    parents = set(heads)
    loose = [i for i, w in enumerate(words) if w.relation in ("punct", "cc") and i not in parents]
    for order, step in ((loose, -1), (loose[::-1], 1)):
        for mark in order:
            while (head := heads[mark]) != NO_HEAD and heads[head] != NO_HEAD:
                outer = mark + step if 0 <= mark + step < len(heads) else NO_HEAD
                while outer not in (head, NO_HEAD):
                    outer = heads[outer]
                if outer == head:
                    break
                heads[mark] = heads[head]


class _Builder:
    def __init__(self, words: Sequence[Dependency], heads: Sequence[int]) -> None:
        self.words = words
        self.tags = [word.tag or _table()["tags"].get(word.category, "X") for word in words]
        self.dependents: dict[int, list[int]] = {word: [] for word in range(NO_HEAD, len(words))}
        for word, head in enumerate(heads):
            self.dependents[head].append(word)

    def phrase(self, head: int) -> Tree:
        word, dependents = self.words[head], self.dependents[head]
        node = Tree(self.tags[head], word=word.word)
        if not dependents and _lookup("bare", word.relation):
            return node
        layers = self._layers(head)
        parts = {dependent: self.phrase(dependent) for dependent in dependents}
        for layer in sorted({_Layer.CORE, *layers.values()}):
            members = [dependent for dependent in dependents if layers[dependent] == layer]
            node = self._grown(node, head, layer, {member: parts[member] for member in members})
        if node.label == "VP" and word.relation not in ("conj", "acl", "amod", "dep"):
            node = Tree("S", (node,))
        if node.label == "S" and _lookup("subordinate", word.relation) and self._is_tensed(head):
            node = Tree("SBAR", (node,))
        function = _lookup("functions", word.relation)
        return node._replace(functions=(function,)) if function else node

    def _grown(self, node: Tree, head: int, layer: _Layer, parts: dict[int, Tree]) -> Tree:
        before = [dependent for dependent in parts if dependent < head]
        after = [parts[dependent] for dependent in parts if dependent > head]
        auxiliaries = [d for d in before if self._listed_layer(d) == _Layer.AUXILIARY]
        label = node.label
        if layer == _Layer.CORE:
            label = self._label(head)
        elif layer == _Layer.ADPOSITION:
            label = "PP"
        elif layer == _Layer.AUXILIARY:
            label = "VP"
            # Each auxiliary heads a phrase of its own, which holds what follows it.
            for auxiliary in auxiliaries[:0:-1]:
                inner = [parts[dependent] for dependent in before if dependent >= auxiliary]
                node, before = Tree("VP", (*inner, node)), before[: -len(inner)]
        elif layer == _Layer.SUBJECT:
            subject_follows = any("SBJ" in part.functions for part in after)
            label = "SQ" if auxiliaries else "SINV" if subject_follows else "S"
        elif layer == _Layer.COMPLEMENTISER:
            label = "SBARQ" if label == "SQ" else "SBAR"
            node = Tree("S", (node,)) if node.label == "VP" else node
            parts = {d: self._questioned(d, part) for d, part in parts.items()}
        return Tree(label, (*(parts[dependent] for dependent in before), node, *after))

    def _label(self, head: int) -> str:
        word, tag = self.words[head], self.tags[head]
        relations = {self.words[dependent].relation for dependent in self.dependents[head]}
        if word.relation in ("prep", "agent") or "pobj" in relations:
            return "PP"
        label = _lookup("phrases", tag) or _lookup("phrases", word.category) or "NP"
        if word.relation in _NOMINAL or ("det" in relations and "cop" not in relations):
            return "NP"
        if word.relation in ("nummod", "quantmod"):
            return "QP"
        return "ADJP" if word.relation == "amod" else label

    def _layers(self, head: int) -> dict[int, _Layer]:
        """Give each dependent a layer, none lower than that of one nearer to the head."""
        dependents = self.dependents[head]
        own = {d: self._layer(d, head) for d in dependents if self.words[d].relation != "punct"}
        layers: dict[int, _Layer] = {}
        left, right = [d for d in dependents if d < head][::-1], [d for d in dependents if d > head]
        waiting: list[int] = []
        for side in (left, right):
            floor, separators = _Layer.CORE, []
            for rank, dependent in enumerate(side):
                separators.append(dependent)
                joins = self.words[dependent].relation == "cc" and rank + 1 < len(side)
                if dependent in own and not joins:
                    floor = max(floor, own[dependent])
                    layers |= dict.fromkeys(separators, floor)
                    separators = []
            waiting += separators
        return layers | dict.fromkeys(waiting, max(layers.values(), default=_Layer.CORE))

    def _layer(self, dependent: int, head: int) -> _Layer:
        layer, tag = self._listed_layer(dependent), self.tags[dependent]
        inner = {self._listed_layer(d) for d in self.dependents[dependent]}
        siblings = {self.words[d].relation for d in self.dependents[head]}
        is_clause = self._has_subject(head) or self._label(head) == "VP"
        if dependent < head and is_clause and self._is_question_phrase(dependent):
            return _Layer.COMPLEMENTISER
        if layer == _Layer.POSTMODIFIER and (dependent < head or self._label(head) != "NP"):
            return _Layer.CORE
        if layer == _Layer.CONJUNCT and _Layer.SUBJECT in inner and is_clause:
            return _Layer.CLAUSE if self.words[head].head == NO_HEAD else _Layer.COMPLEMENTISER
        if layer == _Layer.CONJUNCT and (
            tag in _FINITE or inner & {_Layer.AUXILIARY, _Layer.ADPOSITION}
        ):
            return _Layer.PREDICATE
        if self.words[dependent].relation == "neg" and siblings & {"aux", "auxpass"}:
            return _Layer.AUXILIARY
        if (layer, tag) in ((_Layer.ADPOSITION, "POS"), (_Layer.COMPLEMENTISER, "RB")):
            return _Layer.CORE
        if layer == _Layer.SUBJECT and dependent > head and "expl" in siblings:
            return _Layer.CORE
        return layer

    def _listed_layer(self, word: int) -> _Layer:
        if self.tags[word] == "TO" and self.words[word].relation == "mark":
            return _Layer.AUXILIARY
        return _Layer[(_lookup("layers", self.words[word].relation) or "core").upper()]

    def _has_subject(self, head: int) -> bool:
        return any(self._listed_layer(d) == _Layer.SUBJECT for d in self.dependents[head])

    def _is_tensed(self, head: int) -> bool:
        """Tell a clause such as "he goes" from "him to go"."""
        verbs = [d for d in self.dependents[head] if self._listed_layer(d) == _Layer.AUXILIARY]
        return self._has_subject(head) and self.tags[min([head, *verbs])] not in _UNTENSED

    def _is_question_phrase(self, word: int) -> bool:
        if self.tags[word] in ("WP", "WDT", "WP$", "WRB"):
            return True
        is_clause = self._has_subject(word) or self._label(word) == "VP"
        inner = [d for d in self.dependents[word] if d < word or self._label(word) == "PP"]
        return not is_clause and any(map(self._is_question_phrase, inner))

    def _questioned(self, word: int, part: Tree) -> Tree:
        if part.label in ("NP", "PP", "ADJP", "ADVP") and self._is_question_phrase(word):
            return Tree("WH" + part.label, part.children)
        return part


@cache
def _lookup(table: str, name: str) -> str:
    """Return the key under which a table lists a name or else its main type, or nothing."""
    entries = _table()[table]
    groups: dict[str, str] = entries if isinstance(entries, dict) else {table: entries}
    wanted = (name, name.partition(":")[0])
    return next((k for item in wanted for k, names in groups.items() if item in names.split()), "")


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(resource("grammars/dependencies.toml").read_text("utf-8"))
