"""Test the search of --scorer, with chrF against the reference standing in for a scorer.

Usage: python tools/benchmark_scorer.py [tune|test] [SEGMENTS]

The peer is greedy span replacement as in QE-fusion (Vernikos and Popescu-Belis 2024). In each
segment, fstcomb gets as many texts scored as the peer asked for.
"""

import sys
from difflib import SequenceMatcher

import numpy as np
from results import table
from runs import FIVE, split_of, system_files

import fstcomb
from fstcomb.text.files import read_lines
from fstcomb.tuning.metrics import Chrf


class Oracle:
    """Scores against one reference, and counts the distinct texts that it is asked about."""

    def __init__(self, reference: str) -> None:
        self._reference, self.scores = reference, {}

    def __call__(self, _source: str | None, texts: list[str]) -> list[float]:
        scores = Chrf().score(Chrf().statistics(texts, [self._reference])).tolist()
        self.scores.update(zip(texts, scores, strict=True))
        return scores


def fused(texts: list[str], oracle: Oracle) -> float:
    """From left to right, give the top hypothesis the best of the others' spans in each place."""
    best, text = max(zip(oracle(None, texts), texts, strict=True))
    base, spans = text.split(), {}
    for other in map(str.split, texts):
        for kind, start, end, first, last in SequenceMatcher(
            None, base, other, False
        ).get_opcodes():
            if kind != "equal":
                spans.setdefault((start, end), []).append(other[first:last])
    done, reached = [], 0
    for (start, end), others in sorted(spans.items()):
        if start >= reached:
            heads = [[*done, *base[reached:start], *words] for words in others]
            scores = oracle(None, [" ".join(head + base[end:]) for head in heads])
            if max(scores) > best:
                best, done, reached = max(scores), heads[int(np.argmax(scores))], end
    return best


def compared(task: str, part: str, count: int) -> list[str]:
    columns = [split_of(task, part).references()[0], *map(read_lines, system_files(task, part))]
    lines, rows = list(zip(*columns, strict=True)), []
    for reference, *texts in lines[1 :: max(len(lines) // count, 1)][:count]:
        peer, texts = Oracle(reference), list(filter(str.strip, texts))
        scores = [max(peer(None, texts)), fused(texts, peer)]
        for splice in ("sentences", "safe", "free"):
            oracle, budget = Oracle(reference), max(len(peer.scores), 2)
            [result] = fstcomb.combine(
                [[t] for t in texts], splice=splice, scorer=oracle, scorer_budget=budget
            )
            scores += oracle(None, [result.text])
        rows.append([len(peer.scores), *scores])
    calls, *means = np.mean(rows, axis=0)
    return [task, f"{calls:.0f}", *(f"{mean:.2f}" for mean in means)]


if __name__ == "__main__":
    part, count = (sys.argv[1:] or ["test"])[0], int((sys.argv[2:] or [100])[0])
    header = [
        "task",
        "texts a segment",
        "reranking",
        "span replacement",
        "`sentences`",
        "`safe`",
        "`free`",
    ]
    print(table(header, (compared(t, part, count) for t in (FIVE, "wmt22-zh-en", "wmt22-de-en"))))
