"""An output beside its hypotheses: its spelling, who wrote each word, and how sure it is."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from math import isfinite
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.aligner import Networks
from fstcomb.build.search import Search
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.spelling import Witness, is_plain
from fstcomb.text.lazy import cached_property
from fstcomb.text.results import Alternative, Word
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.text.tokens import split_piece
from fstcomb.tuning.perceptron import logistic

WORD_FEATURES = ("constant", "word", "context", "aligned share", "nearby share", "share anywhere")
SEGMENT_FEATURES = ("constant", "words", "contexts", "aligned shares", "log length")

_NEAR = 3


class AlignedHypothesis(NamedTuple):
    system: str
    pieces: list[str]
    links: list[int]
    """For each piece, the output word that it is aligned with, or -1."""
    matches: list[bool]
    score: float | None = None
    """The user's, where higher is better."""
    verdict: float | None = None
    """The scorer's score, if it saw this text."""


Writer = tuple[str, int]


def writer_of(hypothesis: Tokenized) -> Writer:
    """Tell a system's samples apart, in whichever part of a segment."""
    return hypothesis.system, id(hypothesis.origin)


class Output:
    """The words chosen for one segment, or for one part of a long one."""

    def __init__(self, search: Search, labels: list[int], pieces: list[str] | None = None) -> None:
        """Without ``pieces``, the spelling is voted."""
        self.search, self.labels = search, labels
        self.keys = [search.pool.symbols[label] for label in labels]
        if pieces is None and is_plain(search.pool):
            pieces = [self.keys[0], *(" " + key for key in self.keys[1:])]
        elif pieces is None:
            pieces = search.speller.spell_all(self.keys, self._witnesses)
        self.pieces = pieces

    @property
    def is_new(self) -> bool:
        return tuple(self.keys) not in self.search.pool.row_of

    @cached_property
    def _places(self) -> NDArray[np.int32]:
        """For each row and output word, the position of the row's token there, or -1."""
        pool, aligner = self.search.pool, self.search.model.options.alignment
        rows, offsets = len(pool.keys), pool.sentences.offsets
        everything = pool.sentences.followed_by(Sentences.of([self.labels]))
        networks = Networks.of_sentences(everything, np.ones(rows + 1, np.int32))
        links = aligner.link(networks, rows, pool.symbols)[: offsets[-1]]
        owners = np.arange(rows).repeat(pool.sentences.lengths)
        places = np.full((rows, len(self.labels) + 1), -1, np.int32)
        places[owners, links] = np.arange(len(links)) - offsets[owners]
        return places[:, :-1]

    def _witnesses(self, at: int) -> list[Witness]:
        pool, column, label = self.search.pool, self._places[:, at].tolist(), self.labels[at]
        return [
            (hypothesis, column[row])
            for hypothesis, row in enumerate(pool.rows)
            if column[row] >= 0 and pool.sequences[row][column[row]] == label
        ]

    @cached_property
    def credited(self) -> list[list[int]]:
        """As ``_places``, but a row also gets the credit for a word that it has elsewhere."""
        table: list[list[int]] = self._places.tolist()
        for places, sequence in zip(table, self.search.pool.sequences, strict=True):
            matched = [
                p >= 0 and sequence[p] == label
                for p, label in zip(places, self.labels, strict=True)
            ]
            spare = defaultdict(list)
            taken = set(compress(places, matched))
            for position, label in enumerate(sequence):
                if position not in taken:
                    spare[label].append(position)
            for at, label in enumerate(self.labels):
                if not matched[at] and spare.get(label):
                    position = spare[label].pop(0)
                    if position in places:
                        places[places.index(position)] = -1
                    places[at] = position
        return table

    @cached_property
    def _aligned_labels(self) -> NDArray[np.int32]:
        """For each row and output word, the row's label there, or 0."""
        sentences = self.search.pool.sentences
        places = np.array(self.credited, np.intp)
        return np.where(places < 0, 0, sentences.labels[places + sentences.offsets[:-1, None]])

    @cached_property
    def word_features(self) -> Floats:
        """A row of ``WORD_FEATURES`` for each word."""
        odds = np.clip(self.search.evidence(self.labels), 0.005, 0.995)
        shares = self.search.row_weights @ (self._aligned_labels == self.labels)
        # An error spans several words, and a word that others only put elsewhere is seldom one.
        padded = np.concatenate([shares[:1].repeat(_NEAR), shares, shares[-1:].repeat(_NEAR)])
        nearby = np.convolve(padded, np.full(2 * _NEAR + 1, 1 / (2 * _NEAR + 1)), "valid")
        pool = self.search.pool
        holds = np.zeros((len(pool.keys), len(pool.symbols)), bool)
        owners = np.arange(len(pool.keys)).repeat(pool.sentences.lengths)
        holds[owners, pool.sentences.labels] = True
        anywhere = self.search.row_weights @ holds[:, self.labels]
        logits = np.log(odds / (1 - odds))
        return np.column_stack([np.ones(len(shares)), *logits, shares, nearby, anywhere])

    def words(self, coefficients: Mapping[str, float]) -> Iterator[Word]:
        confidences = logistic(
            self.word_features @ [coefficients.get(name, 0) for name in WORD_FEATURES]
        )
        pool, credited = self.search.pool, self.credited
        is_timed = any(hypothesis.timings for hypothesis in pool.hypotheses)
        for at, column in enumerate(self._aligned_labels.T.tolist()):
            groups = defaultdict(list)
            for hypothesis, row in enumerate(pool.rows):
                groups[column[row]].append((hypothesis, credited[row][at]))
            label = self.labels[at]
            writers = groups.pop(label, None) or [
                (hypothesis, pool.sequences[row].index(label))
                for hypothesis, row in enumerate(pool.rows)
                if label in pool.sequences[row]
            ]
            alternatives = sorted(map(self._alternative, groups.values()), key=lambda a: -a.share)
            space, text = split_piece(self.pieces[at])
            start, duration = self._timing(writers) if is_timed else (None, None)
            yield Word(
                text=text,
                space=space,
                systems=self._systems(writers),
                alternatives=tuple(alternatives),
                confidence=round(float(confidences[at]), 4),
                start=start,
                duration=duration,
            )

    def aligned_hypotheses(self) -> Iterator[AlignedHypothesis]:
        pool = self.search.pool
        for hypothesis, row in zip(pool.hypotheses, pool.rows, strict=True):
            at_of = {position: at for at, position in enumerate(self.credited[row])}
            links = [at_of.get(position, -1) for position in range(len(pool.keys[row]))]
            matches = [
                at >= 0 and self.keys[at] == key
                for at, key in zip(links, pool.keys[row], strict=True)
            ]
            score = hypothesis.origin.score if isfinite(hypothesis.origin.score) else None
            pieces = hypothesis.tokens.pieces
            yield AlignedHypothesis(hypothesis.system, pieces, links, matches, score)

    def _systems(self, witnesses: Sequence[Witness]) -> tuple[str, ...]:
        hypotheses = self.search.pool.hypotheses
        return tuple({hypotheses[m].system: None for m, _ in witnesses})

    def _alternative(self, witnesses: Sequence[Witness]) -> Alternative:
        hypothesis, position = witnesses[0]
        pieces = self.search.pool.hypotheses[hypothesis].tokens.pieces
        share = sum([self._votes[hypothesis] for hypothesis, _ in witnesses])
        text = "" if position < 0 else split_piece(pieces[position])[1]
        return Alternative(text=text, systems=self._systems(witnesses), share=round(share, 4))

    @cached_property
    def _votes(self) -> list[float]:
        return list(self.search.hypothesis_weights.tolist())

    def _timing(self, writers: Sequence[Witness]) -> tuple[float | None, float | None]:
        hypotheses = self.search.pool.hypotheses
        spans = sorted(hypotheses[m].timings[at][:2] for m, at in writers if hypotheses[m].timings)
        if not spans:
            return None, None
        # The median, since one recogniser's times can be far out.
        start, end = np.mean([spans[(len(spans) - 1) // 2], spans[len(spans) // 2]], axis=0)
        return round(float(start), 3), round(float(end - start), 3)


def segment_features(word_features: Floats) -> Floats:
    """Return the ``SEGMENT_FEATURES``, given all the words' features."""
    means = logistic(word_features[:, 1:3]).mean(axis=0) * 4 - 2
    return np.array([1, *means, word_features[:, 3].mean(), np.log(len(word_features)) / 2 - 1.5])
