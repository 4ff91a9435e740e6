"""Realise each backbone's paraphrases, and select by consensus (Ma and McKeown, §6 to §8)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fstcomb.build.bins import NETWORK, WORD, Network
from fstcomb.formats.annotations.penn import Tree
from fstcomb.kernels import edit_rate
from fstcomb.methods.network.features import SCORES, TER_CONSENSUS
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.methods.paraphrase.backbones import tables_of
from fstcomb.methods.paraphrase.table import ParaphraseTable
from fstcomb.model.options import Options
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.wfst.arcs import INPUT, SOURCE
from fstcomb.wfst.lattice import Lattice, shortest_labels, to_table

_REALISATIONS, _MOST_BACKBONES = 300, 40
# TER takes a hundred times as long as all the other features, which therefore make a shortlist.
_SHORTLIST = 40
# The same for all, since dividing by a candidate's own length would favour long ones.
_DENOMINATOR = 1000


class _Union(Network):
    """Paraphrase lattices side by side. Each counts as one bin, and lacks none of its backbone."""

    def missing_rows(self) -> list[int]:
        return []


class ParaphraseSearch(ConsensusSearch):
    has_bins = False

    @staticmethod
    def own_weights(options: Options) -> dict[str, float]:
        """TER favours a short candidate, so beside chrF it only settles near ties."""
        return {TER_CONSENSUS: (0.3 if options.splice == "free" else 0.05) * _DENOMINATOR}

    @cached_property
    def tables(self) -> dict[int, ParaphraseTable]:
        """By the backbone's row."""
        promising = np.argsort(-self.whole_scores(), kind="stable")[:_MOST_BACKBONES].tolist()
        rows = sorted({*promising, *self.favoured}.intersection(self.pool.whole_rows))
        return tables_of(self.pool, rows, self.row_weights.tolist(), self.model.options)

    @cached_property
    def network(self) -> Network:
        parts, ends, states = [], [], 0
        for number, table in enumerate(self.tables.values()):
            own = to_table(table.realisations)
            arcs = np.zeros((len(own.arcs), WORD + 1), np.int32)
            arcs[:, :INPUT] = own.arcs[:, :INPUT] + states * (own.arcs[:, :INPUT] > 0)
            arcs[:, NETWORK], arcs[:, WORD] = number, own.arcs[:, INPUT]
            parts.append(arcs)
            ends += [states + end for end in own.final_costs()]
            states += len(own.finals) - 1  # They share the start.
        arcs = np.concatenate(parts)
        arcs = arcs[arcs[:, SOURCE].argsort(kind="stable")]
        backbones = np.array(list(self.tables), np.int32)[:, None]
        bins = np.zeros((len(backbones), len(self.pool.sentences.labels)), np.int32)
        votes = np.zeros(len(arcs))
        return _Union(self.pool, backbones, bins, arcs, votes, np.array(ends, np.int32))

    def arc_costs(self, network: Network) -> Floats:
        return np.zeros(len(network.arcs))

    def composed(self) -> Lattice:
        """Return seams ∘ agreement alone, since each backbone is composed with it in turn."""
        if self.witnessed:
            return super().composed()
        return self.agreement(self.network.table(self.network.shares))

    def rank_outright(self) -> None:
        """Realisations are always sought."""

    def realised(self, scorer: Lattice) -> dict[int, Sentences]:
        """Return each backbone's best realisations."""
        return {
            row: Sentences(*shortest_labels(table.realisations @ scorer, _REALISATIONS)[:2])
            for row, table in self.tables.items()
        }

    def candidates(self, lattice: Lattice, count: int = 1) -> tuple[Sentences, Floats]:
        """Return the backbones and a shortlist of their realisations, with their features."""
        self._backbone_of = {tuple(self.pool.sequences[row]): row for row in self.tables}
        found, backbones = Sentences.of([]), []
        for row, sentences in ({} if lattice.is_empty else self.realised(lattice)).items():
            found = found.followed_by(sentences)
            backbones += [row] * len(sentences.lengths)
        for index in np.argsort(-(self.features(found) @ self._weights), kind="stable").tolist():
            if len(self._backbone_of) >= len(self.tables) + max(_SHORTLIST, count):
                break
            labels = tuple(found.labels[found.span(index)].tolist())
            self._backbone_of.setdefault(labels, backbones[index])
        sentences = Sentences.of(list(self._backbone_of))
        features = self.features(sentences)
        if self.witnessed:
            features[: len(self.tables)] = self.whole_features[list(self.tables)]
        features[:, SCORES.index(TER_CONSENSUS)] = self.consensus(sentences)
        return sentences, features

    def consensus(self, sentences: Sentences) -> Floats:
        """Return Σ weight × (1 − TER) over the systems, less the 1, which all would share."""
        total = np.zeros(len(sentences.lengths))
        for row in self.tables:
            both = sentences.followed_by(Sentences.of([self.pool.sequences[row]]))
            total -= self.row_weights[row] * edit_rate.fewest_edits(*both, len(total), True)
        return total / _DENOMINATOR

    def tree_of(self, labels: Sequence[int]) -> Tree:
        return self.tables[self._backbone_of[tuple(labels)]].tree_of(labels)
