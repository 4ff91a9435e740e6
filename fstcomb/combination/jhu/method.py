"""``--preset jhu``, and its grid search (§3.3)."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from fstcomb.combination.cuts import cut
from fstcomb.combination.jhu.search import JhuSearch, within_beam
from fstcomb.combination.methods import Method
from fstcomb.combination.model import Model
from fstcomb.combination.network import WORD, Network
from fstcomb.combination.options import Options
from fstcomb.combination.spelling import START
from fstcomb.combination.tuning_set import TuningSet
from fstcomb.combination.weighting import agreement_weights, normalised, pairwise_agreement, sample
from fstcomb.parallel import ordered_map
from fstcomb.text.segments import Segments
from fstcomb.wfst.arcs import INPUT, OUTPUT
from fstcomb.wfst.foreign import Numbers
from fstcomb.wfst.lattice import from_table, shortest_labels, to_table

COEFFICIENTS, PENALTIES = tuple(range(5, 22)), (0.3, 0.5, 0.7, 1.0)
_LIST_SIZES, _MOST_SYSTEMS = (1, 2, 5, 10, 20, 50, 100), 35
_AXES = ("n-best size", "systems", "coefficient", "null penalty")

Labels = tuple[int, ...]


def estimate(segments: Segments, options: Options) -> Model:
    """Without references: every system, in order of agreement, at the middle of the grid."""
    weights = agreement_weights(pairwise_agreement(sample(segments, 256, options.lowercase)))
    settings = dict(zip(_AXES, (10, _MOST_SYSTEMS, 13, 0.5), strict=True))
    return Model(options=options, system_weights=weights, weights=settings)


def train(tuning: TuningSet, options: Options) -> list[Model]:
    ranked = list(tuning.system_scores)
    order = normalised({system: len(ranked) - rank for rank, system in enumerate(ranked)})
    systems = [[member.system for member in members] for members in tuning.members]
    longest = max(own.count(system) for own in systems for system in set(own))
    sizes = sorted({min(size, longest) for size in _LIST_SIZES})
    most = min(max(len(set(own)) for own in systems), _MOST_SYSTEMS)
    counts = list(range(min(2, most), most + 1))
    model = Model(options=options, system_weights=order)
    task = partial(_grid_statistics, tuning, model, sizes, counts)
    masks = np.array(tuning.training_masks)
    totals = sum(
        masks[:, number, None, None] * statistics
        for number, statistics in enumerate(ordered_map(task, range(len(systems)), tuning.jobs, 8))
    )
    grid = list(product(sizes, counts, COEFFICIENTS, PENALTIES))
    best = tuning.metric.objective(np.asarray(totals)).argmax(axis=1)
    return [replace(model, weights=dict(zip(_AXES, grid[point], strict=True))) for point in best]


def _grid_statistics(
    tuning: TuningSet, model: Model, sizes: list[int], counts: list[int], number: int
) -> NDArray[np.float64]:
    """Return a segment's statistics at each point of the grid."""
    texts: list[str] = []
    for size in sizes:
        widest = replace(model, weights={"n-best size": size, "systems": counts[-1]})
        parts = [
            _grid_texts(JhuSearch(members, widest), counts)
            for members in cut(tuning.members[number])
        ]
        texts += map("".join, zip(*parts, strict=True))
    distinct = {text: row for row, text in enumerate(dict.fromkeys(texts))}
    statistics = tuning.metric.statistics(list(distinct), tuning.segments[number].references)
    return statistics[[distinct[text] for text in texts]]


def _grid_texts(search: JhuSearch, counts: list[int]) -> list[str]:
    keys = [START, *search.pool.symbols[1:]]
    spell = cache(lambda pair: search.speller.spell(keys[pair[0]], keys[pair[1]]))
    text = cache(lambda labels: "".join(map(spell, pairwise((0, *labels)))))
    winners = (_winners(_decoder(search, search.network_of(count))) for count in counts)
    return [text(labels) for own in winners for labels in own]


def _decoder(search: JhuSearch, network: Network) -> Callable[[float, float], Labels]:
    """Compose once, with arc numbers on the input side, and only reweigh for each setting."""
    kept = within_beam(network, COEFFICIENTS[0])
    network = network._replace(arcs=network.arcs[kept], shares=network.shares[kept])
    table = network.table(np.zeros(len(network.arcs)))
    table.arcs[:, INPUT] = np.arange(1, len(table.arcs) + 1)
    numbered = from_table(table._replace(input_symbols=Numbers(len(table.arcs) + 1)))
    composed = to_table(numbered @ search.language)
    arcs = composed.arcs[:, INPUT].copy()
    words = np.concatenate([[0], network.arcs[:, WORD]])[arcs]
    surprises = np.concatenate([[0], -np.log(network.shares)])[arcs]
    nulls = (arcs > 0) & (words == 0)
    composed.arcs[:, INPUT] = composed.arcs[:, OUTPUT] = words

    def decode(coefficient: float, penalty: float) -> Labels:
        costs = (composed.costs + coefficient * surprises + penalty * nulls).astype(np.float32)
        return tuple(shortest_labels(from_table(composed._replace(costs=costs)), 1).labels.tolist())

    return decode


def _winners(decode: Callable[[float, float], Labels]) -> list[Labels]:
    """Return the best path at each coefficient and penalty.

    Costs are linear in both, so a path that wins at a rectangle's corners wins all over it.
    """
    found: dict[tuple[int, int], Labels] = {}

    def fill(rows: range, columns: range) -> None:
        corners = set(product((rows[0], rows[-1]), (columns[0], columns[-1])))
        found.update(
            {(r, c): decode(COEFFICIENTS[r], PENALTIES[c]) for r, c in corners - found.keys()}
        )
        if len({found[corner] for corner in corners}) == 1:
            found.update(dict.fromkeys(product(rows, columns), found[rows[0], columns[0]]))
        elif len(rows) > 2:
            fill(rows[: len(rows) // 2 + 1], columns)
            fill(rows[len(rows) // 2 :], columns)
        elif len(columns) > 2:
            for row in rows:
                fill(range(row, row + 1), columns[: len(columns) // 2 + 1])
                fill(range(row, row + 1), columns[len(columns) // 2 :])

    fill(range(len(COEFFICIENTS)), range(len(PENALTIES)))
    return [found[point] for point in sorted(found)]


JHU = Method(JhuSearch, estimate, train, metric="bleu", may_pass_through=False)
