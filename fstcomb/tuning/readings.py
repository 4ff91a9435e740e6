"""Of a reference with alternatives, the reading that sclite would score a hypothesis against."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from fstcomb.text.alternatives import Alternatives, Item, Omitted
from fstcomb.text.sentences import Floats
from fstcomb.tuning.metrics import Metric, Wer

_GAP, _SUBSTITUTION, _OMISSION = 3, 4, 2  # sclite's costs.

Costs = NDArray[np.int32]
"""For each number of the hypothesis's words, the least cost of having matched them."""


def statistics(metric: Metric, hypotheses: Sequence[str], references: Sequence[str]) -> Floats:
    """As ``metric.statistics``, with each hypothesis against the readings closest to it."""
    if not any(isinstance(reference, Alternatives) for reference in references):
        return metric.statistics(hypotheses, references)
    rows = []
    for hypothesis in hypotheses:
        readings = [closest_reading(reference, hypothesis) for reference in references]
        said = [" ".join(w for w in words if not isinstance(w, Omitted)) for words in readings]
        # sclite counts an optional word that is left out as right, so both sides are given it.
        omitted = [w + " " for w in readings[0] if isinstance(w, Omitted)]
        bonus = "".join(omitted) if isinstance(metric, Wer) else ""
        rows.append(metric.statistics([bonus + hypothesis], [bonus + text for text in said]))
    return np.vstack(rows)


def closest_reading(reference: str, hypothesis: str) -> list[str]:
    """Choose each alternative in turn, by the best alignment that passes through it."""
    if not isinstance(reference, Alternatives):
        return reference.split()
    words = np.array(hypothesis.casefold().split(), object)
    ramp = _GAP * np.arange(len(words) + 1, dtype=np.int32)

    def extended(costs: Costs, items: Sequence[Item], step: int) -> Costs:
        for item in items[::step]:
            if not isinstance(item, str):
                costs = np.minimum.reduce([extended(costs, option, step) for option in item])
            elif isinstance(item, Omitted):
                costs = costs + _OMISSION
            else:
                paired = costs[:-1] + _SUBSTITUTION * (words[::step] != item.casefold())
                costs = costs + _GAP
                costs[1:] = np.minimum(costs[1:], paired)
                costs = np.minimum.accumulate(costs - ramp) + ramp
        return costs

    return list(_chosen(reference.items, ramp, ramp, extended))


def _chosen(
    items: Sequence[Item],
    before: Costs,
    after: Costs,
    extended: Callable[[Costs, Sequence[Item], int], Costs],
) -> Iterator[str]:
    """``after`` counts the hypothesis's words from its end."""
    rests = []
    for item in reversed(items):
        rests += [] if isinstance(item, str) else [after]
        after = extended(after, [item], -1)
    for item in items:
        words = [item] if isinstance(item, str) else []
        if not isinstance(item, str):
            rest = rests.pop()
            totals = [(extended(before, option, 1) + rest[::-1]).min() for option in item]
            words = list(_chosen(item[int(np.argmin(totals))], before, rest, extended))
        before = extended(before, words, 1)
        yield from words
