"""Rules, as grammars/spoken/ holds them, compiled into a transducer and applied by OpenFst."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import from_table, shortest_labels

NUMBER = "#"
_ITEM = re.compile(r"(?:<[^>]+>|\S)+")
# A copy costs more than a rule, and a number word left out of every number costs more still.
_RULE, _COPY, _STRANDED = 1.0, 1.1, 3.0
_END = "\n"


class Rewrite(NamedTuple):
    """One use of the start rule, or one copied symbol."""

    length: int
    """How many symbols it read."""
    words: tuple[str, ...]


class Rewriter:
    def __init__(self, rules: Mapping[str, Sequence[str]], number_words: Collection[str]) -> None:
        self._rules, self._states = rules, count(2)
        self._arcs = [Arc(1, 0, EPSILON, _END)]
        self._expand("start", 0, 1)
        self._arcs[0] = self._arcs[0]._replace(cost=_RULE)
        self.vocabulary = dict.fromkeys(arc.input for arc in self._arcs if arc.input != EPSILON)
        """The symbols that some rule reads."""
        for symbol in self.vocabulary:
            is_stranded = symbol in number_words or not symbol[-1].isalpha()
            cost = (_STRANDED if is_stranded else _COPY) - _RULE
            self._arcs.append(Arc(0, 1, symbol, f"1{symbol}", cost))
        table = ArcTable.of(self._arcs, {0: 0.0})
        self._symbols = table.input_symbols
        self._labels = {symbol: label for label, symbol in enumerate(self._symbols)}
        by_input = np.argsort(table.arcs[:, 2], kind="stable")  # As composition needs them.
        self._transducer = from_table(
            table._replace(arcs=table.arcs[by_input], costs=table.costs[by_input])
        )

    def __call__(self, symbols: Sequence[str]) -> list[Rewrite]:
        """Return the shortest path of symbols ∘ rules. Each symbol must be in the vocabulary."""
        labels = map(self._labels.__getitem__, symbols)
        arcs = [(state, state + 1, label, label) for state, label in enumerate(labels)]
        text = ArcTable.unweighted(arcs, [False] * len(arcs) + [True], self._symbols)
        path = shortest_labels(from_table(text) @ self._transducer, 1, "output")
        rewrites, length = [], 0
        words: list[str] = []
        for step in map(self._symbols.__getitem__, path.labels.tolist()):
            if step == _END:
                rewrites.append(Rewrite(length, tuple(filter(None, words))))
                words, length = [], 0
                continue
            length, written = length + int(step[0]), step[1:]
            if written == NUMBER:
                words.append("")
            elif words and written and written[0] in "0123456789.+":
                words[-1] += written.removeprefix("+")
            elif written:
                words.append(written)
        return rewrites

    def _expand(self, name: str, source: int, target: int) -> None:
        for alternative in self._rules[name]:
            items = _ITEM.findall(alternative)
            states = [source, *(next(self._states) for _ in items[1:]), target]
            for item, start, end in zip(items, states, states[1:], strict=False):
                self._add(item, start, end)

    def _add(self, item: str, source: int, target: int) -> None:
        if item.endswith("?"):
            self._arcs.append(Arc(source, target, EPSILON, EPSILON))
        elif item.endswith("+"):
            before, after = next(self._states), next(self._states)
            for start, end in ((source, before), (after, before), (after, target)):
                self._arcs.append(Arc(start, end, EPSILON, EPSILON))
            source, target = before, after
        for choice in item.rstrip("?+").split("|"):
            if choice.startswith("<"):
                self._expand(choice[1:-1], source, target)
            else:
                read, colon, written = choice.partition(":")
                # An output symbol also says how many symbols its arc reads, to keep their places.
                step = f"{len(read[:1])}{written if colon else read}"
                self._arcs.append(Arc(source, target, read or EPSILON, step))
