"""``--preset jhu``, and its grid search (§3.3)."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import groupby, product

import numpy as np

from fstcomb.build.bins import WORD, Network
from fstcomb.build.method import Method
from fstcomb.fitting.tuning_set import TuningSet
from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.spelling import quick_speller
from fstcomb.hypotheses.weighting import agreement_weights, normalised, pairwise_agreement, sample
from fstcomb.methods.jhu.search import DECAY, JhuSearch, unscaled_costs, within_beam
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.parallel import ordered_map
from fstcomb.text.segments import Segments
from fstcomb.text.sentences import Floats
from fstcomb.wfst.arcs import INPUT, OUTPUT
from fstcomb.wfst.foreign import Numbers
from fstcomb.wfst.lattice import from_table, shortest_labels, to_table

COEFFICIENTS, PENALTIES = tuple(range(5, 22)), (0.3, 0.5, 0.7, 1.0)
_LIST_SIZES, _MOST_SYSTEMS = (1, 2, 5, 10, 20, 50, 100), 35
_DECAYS, _COUNTS_WITH_DECAY = (0.5, 1, 1.5, 2, 3), (3, 6, 12, _MOST_SYSTEMS)
"""Equal votes cannot follow a system that is far ahead. With decay, the last few matter little."""
_AXES = ("n-best size", "systems", DECAY, "coefficient", "null penalty")

_MIDDLE, _FINALISTS = (13, 0.5), 3

Labels = tuple[int, ...]
Shape = tuple[int, int, float]
"""An n-best size, a number of systems, and the decay of their votes."""
Sweep = Callable[[JhuSearch, Network], list[Labels]]


def estimate(segments: Segments, options: Options) -> Model:
    """Without references: every system, in order of agreement, at the middle of the grid."""
    weights = agreement_weights(pairwise_agreement(sample(segments, 256, options.lowercase)))
    settings = dict(zip(_AXES, (10, _MOST_SYSTEMS, 0, *_MIDDLE), strict=True))
    return Model(options=options, system_weights=weights, weights=settings)


def train(tuning: TuningSet, options: Options) -> list[Model]:
    ranked = list(tuning.system_scores)
    order = normalised({system: len(ranked) - rank for rank, system in enumerate(ranked)})
    systems = [[hypothesis.system for hypothesis in hypotheses] for hypotheses in tuning.hypotheses]
    longest = max(own.count(system) for own in systems for system in set(own))
    sizes = sorted({min(size, longest) for size in _LIST_SIZES})
    most = min(max(len(set(own)) for own in systems), _MOST_SYSTEMS)
    voters: list[tuple[int, float]] = [(count, 0) for count in range(min(2, most), most + 1)]
    voters += product(sorted({min(count, most) for count in _COUNTS_WITH_DECAY}), _DECAYS)
    model = Model(options=options, system_weights=order)
    shapes = [(size, *each) for size in sizes for each in voters]
    # The whole grid for every shape would take hours, so the shapes first meet at its middle.
    heats = _objectives(tuning, model, shapes, _middle)[-1]
    finalists = sorted(shapes[shape] for shape in np.argsort(-heats, kind="stable")[:_FINALISTS])
    grid = [(*shape, *rest) for shape in finalists for rest in product(COEFFICIENTS, PENALTIES)]
    best = _objectives(tuning, model, finalists, _whole_grid).argmax(axis=1)
    return [replace(model, weights=dict(zip(_AXES, grid[point], strict=True))) for point in best]


def _objectives(tuning: TuningSet, model: Model, shapes: list[Shape], sweep: Sweep) -> Floats:
    """Return the objective for each training mask, at each point of each shape's sweep."""
    task, masks = (
        partial(_statistics, tuning, model, shapes, sweep),
        np.array(tuning.training_masks),
    )
    each = ordered_map(task, range(len(tuning.segments)), tuning.jobs, 8)
    totals = sum(masks[:, number, None, None] * rows for number, rows in enumerate(each))
    return tuning.metric.objective(np.asarray(totals))


def _statistics(
    tuning: TuningSet, model: Model, shapes: list[Shape], sweep: Sweep, number: int
) -> Floats:
    texts: list[str] = []
    for size, group in groupby(shapes, lambda shape: shape[0]):
        voters = [shape[1:] for shape in group]
        widest = replace(model, weights={"n-best size": size, "systems": max(voters)[0]})
        searches = (JhuSearch(hypotheses, widest) for hypotheses in cut(tuning.hypotheses[number]))
        texts += map("".join, zip(*(_texts(s, voters, sweep) for s in searches), strict=True))
    distinct = {text: row for row, text in enumerate(dict.fromkeys(texts))}
    statistics = tuning.metric.statistics(list(distinct), tuning.segments[number].references)
    return statistics[[distinct[text] for text in texts]]


def _texts(search: JhuSearch, voters: list[tuple[int, float]], sweep: Sweep) -> list[str]:
    spell = cache(quick_speller(search.speller, search.pool.symbols))
    return [spell(labels) for each in voters for labels in sweep(search, search.network_of(*each))]


def _middle(search: JhuSearch, network: Network) -> list[Labels]:
    coefficient, penalty = _MIDDLE
    network = within_beam(network, coefficient, [penalty])
    lattice = from_table(network.table(coefficient * unscaled_costs(network, penalty)))
    return [tuple(shortest_labels(lattice @ search.language, 1).labels.tolist())]


def _whole_grid(search: JhuSearch, network: Network) -> list[Labels]:
    return _winners(_decoder(search, network))


def _decoder(search: JhuSearch, network: Network) -> Callable[[float, float], Labels]:
    """Compose once, with arc numbers on the input side, and only reweigh for each setting."""
    network = within_beam(network, COEFFICIENTS[0], PENALTIES)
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
        costs = (composed.costs + coefficient * (surprises + penalty * nulls)).astype(np.float32)
        return tuple(shortest_labels(from_table(composed._replace(costs=costs)), 1).labels.tolist())

    return decode


def _winners(decode: Callable[[float, float], Labels]) -> list[Labels]:
    """Return the best path at each coefficient and penalty.

    Costs are linear in the coefficient and in its product with the penalty, so a path that wins
    at a rectangle's corners wins all over it.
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


METHOD = Method(
    JhuSearch, estimate, train, metric="bleu", may_pass_through=False, ignores_case=True
)
