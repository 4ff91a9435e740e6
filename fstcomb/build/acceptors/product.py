"""One acceptor for all of a segment's rules, for export."""

from collections.abc import Hashable, Sequence
from typing import Any

from fstcomb.build.acceptors.constraints import Rules
from fstcomb.build.acceptors.rules import StepRule
from fstcomb.build.search import Search
from fstcomb.errors import InputError
from fstcomb.wfst.arcs import ArcTable, chain, union
from fstcomb.wfst.lattice import Lattice, from_table, to_table

_MOST_STATES = 1_000_000

Leaving = list[list[tuple[int, int]]]
"""The target and the label of the arcs from each state of a network."""


def constraint_acceptor(rules: Rules, search: Search, along: ArcTable) -> Lattice:
    """Accept the network's paths that obey the rules or, if none does, the best hypothesis."""
    pool = search.pool
    every = [*rules.users, *rules.for_all, *rules.for_splices]
    product = _product([rule for rule in every if isinstance(rule, StepRule)], along)
    if product is None:
        opening = "".join(pool.hypotheses[0].tokens.pieces[:8]).strip()
        raise InputError(
            f"the constraints on {opening!r}... need over {_MOST_STATES:,} states as one acceptor\n"
            "Split that segment, or use fewer terms or --no-well-formed. "
            "`combine` has no such limit, unless it is given --no-rerank."
        )
    for rule in every:
        if not isinstance(rule, StepRule):
            product @= rule.acceptor(pool.symbols)
    backbones = [row for row in search.network.orders[:, 0].tolist() if row >= 0]
    exempt = [
        row
        for row in backbones
        if rules.broken_by(pool.sequences[row], False)
        and not rules.broken_by(pool.sequences[row], True)
    ]
    if (from_table(along) @ product).is_empty:
        exempt = exempt or [row if (row := rules.best_whole(search)) in backbones else backbones[0]]
    if not exempt:
        return product
    return from_table(union([to_table(product), *(chain(pool.keys[row]) for row in exempt)]))


def _product(rules: Sequence[StepRule[Any]], along: ArcTable) -> Lattice | None:
    """Intersect the rules along the network's live paths. Return None if even that is too large."""
    leaving: Leaving = [[] for _ in along.finals]
    for source, target, _, label in along.arcs.tolist():
        leaving[source].append((target, label))
    live = [_live(rule, leaving, along) for rule in rules]
    start = tuple(rule.start for rule in rules)
    numbers, arcs = {start: 0}, {}
    pending, seen = [(0, start)], {(0, start)}
    while pending:
        if len(seen) > _MOST_STATES:
            return None
        place, states = pending.pop()
        for target, label in leaving[place]:
            following = states
            if label:
                following = tuple(r.step(s, label) for r, s in zip(rules, states, strict=True))
            if any((target, state) not in own for state, own in zip(following, live, strict=True)):
                continue
            if label:
                arcs[numbers[states], numbers.setdefault(following, len(numbers)), label, label] = 0
            if (target, following) not in seen:
                seen.add((target, following))
                pending.append((target, following))
    finals = [all(r.is_final(s) for r, s in zip(rules, states, strict=True)) for states in numbers]
    return from_table(ArcTable.unweighted(list(arcs), finals, along.output_symbols))


def _live(rule: StepRule[Any], leaving: Leaving, along: ArcTable) -> set[tuple[int, Hashable]]:
    """Return the pairs of a network state and a rule state that lie on an accepted path."""
    reached: list[set[Hashable]] = [set() for _ in leaving]
    reached[0].add(rule.start)
    steps = []
    for place, arcs in enumerate(leaving):  # A network's arcs all lead to higher states.
        for state in reached[place]:
            for target, label in arcs:
                if (following := rule.step(state, label) if label else state) is not None:
                    reached[target].add(following)
                    steps.append(((place, state), (target, following)))
    live = {
        (end, state)
        for end in along.final_costs()
        for state in reached[end]
        if rule.is_final(state)
    }
    for before, after in reversed(steps):
        if after in live:
            live.add(before)
    return live
