"""A layered layout from left to right (Sugiyama, Tagawa and Toda 1981), with one straight line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from statistics import fmean

Size = tuple[float, float]
Edge = tuple[int, int]

_COLUMN_GAP, _ROW_GAP, _SWEEPS = 14, 7, 4


@dataclass(eq=False)
class Box:
    """The room for a state, for an edge's label, or for an edge to pass. x and y are its centre."""

    column: int
    width: float = 0
    height: float = 0
    is_pinned: bool = False
    x: float = 0
    y: float = 0
    span: float = 0
    """The width of its column."""
    neighbours: list["Box"] = field(default_factory=list)


def layout(
    states: Mapping[int, Size], labels: Mapping[Edge, Size], line: Sequence[Edge]
) -> tuple[dict[int, Box], dict[Edge, list[Box]]]:
    """Return each state's box, and each edge's boxes from source to target, its label's second.

    The edges of ``line``, a path from the first state, are kept straight.
    """
    ranks = _ranks(list(states), [*line, *labels])
    straight, on_line = set(line), {state for edge in line for state in edge}
    boxes = {state: Box(2 * ranks[state], *states[state], state in on_line) for state in states}
    routes = {}
    for edge, size in labels.items():
        source, target = boxes[edge[0]], boxes[edge[1]]
        step = 1 if source.column <= target.column else -1
        passed = range(source.column + 2 * step, target.column, step)
        route = [source, Box(source.column + step, *size), *map(Box, passed), target]
        for box in route[1:-1]:
            box.is_pinned = edge in straight
        for box, following in pairwise(route):
            box.neighbours.append(following)
            following.neighbours.append(box)
        routes[edge] = route
    columns = defaultdict(list)
    for box in [*boxes.values(), *(box for route in routes.values() for box in route[1:-1])]:
        columns[box.column].append(box)
    _place([columns[number] for number in sorted(columns)])
    return boxes, routes


def _ranks(states: list[int], edges: list[Edge]) -> dict[int, int]:
    """Rank by the longest path, leaving out the edges that close a cycle in a depth-first walk."""
    targets: dict[int, list[int]] = {state: [] for state in states}
    for source, target in edges:
        targets[source].append(target)
    sources: dict[int, list[int]] = {}
    for root in (state for state in states if state not in sources):
        sources[root] = []
        walk = {root: iter(targets[root])}
        while walk:
            state = next(reversed(walk))
            following = next(walk[state], None)
            if following is None:
                walk.popitem()
            elif following in sources and following not in walk:
                sources[following].append(state)
            elif following not in sources:
                sources[following], walk[following] = [state], iter(targets[following])
    ranks: dict[int, int] = {}
    for state in TopologicalSorter(sources).static_order():
        ranks[state] = max((ranks[source] + 1 for source in sources[state]), default=0)
    return ranks


def _place(columns: list[list[Box]]) -> None:
    left = 0.0
    for column in columns:
        span = max(box.width for box in column)
        for box in column:
            box.x, box.span = left + span / 2, span
        left += span + _COLUMN_GAP
    # Sweeps that look back undo crossings. The last, which look both ways, straighten edges.
    for side in (-1, 1) * _SWEEPS + (-1, 0, 0):
        for column in columns[:: -side or 1]:
            wishes = {}
            for box in column:
                near = [n.y for n in box.neighbours if not side or n.column == box.column + side]
                wishes[box] = 0 if box.is_pinned else fmean(near) if near else box.y
            column.sort(key=wishes.__getitem__)
            _spread(column, [wishes[box] for box in column])


def _spread(column: list[Box], wishes: list[float]) -> None:
    """Come as near the wishes as the boxes' order and heights allow, by isotonic regression."""
    steps = ((above.height + box.height) / 2 + _ROW_GAP for above, box in pairwise(column))
    offsets = list(accumulate(steps, initial=0.0))
    blocks: list[tuple[float, float, int]] = []
    for box, wish, offset in zip(column, wishes, offsets, strict=True):
        level, weight, count = wish - offset, 1e9 if box.is_pinned else 1.0, 1
        while blocks and blocks[-1][0] > level:
            other, its_weight, its_count = blocks.pop()
            level = (level * weight + other * its_weight) / (weight + its_weight)
            weight, count = weight + its_weight, count + its_count
        blocks.append((level, weight, count))
    levels = (level for level, _, count in blocks for _ in range(count))
    for box, level, offset in zip(column, levels, offsets, strict=True):
        box.y = level + offset
