"""The best candidate that obeys the rules."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from fstcomb.build.acceptors.constraints import Rules
from fstcomb.build.acceptors.rules import Rule
from fstcomb.build.search import Ranking, Search
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import from_table


class Choice(NamedTuple):
    labels: list[int]
    score: float
    row: int | None
    """The pool's row with these words, if a system wrote them."""
    is_verbatim: bool = False
    """Whether it must be output as a system wrote it, with no vote on its spelling."""


def choose(search: Search, rules: Rules, count: int = 1) -> list[Choice]:
    """Return from one to ``count`` distinct candidates, best first.

    A rule is composed in only once the leading candidate breaks it, which most never do.
    """
    if count == 1 and (outright := search.rank_outright()):
        leader = next(_choices(search, outright), None)
        if leader and not rules.broken_by(leader.labels, leader.row is not None):
            return [_settled(leader, search, rules)]
    lattice = search.composed()
    composed: list[Rule] = []
    while True:
        ranking = search.rank(lattice, count)
        for choice in _choices(search, ranking):
            broken = rules.broken_by(choice.labels, choice.row is not None)
            if not broken:
                others = (
                    c
                    for c in _choices(search, ranking)
                    if not rules.broken_by(c.labels, c.row is not None)
                )
                chosen = [choice] if count == 1 else islice(others, count)
                return [_settled(each, search, rules) for each in chosen]
            if fresh := [rule for rule in broken if rule not in composed]:
                break
        else:
            row = rules.best_whole(search)
            return [
                Choice(search.pool.sequences[row], float(search.whole_scores()[row]), row, True)
            ]
        for rule in fresh:
            lattice @= rule.acceptor(search.pool.symbols)
        composed += fresh


def best_joinings(scores: Sequence[Sequence[float]], count: int) -> list[list[int]]:
    """Return the best ways to take one candidate of each part, given their scores, best first."""
    if count == 1 or len(scores) == 1:
        return [[rank] * len(scores) for rank in range(min(count, len(scores[0])))]
    arcs = (
        Arc(part, part + 1, str(rank), str(rank), own[0] - score + 1e-6 * rank)
        for part, own in enumerate(scores)
        for rank, score in enumerate(own)
    )
    paths = from_table(ArcTable.of(arcs, {len(scores): 0.0})).nbest(count)
    return [list(map(int, path.symbols)) for path in paths]


def _choices(search: Search, ranking: Ranking) -> Iterator[Choice]:
    if not search.model.options.grammar:
        return _distinct(search, ranking)
    from fstcomb.combining.grammar_filter import soundest  # Slow to import.

    return soundest(search, _distinct(search, ranking))


def _distinct(search: Search, ranking: Ranking) -> Iterator[Choice]:
    pool, seen = search.pool, set()
    for index in ranking.best_first():
        labels = ranking.sentences.labels[ranking.sentences.span(index)].tolist()
        keys = tuple(map(pool.symbols.__getitem__, labels))
        if keys and keys not in seen:  # Empty never beats real text.
            seen.add(keys)
            yield Choice(labels, float(ranking.scores[index]), pool.row_of.get(keys))


def _settled(choice: Choice, search: Search, rules: Rules) -> Choice:
    """A hypothesis that would not pass as a splice may only appear as it was written."""
    if choice.row is None:
        return choice
    is_verbatim = not search.splices or not all(r.accepts(choice.labels) for r in rules.for_splices)
    return choice._replace(is_verbatim=is_verbatim)
