"""Compare rules that admit a splice, on single splices that a model labelled.

Usage: python tools/witness_rules.py

The last row is cross-validated. For each task, it takes the rule that admits most of the better
splices of the other tasks while breaking no greater a share of them than fstcomb's rule does.
"""

import json
from collections.abc import Callable
from itertools import accumulate, combinations, pairwise

from public_data import DATA
from results import table

from fstcomb.text.files import read_lines
from fstcomb.text.tokens import tokenize


class Splice:
    def __init__(self, line: str) -> None:
        self.labels = labels = json.loads(line)
        written = [["", *tokenize(text).keys, ""] for text in labels["hypotheses"]]
        keys, before = ["", *tokenize(labels["after"]).keys, ""], tokenize(labels["before"]).keys
        self.words = [{n for n, own in enumerate(written) if key in own} for key in keys]
        self.bigrams = [
            {n for n, own in enumerate(written) if pair in pairwise(own)} for pair in pairwise(keys)
        ]
        self.clauses = list(accumulate(key in ",;:.!?–—" for key in keys))
        self.swaps_a_word = len(keys) == len(before) + 2 and len(set(keys) - set(before)) == 2
        self.has_majority = all(2 * len(own) > len(written) for own in self.words)

    def agrees(self, are_compared: Callable[[int, int], bool] = lambda *_: True) -> bool:
        pairs = combinations(enumerate(self.bigrams), 2)
        return all(a & b for (i, a), (j, b) in pairs if j == i + 1 or are_compared(i, j))

    def agrees_by_clause(self) -> bool:
        return self.agrees(lambda i, j: self.clauses[i] == self.clauses[j])


RULES: dict[str, Callable[[Splice], bool]] = {
    "every two bigrams": Splice.agrees,
    "every two within 12 words": lambda s: s.agrees(lambda i, j: j - i <= 12),
    "every two within 8 words": lambda s: s.agrees(lambda i, j: j - i <= 8),
    "every two within a clause": Splice.agrees_by_clause,
    "that, for a swap of one word": lambda s: (
        s.agrees() or (s.swaps_a_word and s.agrees_by_clause())
    ),
    "every two, or a majority for each word": lambda s: s.agrees() or s.has_majority,
    "any splice": lambda _: True,
}


def counts(splices: list[Splice]) -> tuple[int, int, int, int]:
    changes, broken = [s.labels["change"] for s in splices], sum(s.labels["broke"] for s in splices)
    return len(splices), sum(c > 0 for c in changes), sum(c < 0 for c in changes), broken


def best_rule(splices: list[Splice]) -> Callable[[Splice], bool]:
    found = {rule: counts(list(filter(rule, splices))) for rule in RULES.values()}
    breakage = {rule: broken / admitted for rule, (admitted, *_, broken) in found.items()}
    sound = (rule for rule in found if breakage[rule] <= breakage[Splice.agrees])
    return max(sound, key=lambda rule: found[rule][1])


if __name__ == "__main__":
    splices = list(map(Splice, read_lines(DATA / "edits" / "edits.jsonl")))
    admitted = {name: list(filter(rule, splices)) for name, rule in RULES.items()}
    tasks = {splice.labels["task"] for splice in splices}
    rules = {task: best_rule([s for s in splices if s.labels["task"] != task]) for task in tasks}
    admitted["the best, cross-validated"] = [s for s in splices if rules[s.labels["task"]](s)]
    rows = ([name, *counts(own)] for name, own in admitted.items())
    print(table(["a writer in common for", "admitted", "better", "worse", "broken"], rows))
