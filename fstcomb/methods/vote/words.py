"""One network of words, whose arcs cost what ROVER would score them (Fiscus 1997)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.aligner import NO_TIMES, Networks
from fstcomb.build.bins import BIN, WORD, Network
from fstcomb.build.search import Search
from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.hypotheses.weighting import row_similarities
from fstcomb.methods.vote.ballots import arc_features, bin_labels, columns, writer_features
from fstcomb.model.model import Model
from fstcomb.text.sentences import Floats
from fstcomb.tuning.perceptron import Features
from fstcomb.wfst.arcs import INPUT, chain
from fstcomb.wfst.foreign import Numbers
from fstcomb.wfst.lattice import from_table, shortest_labels

_UNOPPOSED = 0.98
_TIE = 1e-4  # A word beats as many votes for no word.
_UNKNOWN_TIMING = (np.nan, np.nan, np.nan)


class WordVote(Search):
    def __init__(self, hypotheses: Sequence[Tokenized], model: Model, merge: bool = True) -> None:
        """Unless they have times, hypotheses with the same words ``merge`` into one row."""
        self._merge = merge and not any(hypothesis.timings for hypothesis in hypotheses)
        super().__init__(hypotheses, model)
        self.keeps_form = self.keeps_words = not model.options.rover

    def _pooled(self, hypotheses: Sequence[Tokenized]) -> Pool:
        return Pool(hypotheses, self._merge)

    @cached_property
    def _timings(self) -> Floats | None:
        """Each token's start, end and confidence."""
        hypotheses = self.pool.hypotheses
        if not any(hypothesis.timings for hypothesis in hypotheses):
            return None
        return np.array(
            [t for m in hypotheses for t in m.timings or [_UNKNOWN_TIMING] * len(m.tokens.keys)]
        )

    @cached_property
    def _centrality(self) -> Floats:
        return row_similarities(self.pool) @ self.row_weights

    def whole_scores(self) -> Floats:
        return self._centrality

    @cached_property
    def network(self) -> Network:
        """Align the most central transcripts first, or as ROVER does, in the order given."""
        pool, options = self.pool, self.model.options
        order = (
            np.arange(len(pool.keys))
            if options.rover
            else np.argsort(-self._centrality, kind="stable")
        )
        orders = order.astype(np.int32).reshape(1, -1)
        times = NO_TIMES
        if self._timings is not None:
            times = self._timings[:, :2].astype(np.float32)
        networks = Networks.of_sentences(pool.sentences, pool.copies, times)
        placements = options.alignment.merge(networks, orders, pool.symbols).placements
        return Network.of(pool, orders, placements, self.row_weights)

    @cached_property
    def features(self) -> Features:
        return arc_features(
            self.network, self.row_weights, self._centrality, self.model.context.usage
        )

    @cached_property
    def _votes(self) -> Floats:
        """Each arc's posterior, or under ROVER's own rules its share of the systems."""
        if self.model.options.rover:
            return self.network.shares
        posterior = self.model.posterior
        assert posterior
        features = self.features[:, columns(posterior.features)]
        more_sums = None
        if systems := posterior.systems:
            more_sums = writer_features(self.network, list(systems)) @ np.array([*systems.values()])
        odds = np.exp(np.minimum(posterior.perceptron.logits(features, more_sums), 30))
        bins = self.network.arcs[:, BIN]
        votes = odds / (1 + np.bincount(bins, odds))[bins]
        return np.where(np.bincount(bins)[bins] > 1, votes, _UNOPPOSED)

    def scores(self, alpha: float, null_confidence: float) -> Floats:
        """Return α × votes + (1 − α) × confidence for each arc."""
        if self._timings is None or np.isnan(self._timings[:, 2]).all():
            return self._votes
        network, given = self.network, self._timings[:, 2]
        labels = bin_labels(network)
        table = np.full(labels.shape, null_confidence)
        rows = np.arange(len(labels)).repeat(self.pool.sentences.lengths)
        table[rows, network.placements[0]] = np.where(np.isnan(given), np.nanmean(given), given)
        bins = network.arcs[:, BIN]
        wrote = labels[:, bins] == network.arcs[:, WORD]
        confidences = table[:, bins] * wrote
        if self.model.options.rover == "maxconf":
            confidence = confidences.max(axis=0)
        elif self.model.options.rover == "avgconf":
            # As in SCTK, whose "average" is the word's part of all the confidence in its bin.
            confidence = confidences.sum(axis=0) / np.maximum(table.sum(axis=0)[bins], 1e-9)
        else:
            confidence = self.row_weights @ confidences / network.shares
        return np.asarray(alpha * self._votes + (1 - alpha) * confidence)

    @cached_property
    def arc_scores(self) -> Floats:
        options, weights = self.model.options, self.model.weights
        alpha = weights["alpha"] if options.alpha is None else options.alpha
        null = (
            weights["null confidence"]
            if options.null_confidence is None
            else options.null_confidence
        )
        return self.scores(alpha, null)

    def arc_costs(self, network: Network) -> Floats:
        costs = np.zeros(len(network.arcs))  # Whole hypotheses may follow the network's arcs.
        costs[: len(self.arc_scores)] = -self.arc_scores
        return costs - (self.model.weights["words"] + _TIE) * (network.arcs[:, WORD] > 0)

    def scores_of(self, labels: NDArray[np.int32]) -> Floats:
        """Return the score of each label of a table that has a column for each bin."""
        arcs, size = self.network.arcs, len(self.pool.symbols)
        scores = np.zeros((labels.shape[1], size))
        scores[arcs[:, BIN], arcs[:, WORD]] = self.arc_scores
        return scores[np.arange(labels.shape[1]), labels]

    def evidence(self, labels: Sequence[int]) -> tuple[Floats, Floats]:
        return path_evidence(self, self.arc_scores, labels) or super().evidence(labels)


def path_evidence(
    search: Search, arc_scores: Floats, labels: Sequence[int]
) -> tuple[Floats, Floats] | None:
    """Find an output's arcs, by composing it with a network that reads their numbers."""
    table = search.network.table(search.arc_costs(search.network))
    table.arcs[:, INPUT] = np.arange(1, len(table.arcs) + 1) * (table.arcs[:, INPUT] > 0)
    numbered = from_table(table._replace(input_symbols=Numbers(len(table.arcs) + 1)))
    sentence = from_table(chain([search.pool.symbols[label] for label in labels]))
    scores = arc_scores[shortest_labels(numbered @ sentence, 1).labels - 1]
    if len(scores) != len(labels):  # A whole hypothesis that is no path.
        return None
    padded = np.concatenate([[1], scores, [1]])
    return scores, np.minimum(padded[:-2], padded[2:])
