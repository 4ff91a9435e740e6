"""A backbone's target-to-target table, and its realisations (Ma and McKeown, §5 and §6)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from fstcomb.formats.annotations.penn import Tree
from fstcomb.formats.models.phrase_table import TranslationRule
from fstcomb.methods.paraphrase.pairs import Phrase
from fstcomb.syntax.trees import substituted
from fstcomb.text.symbols import EPSILON, unescape
from fstcomb.wfst.arcs import ArcTable, chain
from fstcomb.wfst.lattice import Lattice, from_table, projected, shortest_labels, without_epsilons

_Path = tuple[int, int, Sequence[int], Sequence[int], float]
"""Two states, and the input labels, output labels and cost of a path between them."""


class Paraphrase(NamedTuple):
    """What may stand in the place of one of the backbone's phrases."""

    phrase: Phrase
    labels: Sequence[int]
    node: Tree | None = None
    share: float = 0.0
    """The weight of the systems that wrote it there."""


class ParaphraseTable:
    def __init__(
        self,
        backbone: Sequence[int],
        symbols: Sequence[str],
        paraphrases: Sequence[Paraphrase],
        tree: Tree | None = None,
        phrases: Sequence[Phrase] = (),
    ) -> None:
        self._backbone, self._symbols, self._paraphrases = backbone, symbols, paraphrases
        self._tree, self._phrases = tree, phrases
        # A phrase stays as it is if each of its words does, so no longer identity needs a path.
        kept = [Paraphrase(Phrase(at, at + 1), [label]) for at, label in enumerate(backbone)]
        self._entries = [*kept, *paraphrases]

    def annotated(self, first: int = 1) -> list[str]:
        """Return the backbone's words with their positions, as in ``what_1 i_2 ate_3``."""
        return [f"{self._symbols[label]}_{at}" for at, label in enumerate(self._backbone, first)]

    def transducer(self) -> Lattice:
        """Return the closure of the entries, from annotated words to keys."""
        paths = (
            (0, 0, range(e.phrase.start + 1, e.phrase.end + 1), e.labels, 0) for e in self._entries
        )
        return _automaton(paths, 0, [EPSILON, *self.annotated()], self._symbols)

    @cached_property
    def realisations(self) -> Lattice:
        """The acceptor of the output of backbone ∘ table."""
        composed = from_table(chain(self.annotated())) @ self.transducer()
        return without_epsilons(projected(composed, "output"))

    def tree_of(self, realisation: Sequence[int]) -> Tree:
        """Return a realisation's tree: the backbone's, with as little as possible substituted."""
        assert self._tree
        sentence = _automaton(
            [(0, 1, realisation, realisation, 0)], 1, self._symbols, self._symbols
        )
        used = shortest_labels(self._derivations @ sentence, 1).labels.tolist()
        entries = (self._entries[number - 1] for number in used)
        return substituted(self._tree, {id(e.phrase.node): e.node for e in entries if e.node})

    def rules(self, first: int = 1) -> Iterator[TranslationRule]:
        """Yield the paraphrases, and each phrase as itself with the share that they leave."""
        words = [unescape(word) for word in self.annotated(first)]
        choices: dict[tuple[int, int], list[tuple[Sequence[int], float]]] = defaultdict(list)
        for phrase, labels, _, share in self._paraphrases:
            choices[phrase[:2]].append((labels, share))
        phrases = [*self._phrases, *(entry.phrase for entry in self._entries)]
        for start, end in sorted({phrase[:2] for phrase in phrases}):
            others = choices[start, end]
            left = max(1 - sum(share for _, share in others), 1e-9)
            for labels, share in [(self._backbone[start:end], left), *others]:
                target = tuple(unescape(self._symbols[label]) for label in labels)
                yield TranslationRule(tuple(words[start:end]), target, {"tm0": math.log(share)})

    @cached_property
    def _derivations(self) -> Lattice:
        """The transducer from entries' numbers to keys. A paraphrase costs its length."""
        paths = (
            (start, end, [number], labels, (end - start) * bool(node))
            for number, ((start, end, *_), labels, node, _) in enumerate(self._entries, 1)
        )
        numbers = [EPSILON, *map(str, range(len(self._entries)))]
        return _automaton(paths, len(self._backbone), numbers, self._symbols)


def _automaton(
    paths: Iterable[_Path], final: int, inputs: Sequence[str], outputs: Sequence[str]
) -> Lattice:
    """The paths' own states are numbered up to ``final``."""
    arcs, costs, fresh = [], [], count(final + 1)
    for source, target, upper, lower, cost in paths:
        labels = list(zip_longest(upper, lower, fillvalue=0))
        states = pairwise([source, *(next(fresh) for _ in labels[1:]), target])
        arcs += [(*ends, *pair) for ends, pair in zip(states, labels, strict=True)]
        costs += [cost] + [0] * (len(labels) - 1)
    finals = np.full(next(fresh), np.inf, np.float32)
    finals[final] = 0
    return from_table(
        ArcTable(np.array(arcs, np.int32), np.array(costs, np.float32), finals, inputs, outputs)
    )
