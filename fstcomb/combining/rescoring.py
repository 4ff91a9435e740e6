"""Search a segment's lattices for what a scorer likes, within a budget of texts.

The scorer sees whole segments. What it has said so far becomes costs on n-grams, so each round's
best paths are the likeliest to beat the winner. Sentences take turns, and the others stay.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from fstcomb.build.search import Search
from fstcomb.build.segment import PreparedSegment
from fstcomb.combining.choice import Choice, choose
from fstcomb.combining.provenance import Output
from fstcomb.scorers.scorer import Scorer
from fstcomb.text.sentences import Floats

Item = TypeVar("Item")

_BATCH, _BACKBONES, _FITTED = 4, 2, 100
_NOISE, _DARING, _LEAST_TRUST = 0.01, 0.6, 0.1
_BLIND_REACH = 0.05
"""The part of the best score by agreement that a scorer which sees no source may give up."""


class Scored(NamedTuple):
    score: float
    text: str
    outputs: list[Output]
    choices: Sequence[Choice]


Spell = Callable[[Search, Choice], Output]


def rescored(segment: PreparedSegment, scorer: Scorer, spell: Spell) -> list[Scored]:
    """Return all that was scored, best first. A tie goes to the better by agreement."""
    return _Climb(segment, scorer, spell).run()


class _Climb:
    def __init__(self, segment: PreparedSegment, scorer: Scorer, spell: Spell) -> None:
        self._segment, self._scorer, self._spell = segment, scorer, spell
        self._searches, self._rules = segment.searches, segment.rules.by_part
        self._start = [choose(*pair)[0] for pair in zip(self._searches, self._rules, strict=True)]
        self._scored: dict[str, Scored] = {}
        self._seen: set[tuple[tuple[int, ...], ...]] = set()
        self._features: list[list[Floats]] = []
        # A selected hypothesis keeps even the white space at its end.
        inputs = segment.hypotheses if self._searches[0].keeps_bytes else ()
        self._exact = {"".join(each.tokens.pieces): each.text for each in inputs}
        self._chance = np.random.default_rng(0)

    def run(self) -> list[Scored]:
        first = [(self._start, list(map(self._spell, self._searches, self._start)))]
        self._ask([*first, *self._inputs()])
        writers = {"".join(h.tokens.pieces): h.origin for h in self._segment.hypotheses}
        leaders = [writers[each.text] for each in self._ranked() if each.text in writers]
        for search in self._searches if leaders else ():
            search.follow(leaders[:_BACKBONES])
        open_parts = list(range(len(self._searches)))
        while open_parts and len(self._scored) < self._scorer.budget:
            part = open_parts.pop(0)
            _, _, outputs, choices = self._ranked()[0]
            # The last answers come one at a time, so that each can be put to use.
            size = min((self._scorer.budget - len(self._scored) + 2) // 3, _BATCH)
            batch = [
                (
                    _with(choices, part, new),
                    _with(outputs, part, self._spell(self._searches[part], new)),
                )
                for new in islice(self._offers(part, choices), size)
            ]
            self._ask(batch)
            open_parts += [part] * bool(batch)
        return self._ranked()

    def _ranked(self) -> list[Scored]:
        return sorted(self._scored.values(), key=lambda each: -each.score)

    def _inputs(self) -> list[tuple[list[Choice], list[Output]]]:
        """Return the hypotheses that obey the rules, as they were written, most promising first."""
        found: dict[int, tuple[list[Choice], list[Output]]] = {}
        for part, search in enumerate(self._searches):
            pool, scores = search.pool, search.whole_scores().tolist()
            for hypothesis, row in zip(pool.hypotheses, pool.rows, strict=True):
                choice = Choice(pool.sequences[row], scores[row], row, True)
                if not self._rules[part].broken_by(choice.labels, True) and self._is_near(
                    part, choice
                ):
                    choices, outputs = found.setdefault(id(hypothesis.origin), ([], []))
                    choices.append(choice)
                    outputs.append(Output(search, choice.labels, hypothesis.tokens.pieces))
        whole = [each for each in found.values() if len(each[0]) == len(self._searches)]
        return sorted(whole, key=lambda each: -sum(choice.score for choice in each[0]))

    def _is_near(self, part: int, choice: Choice) -> bool:
        best = self._start[part].score
        return not self._scorer.is_blind or choice.score >= best - _BLIND_REACH * abs(best)

    def _ask(self, batch: Sequence[tuple[Sequence[Choice], list[Output]]]) -> None:
        fresh: dict[str, tuple[list[Output], Sequence[Choice]]] = {}
        for choices, outputs in batch:
            self._seen.add(_key(choices))
            text = "".join(piece for output in outputs for piece in output.pieces)
            text = self._exact.get(text, text)
            if text not in self._scored and len(self._scored) + len(fresh) < self._scorer.budget:
                fresh.setdefault(text, (outputs, choices))
        given = self._segment.segment
        scores = self._scorer(given.source, list(fresh), given.id)
        for (text, (outputs, choices)), score in zip(fresh.items(), scores, strict=True):
            self._scored[text] = Scored(score, text, outputs, choices)
            self._features.append(
                [s.describe(c.labels) for s, c in zip(self._searches, choices, strict=True)]
            )

    def _offers(self, part: int, winner: Sequence[Choice]) -> Iterator[Choice]:
        """Yield unseen sentences: the likeliest to win, then some that chance favours."""
        search, rules = self._searches[part], self._rules[part]
        others = _with(_key(winner), part, ())
        tried = sum(_with(key, part, ()) == others for key in self._seen)
        for count, gains in enumerate(self._beliefs(part), tried + 1):
            for choice in choose(search.steered(gains), rules, count):
                key = _key(_with(winner, part, choice))
                choice = choice._replace(
                    score=choice.score - float(gains @ search.describe(choice.labels))
                )
                if key not in self._seen and self._is_near(part, choice):
                    self._seen.add(key)
                    yield choice
                    break
            else:
                return

    def _beliefs(self, part: int) -> Iterator[Floats]:
        """Yield what the scorer adds to each n-gram: a Bayesian linear fit, then draws from it.

        The fit is of what agreement leaves unexplained, and in agreement's units.
        """
        table = np.array([np.concatenate(row) for row in self._features])
        first = sum(map(len, self._features[0][:part]))
        own = slice(first, first + len(self._features[0][part]))
        scores = np.array([each.score for each in self._scored.values()])
        agreement = np.array([sum(c.score for c in each.choices) for each in self._scored.values()])
        near = scores >= np.sort(scores)[-_FITTED:][0]  # Junk would set the scale.
        table, scores, agreement = (
            v[near] - v[near].mean(axis=0) for v in (table, scores, agreement)
        )
        unit = agreement.std() or 1.0
        scores, agreement = scores / (scores.std() or 1), agreement / unit
        trust = max(np.mean(scores * agreement), _LEAST_TRUST)
        size = np.sqrt(np.square(table).sum(axis=1).mean()) or 1
        table /= size
        inverse = np.linalg.inv(table @ table.T + _NOISE * np.eye(len(table)))
        for draw in range(_BATCH):
            prior = _DARING * bool(draw) * self._chance.standard_normal(table.shape[1])
            fit = prior + table.T @ (inverse @ (scores - trust * agreement - table @ prior))
            yield fit[own] * unit / trust / size * (not self._scorer.is_blind)


def _with(items: Sequence[Item], place: int, item: Item) -> list[Item]:
    return [*items[:place], item, *items[place + 1 :]]


def _key(choices: Sequence[Choice]) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(choice.labels) for choice in choices)
