"""network ∘ seams ∘ agreement, and the exact reranking of its best paths."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.aligner import Aligner, Networks
from fstcomb.build.bins import NETWORK, Network
from fstcomb.build.search import Ranking
from fstcomb.build.witnesses import listed, no_splices, with_sentences, witnessed_splices
from fstcomb.hypotheses.cuts import LONGEST_DIGRESSION, cut
from fstcomb.hypotheses.paragraph_style import in_one_style
from fstcomb.hypotheses.pool import Standing, Tokenized
from fstcomb.hypotheses.sentence_cuts import Parts, cut_long_sentence, cut_sentences
from fstcomb.hypotheses.weighting import row_similarities
from fstcomb.methods.network.chrf import CHRF, LETTER_COST, letters_within
from fstcomb.methods.network.evidence import ORDER
from fstcomb.methods.network.features import MATCHES, SCORES, FeatureSearch, weight_vector
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.text.lazy import cached_property
from fstcomb.text.segments import Hypothesis
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.wfst.arcs import SOURCE, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table

BACKBONES, MOST_ALIGNED = 4, 12
_MOST_WITNESSES = 32
# A weak arc seldom wins, and weak NULL arcs would make the composition quadratic in length.
_PRUNING = 0.2
_TIE_VOTES = 1e-3  # So that a network that is decoded alone gives the likeliest words.


@lru_cache(8)
def _monotone(aligner: Aligner) -> Aligner:
    return replace(aligner, kind="monotone")


class ConsensusSearch(FeatureSearch):
    paths = 40
    _leaders: Sequence[int] = ()
    _steering: Floats | None = None

    @staticmethod
    def own_weights(options: Options) -> dict[str, float]:
        """Return starting weights for the features that only a subclass computes."""
        return {}

    @staticmethod
    def cut(hypotheses: Sequence[Tokenized], model: Model, unanimous: bool = False) -> Parts:
        splice, weights = model.options.splice, model.system_weights
        if splice == "free":
            return cut(hypotheses)
        parts = cut_sentences(hypotheses, weights, unanimous)
        if splice == "safe":
            parts = [each for part in parts for each in cut_long_sentence(part, weights, unanimous)]
        return in_one_style(parts, weights, model.style)

    def reweighted(self, model: Model) -> Self:
        """Return a search that has this one's posteriors, and another model's feature weights."""
        twin = copy(self)
        twin.model, twin._weights = model, weight_vector(model.weights)
        twin._forget()
        return twin

    def splice_freely(self) -> None:
        self._is_free = True
        self._forget()

    def _forget(self) -> None:
        for stale in ("network", "_placed", "aligned", "witnessed", "gains", "word_costs"):
            self.__dict__.pop(stale, None)

    @cached_property
    def _placed(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Align the most promising hypotheses to each backbone in turn, nearest first."""
        pool, aligner = self.pool, self.model.options.alignment
        promising = (-self.whole_scores()).argsort(kind="stable").tolist()
        if self._is_free:
            firsts = self._leaders or promising[: BACKBONES - 1]
            rows = list(dict.fromkeys([*firsts, *self.favoured, *promising]))
            backbones = max(len(self._leaders) or BACKBONES, len(firsts) + len(self.favoured))
            aligned = np.array(rows[: max(MOST_ALIGNED, backbones)], np.int32)
            nearness = row_similarities(pool, aligned[:backbones], self.ngrams.index)[:, aligned]
            np.fill_diagonal(nearness, 2)  # Another order of its n-grams would tie with a backbone.
            orders = np.ascontiguousarray(aligned[np.argsort(-nearness, axis=1, kind="stable")])
        else:
            # A witnessed splice is near its inputs, so more backbones and shifts find no others.
            rows = [row for row in promising if self._witnesses[row]]
            orders = np.array([rows[:_MOST_WITNESSES]], np.int32)
            aligner = aligner if self.model.options.aligner else _monotone(aligner)
        networks = Networks.of_sentences(pool.sentences, pool.copies)
        return orders, aligner.merge(networks, orders, pool.symbols).placements

    @cached_property
    def aligned(self) -> Network:
        # A scorer may like what few systems wrote.
        pruning = _PRUNING * (self._is_free and not self._leaders)
        return Network.of(self.pool, *self._placed, self.row_weights, pruning)

    @cached_property
    def _witnesses(self) -> list[bool]:
        """Mark the rows that lend their words to splices."""
        rows = zip(self.pool.standings, self.pool.keys, strict=True)
        return [own < Standing.CLASHING and len(keys) <= LONGEST_DIGRESSION for own, keys in rows]

    @cached_property
    def witnessed(self) -> ArcTable | None:
        if self._is_free:
            return None
        if self._may_splice and self._chrf.has_shared_path():
            splices = witnessed_splices(self.pool, *self._placed)
        else:
            splices = no_splices(self.pool)
        return with_sentences(splices, [self._new_majority]) if self._new_majority else splices

    @property
    def _may_splice(self) -> bool:
        """Of two writers, one wrote both of any two bigrams, and so the whole sentence."""
        return self.splices and sum(self._witnesses) > 2

    @cached_property
    def _new_majority(self) -> list[int]:
        """Plain outvoting, where no one system wrote the result."""
        labels = self._chrf.majority() if self._may_splice else []
        return [] if labels in self.pool.sequences else labels

    @cached_property
    def network(self) -> Network:
        if self.witnessed is None:
            return self.aligned
        if not self._may_splice:
            return Network.of_whole(self.pool, self.pool.whole_rows, self.row_weights)
        network = self.aligned.with_whole(self.pool.whole_rows, self.row_weights)
        return network.with_path(self._new_majority)

    def arc_costs(self, network: Network) -> Floats:
        costs = -self.model.weights.get("votes", _TIE_VOTES) * network.shares
        if CHRF in self.model.weights:
            # What belongs to a whole sentence is charged on its own path, which has no rivals.
            own = [SCORES.index(name) for name in ("majority", "other style", "quality")]
            by_row = np.vstack([self.whole_features[:, own], [self._chrf.letters, 0, 0]])
            firsts = np.flatnonzero(network.arcs[:, SOURCE] == 0)
            orders = network.orders[network.arcs[firsts, NETWORK]]
            is_whole = (orders[:, 1:] < 0).all(axis=1)
            costs[firsts] -= is_whole * (by_row[orders[:, 0]] @ self._weights[own])
        return costs

    def composed(self) -> Lattice:
        if (splices := self.witnessed) is None:
            return super().composed()
        # These are paths of the network already, and the inputs are ranked beside them.
        lattice = from_table(splices)
        return lattice @ self.agreement(splices) if len(splices.arcs) else lattice

    @cached_property
    def gains(self) -> Floats:
        """What an arc gains for each n-gram. It cannot count repeats, so it takes their mean."""
        ngrams, size = self.ngrams, len(self.shares)
        by_item = np.zeros(size)
        if self._has_matches:
            by_item += self._values[:, :-1] @ self._weights[: len(MATCHES)]
        if weight := self.model.weights.get(CHRF):
            # A letter n-gram that starts in the word before is as likely as the two words are.
            lengths = self.pool.word_lengths
            within = letters_within(lengths)
            letters = np.zeros((ORDER + 1, len(lengths)))
            letters[1], letters[2] = within, lengths - within
            by_item += weight * self.shares * letters[ngrams.orders, ngrams.words]
        totals = np.bincount(ngrams.firsts, by_item * self.shares, size)
        return totals / np.maximum(np.bincount(ngrams.firsts, self.shares, size), 1e-30)

    @cached_property
    def word_costs(self) -> Floats:
        weights = self.model.weights
        by_letter = weights["letters"] - LETTER_COST * weights.get(CHRF, 0.0)
        costs = -weights["words"] - by_letter * self.pool.word_lengths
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
        if self.witnessed is not None and lattice.is_empty:
            return self._with_inputs(None)
        paths = super().rank(lattice, count).sentences
        return self._with_inputs(paths if self.witnessed is None else self._new(paths.sequences()))

    def _new(self, paths: list[list[int]]) -> Sentences | None:
        """An input must not come back without its own features."""
        new = [path for path in paths if path not in self.pool.sequences]
        return Sentences.of(new) if new else None

    def _with_inputs(self, paths: Sentences | None) -> tuple[Sentences, Floats]:
        pool, whole = self.pool, self.pool.whole_rows
        inputs, features = pool.sentences, self.whole_features
        if len(whole) < len(pool.keys):
            inputs, features = Sentences.of([pool.sequences[row] for row in whole]), features[whole]
        if paths is None:
            return inputs, features
        return paths.followed_by(inputs), np.concatenate((self.features(paths), features))

    def rank(self, lattice: Lattice, count: int = 1) -> Ranking:
        sentences, features = self.candidates(lattice, count)
        scores = features @ self._weights
        if self._steering is not None:
            scores += self.ngrams.index.tally(*sentences, self._steering[:, None])[0][:, 0]
        return Ranking(sentences, scores)

    def rank_outright(self) -> Ranking | None:
        """Agreement only shortlists the splices, and settles ties between them."""
        options = self.model.options
        if self.witnessed is None or self._steering is not None or options.lm or options.grammar:
            return None
        if (paths := listed(self.witnessed, self.paths)) is None:
            return None
        sentences, features = self._with_inputs(new := self._new(paths))
        scores = features @ self._weights
        if new is None:
            return Ranking(sentences, scores)
        values = scores.tolist()
        least = max(values) - 1e-9
        splices = enumerate(values[: len(values) - len(self.pool.whole_rows)])
        leaders = {sentences.labels[sentences.span(n)].tobytes() for n, v in splices if v > least}
        return Ranking(sentences, scores) if len(leaders) < 2 else None

    def describe(self, labels: Sequence[int]) -> Floats:
        """Mark the words and bigrams, a word by its length."""
        held = self.ngrams.index.found_in(*Sentences.of([labels]))
        return np.asarray(held * self._prominence)

    def follow(self, leaders: Sequence[Hypothesis]) -> None:
        super().follow(leaders)
        rows = {
            id(h.origin): row for h, row in zip(self.pool.hypotheses, self.pool.rows, strict=True)
        }
        self._leaders = [rows[id(leader)] for leader in leaders if id(leader) in rows]
        self._forget()

    def steered(self, gains: Floats) -> Self:
        twin = copy(self)
        twin._steering = gains * self._prominence
        twin.gains = self.gains + twin._steering * (self.ngrams.repeats == 0)
        return twin

    @cached_property
    def _prominence(self) -> Floats:
        lengths = self.pool.word_lengths[self.ngrams.words]
        return np.asarray(
            np.where(self.ngrams.orders == 1, lengths, 3.0 * (self.ngrams.orders == 2)) / 4
        )

    def evidence(self, labels: Sequence[int]) -> tuple[Floats, Floats]:
        items, phrases = self.ngrams.phrases()
        # Backwards, so that a phrase keeps the probability of its first occurrence.
        known = dict(zip(phrases[::-1], self.probabilities[items[::-1]].tolist(), strict=True))
        keys = [self.pool.symbols[label] for label in labels]
        bigrams = np.array([0, *(known.get(f"{a} {b}", 0) for a, b in pairwise(keys)), 0], float)
        return np.array([known[key] for key in keys]), np.maximum(bigrams[1:], bigrams[:-1])[
            : len(keys)
        ]
