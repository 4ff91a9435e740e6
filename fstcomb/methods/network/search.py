"""network ∘ agreement, and the exact reranking of its best paths."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from fstcomb.align.aligner import Networks
from fstcomb.build.bins import Network
from fstcomb.build.search import Ranking, Search
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.methods.network.evidence import FEATURES, ORDER, Ngrams
from fstcomb.model.model import Model
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import Lattice, from_table

MATCHES = ("1-grams", "2-grams", "3-grams", "4-grams", "1-gram letters", "2-gram letters")
"""Expected matches with a reference: n-grams for BLEU, and their last words' letters for chrF."""
TER_CONSENSUS, MIXED_LM = "TER consensus", "mixed lm"
SCORES = (
    *MATCHES,
    "words",
    "letters",
    "novel bigrams",
    "surplus words",
    "lm",
    "unknown words",
    "majority",
    TER_CONSENSUS,
    MIXED_LM,
)
"""A candidate's features. Its score is their sum, each times the model's weight of that name."""

BACKBONES, MOST_ALIGNED = 4, 12
# A weak arc seldom wins, and weak NULL arcs would make the composition quadratic in length.
_PRUNING = 0.2
_SHARE = FEATURES.index("share")
_ORDERS = np.eye(ORDER + 1, ORDER, -1)[:, [0, 1, 2, 3, 0, 1, 0]]


def weight_vector(weights: Mapping[str, float]) -> Floats:
    return np.array([weights.get(name, 0.0) for name in SCORES])


class ConsensusSearch(Search):
    paths = 40
    own_weights: tuple[tuple[str, float], ...] = ()
    """Starting weights for the features that only a subclass computes."""

    def __init__(self, hypotheses: Sequence[Tokenized], model: Model) -> None:
        super().__init__(hypotheses, model)
        assert model.posterior
        self.ngrams = ngrams = Ngrams(self.pool)
        features = ngrams.features(self.hypothesis_weights)
        self.shares = features[:, _SHARE].astype(np.float64)
        self.probabilities = ngrams.probabilities(features, model.posterior)
        # What each item adds to the MATCHES, and last whether it is a word.
        self._values = _ORDERS.take(ngrams.orders, axis=0)
        self._values[:, :-1] *= self.probabilities[:, None]
        self._values[:, ORDER:-1] *= self.pool.word_lengths.take(ngrams.words)[:, None]
        self._weights = weight_vector(model.weights)

    def reweighted(self, model: Model) -> Self:
        """Return a search that has this one's posteriors, and another model's feature weights."""
        twin = copy(self)
        twin.model, twin._weights = model, weight_vector(model.weights)
        for stale in ("network", "gains", "word_costs"):
            twin.__dict__.pop(stale, None)
        return twin

    def features(self, sentences: Sentences) -> Floats:
        """Return the ``SCORES`` of sentences over the pool's labels, with counts clipped."""
        table = np.zeros((len(sentences.offsets) - 1, len(SCORES)))
        sums, novel = self.ngrams.index.tally(*sentences, self._values)
        table[:, : len(MATCHES)] = sums[:, :-1]
        words, letters, novel_bigrams, surplus, lm, unknown, *_ = table.T[len(MATCHES) :]
        words[:], novel_bigrams[:] = sentences.lengths, novel
        surplus[:] = words - sums[:, -1]  # Repeats beyond what any one system has.
        letters[:] = sentences.sums(self.pool.word_lengths)
        if model := self.model.options.language_model:
            ids = model.word_ids(self.pool.symbols)
            lm[:] = -model.id_costs(ids[sentences.labels], sentences.offsets)
            unknown[:] = sentences.sums(self._unknown)
        return table

    @cached_property
    def whole_features(self) -> Floats:
        pool, table = self.pool, self.features(self.pool.sentences)
        has_most = (self.row_weights > 0.5) & (2 * pool.copies > len(pool.hypotheses))
        table[:, SCORES.index("majority")] = has_most
        return table

    def whole_scores(self) -> Floats:
        return self.whole_features @ self._weights

    @cached_property
    def network(self) -> Network:
        """Align the most promising hypotheses to each backbone in turn, nearest first."""
        pool = self.pool
        promising = np.argsort(-self.whole_scores(), kind="stable").tolist()
        rows = list(dict.fromkeys([*promising[: BACKBONES - 1], *self.favoured, *promising]))
        backbones = max(BACKBONES, BACKBONES - 1 + len(self.favoured))
        aligned = np.array(rows[: max(MOST_ALIGNED, backbones)], np.int32)
        nearness = self.ngrams.similarities(aligned[:backbones])[:, aligned]
        np.fill_diagonal(nearness, 2)  # Another order of the same n-grams would tie with itself.
        orders = np.ascontiguousarray(aligned[np.argsort(-nearness, axis=1, kind="stable")])
        networks = Networks.of_sentences(pool.sentences, pool.copies)
        placements = self.model.options.alignment.merge(networks, orders, pool.symbols).placements
        return Network.of(pool, orders, placements, self.row_weights, _PRUNING)

    def arc_costs(self, network: Network) -> Floats:
        return -self.model.weights["votes"] * network.shares

    @cached_property
    def gains(self) -> Floats:
        """What an arc gains for each n-gram. It cannot count repeats, so it takes their mean."""
        firsts, size = self.ngrams.firsts, len(self.shares)
        by_item = self._values[:, :-1] @ self._weights[: len(MATCHES)]
        totals = np.bincount(firsts, by_item * self.shares, size)
        return totals / np.maximum(np.bincount(firsts, self.shares, size), 1e-30)

    @cached_property
    def word_costs(self) -> Floats:
        weights = self.model.weights
        costs = -weights["words"] - weights["letters"] * self.pool.word_lengths
        if self.model.options.language_model:
            costs -= weights["unknown words"] * self._unknown
        return costs

    def agreement(self, along: ArcTable) -> Lattice:
        novel_cost = -self.model.weights["novel bigrams"]
        automaton = self.ngrams.index.automaton(
            along.arcs, len(along.finals), self.gains, self.word_costs, novel_cost
        )
        return from_table(ArcTable(*automaton, self.pool.symbols, self.pool.symbols))

    def candidates(self, lattice: Lattice, count: int = 1) -> tuple[Sentences, Floats]:
        """Return the shortest paths and then the inputs, with their features."""
        paths = super().rank(lattice, count).sentences
        features = np.concatenate((self.features(paths), self.whole_features))
        return paths.followed_by(self.pool.sentences), features

    def rank(self, lattice: Lattice, count: int = 1) -> Ranking:
        sentences, features = self.candidates(lattice, count)
        return Ranking(sentences, features @ self._weights)

    def evidence(self, labels: Sequence[int]) -> tuple[Floats, Floats]:
        items, phrases = self.ngrams.phrases()
        # Backwards, so that a phrase keeps the probability of its first occurrence.
        known = dict(zip(phrases[::-1], self.probabilities[items[::-1]].tolist(), strict=True))
        keys = [self.pool.symbols[label] for label in labels]
        bigrams = np.array([0, *(known.get(f"{a} {b}", 0) for a, b in pairwise(keys)), 0], float)
        return np.array([known[key] for key in keys]), np.maximum(bigrams[1:], bigrams[:-1])[
            : len(keys)
        ]

    @cached_property
    def _unknown(self) -> Floats:
        model = self.model.options.language_model
        assert model
        ids = model.word_ids([*self.pool.symbols, "<unk>"])
        return np.asarray(ids[:-1] == ids[-1], np.float64)


class SelectSearch(ConsensusSearch):
    """The same scores, over a network whose only paths are the hypotheses."""

    paths = 1
    splices = False

    def features(self, sentences: Sentences) -> Floats:
        table = super().features(sentences)
        if self.model.options.mixed_lm:
            costs = [self._mixed_costs[tuple(labels)] for labels in sentences.sequences()]
            table[:, SCORES.index(MIXED_LM)] -= costs
        return table

    @cached_property
    def _mixed_costs(self) -> dict[tuple[int, ...], float]:
        """Tag each row as its first writer spelled it, since case tells names from nouns."""
        pool, model = self.pool, self.model.options.mixed_model
        assert model
        written = [pool.hypotheses[pool.rows.index(row)].tokens for row in range(len(pool.keys))]
        costs = model.lm.costs(model.streams(written)).tolist()
        return dict(zip(map(tuple, pool.sequences), costs, strict=True))

    @cached_property
    def network(self) -> Network:
        return Network.of_whole(self.pool, list(range(len(self.row_weights))), self.row_weights)
