"""Each sentence's phrase table: the translator's, merged with the systems' and pruned (§3.2)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np

from fstcomb.methods.glass_box.counts import Matches, Pair, StoredCounts, TracedCounts, Words
from fstcomb.methods.glass_box.evidence import Evidence
from fstcomb.methods.glass_box.lexicon import Lexicon, interpolated, lexical_scores
from fstcomb.methods.glass_box.settings import Settings
from fstcomb.text.sentences import Floats

_BACKWARD, _FORWARD, _LEXICAL = 0, 2, [1, 3]


class PhraseTable(NamedTuple):
    pairs: list[Pair]
    scores: Floats
    """A row for each pair, with the store's columns."""
    votes: Floats
    """The weighted share of the systems that used each pair."""


class Knowledge(NamedTuple):
    """What does not depend on the input."""

    base: StoredCounts
    lexicon: Lexicon
    whole_tables: Mapping[str, StoredCounts]
    """By system. They stand in for the counts in its trace."""
    table_limit: int


class PhraseTables:
    def __init__(
        self, knowledge: Knowledge, corpus: Sequence[Evidence], settings: Settings
    ) -> None:
        self._knowledge, self._settings = knowledge, settings
        weights = settings.systems.system_weights
        self._weights = {system: weight * len(weights) for system, weight in weights.items()}
        blocks: dict[tuple[Words, Words], float] = defaultdict(float)
        pairs: dict[tuple[Words, Words], float] = defaultdict(float)
        for (words, _), _, outputs, uses in corpus:
            for (system, _, share, *_), target, own in outputs:
                for (low, high), (start, end) in own:
                    blocks[words[start:end], target[low:high]] += self._weight(system) * share
            for system in (system for system in uses if system not in knowledge.whole_tables):
                for ((start, end), target), share in uses[system].items():
                    pairs[words[start:end], target] += self._weight(system) * share
        self.lexicon = knowledge.lexicon
        self._specific = knowledge.lexicon.specific(blocks if "words" in settings.stages else {})
        self._traced = TracedCounts(pairs if "phrases" in settings.stages else {})

    def table(self, evidence: Evidence) -> PhraseTable:
        stages, words = self._settings.stages, evidence.words
        outputs = list(dict.fromkeys(output.words for output in evidence.outputs))
        spare = 0 if outputs and "pruning" in stages else self._knowledge.table_limit
        own, stored = self._knowledge.base.matches(words, outputs, spare)
        tables = [(1.0, own), *self._others(words, outputs, spare)]
        pairs = list(dict.fromkeys(chain.from_iterable(table.pairs for _, table in tables)))
        scores = np.zeros((len(pairs), stored.shape[1]))
        scores[: len(stored)] = stored
        if len(tables) > 1:
            scores[:, [_BACKWARD, _FORWARD]] = np.log(merged(pairs, tables))
        fresh = 0 if "words" in stages else len(stored)
        scores[fresh:, _LEXICAL] = self._lexical(words, pairs[fresh:])
        systems = list(evidence.uses)
        used = np.array([[evidence.uses[s].get(pair, 0.0) for pair in pairs] for s in systems])
        if "boost" in stages:
            scores[:, _FORWARD] *= boost(used.sum(axis=0), self._settings.mixture.beta)
        weights = np.array(list(map(self._weight, systems)))
        votes = weights @ used / weights.sum()
        if outputs and self._is_anchored:
            kept = votes > 0
            return PhraseTable(list(compress(pairs, kept)), scores[kept], votes[kept])
        return PhraseTable(pairs, scores, votes)

    @property
    def _is_anchored(self) -> bool:
        """A phrase that several spans offer can be written twice, and the beam rewards both.

        Only the traces' own pairs are sure to cover the sentence.
        """
        stages = self._settings.stages
        return stages >= {"anchoring", "phrases", "pruning"} and not self._knowledge.whole_tables

    def _weight(self, system: str) -> float:
        return max(self._weights.get(system, 1.0), 1e-3)

    def _others(
        self, words: Words, outputs: Sequence[Words], spare: int
    ) -> Iterable[tuple[float, Matches]]:
        mixture = self._settings.mixture
        if "phrases" in self._settings.stages:
            yield mixture.alpha, self._traced.matches(words, outputs, spare)
            for system, table in self._knowledge.whole_tables.items():
                matches, _ = table.matches(words, outputs, spare)
                yield mixture.table_alpha * self._weight(system), matches

    def _lexical(self, words: Words, pairs: Sequence[Pair]) -> Floats:
        vocabulary = list(dict.fromkeys(word for _, target in pairs for word in target))
        grids = self.lexicon.grids(words, vocabulary)
        if "words" in self._settings.stages:
            specific = self._specific.grids(words, vocabulary)
            grids = interpolated(specific, grids, self._settings.mixture.gamma)
        return lexical_scores(pairs, vocabulary, grids)


def merged(pairs: Sequence[Pair], tables: Sequence[tuple[float, Matches]]) -> Floats:
    """Return each pair's P'(f | e) and P'(e | f), from tables with their weights α (eq. 5)."""

    def total(part: int, keys: Sequence[Any]) -> Floats:
        counts = [[table[part].get(key, 0.0) for key in keys] for _, table in tables]
        return np.asarray(np.dot([alpha for alpha, _ in tables], counts))

    sources, targets = ([pair[side] for pair in pairs] for side in (0, 1))
    return total(0, pairs)[:, None] / np.column_stack((total(2, targets), total(1, sources)))


def boost(systems: Floats, beta: float) -> Floats:
    """Return the factor β / |C| on the cost of a pair that |C| systems used (eq. 7).

    Part of one system's list earns that part of the gain, and an unused pair none.
    """
    return np.where(systems < 1, 1 - systems * (1 - beta), beta / np.maximum(systems, 1))
