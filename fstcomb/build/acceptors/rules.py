"""Deterministic automata over one segment's labels, defined by their steps."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import Lattice, from_table

State = TypeVar("State", bound=Hashable)
Stack = tuple[int, ...]
Phrase = tuple[int, ...]
Progress = tuple[int, tuple[Phrase, ...]]
"""How often a phrase has occurred, and the openings of the matches under way."""


class Rule(ABC):
    """A set of sentences. Checking one path is far cheaper than composing a whole lattice."""

    name: str

    @abstractmethod
    def accepts(self, labels: Sequence[int]) -> bool: ...

    @abstractmethod
    def acceptor(self, symbols: Sequence[str]) -> Lattice: ...


class StepRule(Rule, Generic[State]):
    start: State

    @abstractmethod
    def step(self, state: State, label: int) -> State | None:
        """Return the next state, or None if the label may not come here."""

    @abstractmethod
    def is_final(self, state: State) -> bool: ...

    def accepts(self, labels: Sequence[int]) -> bool:
        state = self.start
        for label in labels:
            if (following := self.step(state, label)) is None:
                return False
            state = following
        return self.is_final(state)

    def acceptor(self, symbols: Sequence[str]) -> Lattice:
        states, numbers, arcs = [self.start], {self.start: 0}, []
        for source, state in enumerate(states):
            for label in range(1, len(symbols)):
                if (target := self.step(state, label)) is not None:
                    if numbers.setdefault(target, len(states)) == len(states):
                        states.append(target)
                    arcs.append((source, numbers[target], label, label))
        return from_table(ArcTable.unweighted(arcs, list(map(self.is_final, states)), symbols))


@dataclass(eq=False)
class Edges(StepRule[int]):
    """Starts with one of ``firsts`` and ends with one of ``lasts``."""

    firsts: Collection[int]
    lasts: Collection[int]
    name = "the first and last word"
    start = 0

    def accepts(self, labels: Sequence[int]) -> bool:
        return len(labels) > 0 and labels[0] in self.firsts and labels[-1] in self.lasts

    def step(self, state: int, label: int) -> int | None:
        if state == 0 and label not in self.firsts:
            return None
        return 2 if label in self.lasts else 1

    def is_final(self, state: int) -> bool:
        return state == 2


@dataclass(eq=False)
class Occurrences(StepRule[Progress]):
    """Holds any of some phrases, from ``least`` to ``most`` times in all."""

    name: str
    phrases: Collection[Phrase]
    least: int
    most: int | None
    start = (0, ())

    @cached_property
    def _openings(self) -> set[Phrase]:
        return {phrase[:length] for phrase in self.phrases for length in range(1, len(phrase) + 1)}

    def step(self, state: Progress, label: int) -> Progress | None:
        count, begun = state
        if not begun and (label,) not in self._openings:
            return state
        longer = ((*words, label) for words in ((), *begun))
        begun = tuple(words for words in longer if words in self._openings)
        if not any(words in self.phrases for words in begun):
            return count, begun
        if self.most is None:
            return min(count + 1, self.least), ()
        return (count + 1, ()) if count < self.most else None

    def is_final(self, state: Progress) -> bool:
        return state[0] >= self.least


@dataclass(eq=False)
class Balance(StepRule[Stack]):
    """Closes what it opens, innermost first, and leaves exactly ``residue`` unmatched.

    It is finite because it allows only the stacks of unmatched marks that some hypothesis has.
    """

    marks: Mapping[int, int]
    """Each opening mark's kind, from 1, and each closing mark's kind negated."""
    stacks: Collection[Stack]
    residue: Stack = ()
    name = "paired marks"
    start = ()

    def accepts(self, labels: Sequence[int]) -> bool:
        return super().accepts(list(filter(self.marks.__contains__, labels)))

    def step(self, state: Stack, label: int) -> Stack | None:
        if label not in self.marks:
            return state
        stack = pushed(state, self.marks[label])
        return stack if stack in self.stacks else None

    def is_final(self, state: Stack) -> bool:
        return state == self.residue


def pushed(stack: Stack, mark: int) -> Stack:
    return stack[:-1] if mark < 0 and stack[-1:] == (-mark,) else (*stack, mark)
