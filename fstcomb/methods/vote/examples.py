"""Bins labelled by a reference: what the vote learns from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.aligner import Networks
from fstcomb.build.bins import BIN, WORD
from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.methods.vote.ballots import bin_labels, writer_features
from fstcomb.methods.vote.forms import CommonForm, common_forms
from fstcomb.methods.vote.languages import language
from fstcomb.methods.vote.words import WordVote
from fstcomb.model.model import Model
from fstcomb.text.tokens import Tokens, is_placeholder
from fstcomb.tuning.metrics import Wer
from fstcomb.tuning.perceptron import Features, Perceptron

_MOST_RIVALS = 5
_REFERENCE = "\0"


class Ballots(NamedTuple):
    """Arcs' features, whether each has the reference's word, and each bin's strongest arcs."""

    features: Features
    labels: Features
    groups: NDArray[np.intp]

    @classmethod
    def joined(cls, many: Iterable["Ballots"]) -> "Ballots":
        features, labels, groups = zip(*many, strict=True)
        starts = np.cumsum([0, *map(len, labels)])
        moved = [
            np.where(own < 0, -1, own + start) for own, start in zip(groups, starts, strict=False)
        ]
        return cls(np.concatenate(features), np.concatenate(labels), np.concatenate(moved))

    def loss(self, perceptron: Perceptron) -> float:
        """Return the cross-entropy that fitting minimises."""
        logits, is_arc = np.minimum(perceptron.logits(self.features), 30), self.groups >= 0
        totals = np.log1p((np.exp(logits)[self.groups] * is_arc).sum(axis=1))
        return float(totals.sum() - ((logits * self.labels)[self.groups] * is_arc).sum())


class Example(NamedTuple):
    """A short segment, or a part of a long one, in the common form."""

    hypotheses: list[Tokenized]
    truth: list[str]

    def errors(self) -> Counter[str]:
        firsts = {m.system: " ".join(m.tokens.keys) for m in reversed(self.hypotheses)}
        edits = Wer().statistics(list(firsts.values()), [" ".join(self.truth)])
        return Counter(dict(zip(firsts, edits[:, 0].tolist(), strict=True)))

    def ballots(self, model: Model, systems: Sequence[str] = ()) -> Ballots:
        """The features end in a column for each of ``systems``."""
        search = WordVote(self.hypotheses, model)
        network, pool = search.network, search.pool
        # Every word of a bin counts alike, so that the reference finds it even if few wrote it.
        bins = [dict.fromkeys(set(column) - {0}, 1) for column in bin_labels(network).T.tolist()]
        words = pool.numbered([self.truth]).labels
        networks = Networks.of_bins(
            [bins, [{word: 1} for word in words.tolist()]], [max(map(len, bins)), 1]
        )
        links = model.options.alignment.link(networks, 0, pool.symbols)[len(bins) :]
        wanted = np.zeros(len(bins) + 1, np.int32)
        wanted[links] = words
        groups = np.full((len(bins), _MOST_RIVALS), -1)
        filled = [0] * len(bins)
        for arc in np.argsort(-network.shares, kind="stable").tolist():
            if filled[bin := network.arcs[arc, BIN]] < _MOST_RIVALS:
                groups[bin, filled[bin]] = arc
                filled[bin] += 1
        labels = wanted[network.arcs[:, BIN]] == network.arcs[:, WORD]
        features = np.hstack([search.features, writer_features(network, systems)])
        return Ballots(features, labels.astype(np.float32), groups[groups[:, 1] >= 0])


def examples(
    hypotheses: Sequence[Tokenized], reference: Tokens, lang: str | None
) -> Iterator[Example]:
    """A long segment is cut together with its reference."""
    for part in cut([*hypotheses, Tokenized(_REFERENCE, 1, reference)], between_words=True):
        if voters := [hypothesis for hypothesis in part if hypothesis.system != _REFERENCE]:
            forms = common_forms(part, language(lang), len(voters))
            said = forms[-1].words if len(part) > len(voters) else []
            truth = [word for word in said if not is_placeholder(word.lstrip("\\"))]
            yield Example(list(map(CommonForm.as_hypothesis, forms, voters)), truth)
