"""CN ∘ UNK ∘ LM, over one network that grows a system at a time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fstcomb import build
from fstcomb.align.aligner import Networks
from fstcomb.build.bins import BIN, WORD, Network
from fstcomb.build.search import Search
from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.lm.model import estimate_lm
from fstcomb.text.sentences import Floats
from fstcomb.wfst.arcs import ArcTable, chain
from fstcomb.wfst.lattice import Lattice, from_table, projected

DECAY = "vote decay"
"""The system of rank r has r to the minus this many votes. In the paper it is 0."""
_BEAM = 8.0
"""An arc this many nats dearer than its bin's best is dropped: an LM seldom makes that up."""


class JhuSearch(Search):
    keeps_form = False

    def _pooled(self, hypotheses: Sequence[Tokenized]) -> Pool:
        """Keep the n best of the first m systems. The model's weights give their order."""
        lists: dict[str, list[Tokenized]] = defaultdict(list)
        for hypothesis in hypotheses:
            lists[hypothesis.system].append(hypothesis)
        self._firsts = [own[0].tokens.keys for own in lists.values()]
        ranked = sorted(lists, key=lambda system: -self.model.system_weights.get(system, 0))
        systems, size = (int(self.model.weights[name]) for name in ("systems", "n-best size"))
        kept = [lists[system][:size] for system in ranked[:systems]]
        self._bounds = np.cumsum([0, *map(len, kept)]).tolist()
        return Pool([m._replace(share=1 / len(own)) for own in kept for m in own], merge=False)

    @cached_property
    def _placements(self) -> NDArray[np.int32]:
        """Align within each system's list, and then between the systems' networks (§3.1)."""
        pool, aligner = self.pool, self.model.options.alignment
        sentences = Networks.of_sentences(pool.sentences, pool.copies)
        between = np.arange(len(self._bounds) - 1, dtype=np.int32).reshape(1, -1)
        if between.size == len(pool.keys):
            return aligner.merge(sentences, between, pool.symbols).placements
        networks: list[list[Counter[int]]] = []
        own_bins = []
        for first, last in zip(self._bounds, self._bounds[1:], strict=False):
            order = np.arange(first, last, dtype=np.int32).reshape(1, -1)
            tokens = slice(*pool.sentences.offsets[[first, last]])
            within = aligner.merge(sentences, order, pool.symbols).placements[0, tokens]
            own_bins.append(within + sum(map(len, networks)))
            networks.append([Counter() for _ in range(within.max() + 1)])
            for bin, word in zip(
                within.tolist(), pool.sentences.labels[tokens].tolist(), strict=True
            ):
                networks[-1][bin][word] += 1
        merged = aligner.merge(
            Networks.of_bins(networks, np.diff(self._bounds).tolist()), between, pool.symbols
        )
        return np.ascontiguousarray(merged.placements[:, np.concatenate(own_bins)])

    def network_of(self, systems: int, decay: float = 0) -> Network:
        """Return the network of the first few systems. Without ``decay``, each has one vote."""
        rows = self._bounds[min(systems, len(self._bounds) - 1)]
        ranks = np.arange(1.0, len(self._bounds)).repeat(np.diff(self._bounds))
        votes = ranks**-decay * [hypothesis.share for hypothesis in self.pool.hypotheses]
        return Network.of(
            self.pool, np.arange(rows, dtype=np.int32).reshape(1, -1), self._placements, votes
        )

    @cached_property
    def network(self) -> Network:
        weights = self.model.weights
        network = self.network_of(len(self._bounds), weights.get(DECAY, 0))
        return within_beam(network, weights["coefficient"], [weights["null penalty"]])

    def arc_costs(self, network: Network) -> Floats:
        weights = self.model.weights
        return weights["coefficient"] * unscaled_costs(network, weights["null penalty"])

    @cached_property
    def language(self) -> Lattice:
        """UNK ∘ LM, as an acceptor of keys. Without an LM, it is estimated from the outputs."""
        model = self.model.options.language_model or estimate_lm(self._firsts)
        words = from_table(chain(self.pool.symbols[1:]))
        return projected(build.unk(words, model) @ build.lm(words, model, form="backoff"), "input")

    def agreement(self, along: ArcTable) -> Lattice:
        return self.language


def unscaled_costs(network: Network, penalty: float) -> Floats:
    """The coefficient scales the penalty too: alone, 1 nat could not offset the cost of a word."""
    return np.asarray(penalty * (network.arcs[:, WORD] == 0) - np.log(network.shares))


def within_beam(network: Network, coefficient: float, penalties: Sequence[float]) -> Network:
    """Keep the arcs that are near their bin's best under any of the penalties."""
    bins, kept = network.arcs[:, BIN], np.zeros(len(network.arcs), bool)
    for penalty in penalties:
        costs, least = unscaled_costs(network, penalty), np.full(bins.max() + 1, np.inf)
        np.minimum.at(least, bins, costs)
        kept |= coefficient * (costs - least[bins]) <= _BEAM
    return network._replace(arcs=network.arcs[kept], shares=network.shares[kept])
