"""Print the tables of docs/results.md that rest on people's ratings.

Usage: python tools/ratings.py [select] [constants] [noisy] [confidence]

Relative error is the mean error of the chosen hypotheses over that of all hypotheses. Identical
texts share their mean rating. Whatever learns from one split is scored on the other, both ways.
"""

import json
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product, starmap
from unittest.mock import patch

import numpy as np
from public_data import DATA
from results import table

import fstcomb
from fstcomb.fitting import ratings as fitting
from fstcomb.fitting.calibration import unbeaten
from fstcomb.formats.memory import corpus_of
from fstcomb.model import scored
from fstcomb.run.assembly import assembled
from fstcomb.text.files import read_lines
from fstcomb.text.notebook import BANDS

TASKS = ("mqm21-zh-en", "mqmted-en-de", "mqm23-en-de", "mqm23-zh-en", "esa24-en-hi", "esa24-en-zh")
SPANNED = TASKS[1:]
SELECT = {"method": "select", "screen": False}  # A text that was trimmed has no rating.
PARTS = ("tune", "test")


class Rated:
    def __init__(self, task: str, part: str) -> None:
        self.folder = DATA / "rated" / task / part
        self.names, *rows = (line.split("\t") for line in read_lines(self.folder / "scores.tsv"))
        self.systems = {
            n: list(read_lines(self.folder / "systems" / f"{n}.txt")) for n in self.names
        }
        self.texts = list(map(list, zip(*self.systems.values(), strict=True)))
        self.errors = 100 * task.startswith("esa") - np.array(rows, float)

    def marks(self) -> list[dict[str, list[dict]]]:
        return list(map(json.loads, read_lines(self.folder / "errors.jsonl")))

    def by_system(self, errors: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(self.names, -errors.T, strict=True))

    def errors_of(self, outputs: Sequence[str], errors: np.ndarray | None = None) -> np.ndarray:
        """Return the outputs' total error, and that of a system picked at random."""
        errors = self.errors if errors is None else errors
        rows = zip(outputs, self.texts, errors, strict=True)
        chosen = sum(own[[text == output for text in texts]].mean() for output, texts, own in rows)
        return np.array([chosen, errors.mean(axis=1).sum()])

    def selected(self, **options: object) -> list[str]:
        """As ``combine``, but spared the tracing of words."""
        corpus = corpus_of(self.systems, scores=options.pop("scores", None))
        return [outcome.result.text for outcome in assembled(corpus, SELECT | options).outcomes(1)]


Chooser = Callable[[Rated, Rated], Sequence[str]]
"""Gives the outputs for one split, having seen the other."""


def relative_error(task: str, choose: Chooser) -> float:
    one, other = (Rated(task, part) for part in PARTS)
    ours, usual = one.errors_of(choose(one, other)) + other.errors_of(choose(other, one))
    return ours / usual


def by_mbr(rated: Rated, _: Rated) -> list[str]:
    from fastchrf import pairwise_chrf

    utilities = np.mean(pairwise_chrf(rated.texts, rated.texts), axis=2)
    return [texts[best] for texts, best in zip(rated.texts, utilities.argmax(axis=1), strict=True)]


def by_tuning(rated: Rated, seen: Rated) -> list[str]:
    model = fstcomb.tune(seen.systems, scores=seen.by_system(seen.errors), **SELECT)
    return rated.selected(model=model)


def row(name: str, errors: Sequence[float]) -> list[str]:
    return [name, *(f"{error:.2f}" for error in errors), f"{np.mean(errors):.3f}"]


def select() -> str:
    choosers: dict[str, Chooser] = {
        "chrF-MBR": by_mbr,
        "`select`": lambda rated, _: rated.selected(),
        "`select --splice free`": lambda rated, _: rated.selected(splice="free"),
        "the best-rated system": lambda rated, seen: rated.systems[
            seen.names[seen.errors.mean(axis=0).argmin()]
        ],
        "`select`, tuned on ratings": by_tuning,
    }
    rows = (row(name, [relative_error(t, own) for t in TASKS]) for name, own in choosers.items())
    return table(["chosen by", *TASKS, "mean"], rows)


def constants() -> str:
    """Score each task with the constants that are best on the five others."""
    margins, errors = (0.5, -0.5, -2.0), {}
    for (votes, worth), task in product(((3.0, 0.1), (4.0, 0.1), (6.0, 0.1), (4.0, 0.2)), TASKS):
        totals, splits = np.zeros((len(margins), 2)), [Rated(task, part) for part in PARTS]
        for rated, seen in (splits, splits[::-1]):
            with patch.object(scored, "VOTES", votes), patch.object(fitting, "BY_SYSTEM", worth):
                model = fstcomb.tune(seen.systems, scores=seen.by_system(seen.errors), **SELECT)
            ours = rated.selected(model=replace(model, passthrough=None))
            guarded = (rated.systems.get(unbeaten(model.evaluation, m), ours) for m in margins)
            totals += list(map(rated.errors_of, guarded))
        for margin, (own, usual) in zip(margins, totals, strict=True):
            errors.setdefault(f"votes {votes}, worth {worth}, guard {margin}", []).append(
                own / usual
            )
    grid = np.array(list(errors.values()))
    best = (grid.sum(axis=1, keepdims=True) - grid).argmin(axis=0)
    errors["one task left out"] = grid[best, range(len(TASKS))]
    return table(["constants", *TASKS, "mean"], starmap(row, errors.items()))


def noisy() -> str:
    """Each rater's marks in turn are the scores, and the two others judge."""
    totals: dict[tuple[str, str], np.ndarray] = {}
    for task, part, rater in product(TASKS[2:4], PARTS, range(3)):
        rated = Rated(task, part)
        own = np.array(
            [
                [sum(m["points"] for m in marks[n] if m["rater"] == rater) for n in rated.names]
                for marks in rated.marks()
            ]
        )
        order = np.random.default_rng(rater).permuted(np.indices(own.shape)[1], axis=1)
        samples = [[texts[n] for n in row] for texts, row in zip(rated.texts, order, strict=True)]
        anonymous = fstcomb.combine(
            [samples], scores=[-np.take_along_axis(own, order, 1)], method="select"
        )
        outputs = {
            "the top score": [
                texts[n]
                for texts, n in zip(
                    samples, np.take_along_axis(own, order, 1).argmin(axis=1), strict=True
                )
            ],
            "`select --scores`, as samples of one model": [result.text for result in anonymous],
            "`select --scores`": rated.selected(scores=rated.by_system(own)),
        }
        for name, texts in outputs.items():
            totals[name, task] = totals.get((name, task), 0) + rated.errors_of(
                texts, rated.errors - own
            )
    rows = ([name, *(f"{np.divide(*totals[name, t]):.3f}" for t in TASKS[2:4])] for name in outputs)
    return table(["chosen by", *TASKS[2:4]], rows)


def marked_words(rated: Rated) -> Iterator[tuple[fstcomb.Word, bool]]:
    """Yield each word that `select` outputs, and whether a rater marked it."""
    results = fstcomb.combine(rated.systems, **SELECT)
    for result, texts, marks in zip(results, rated.texts, rated.marks(), strict=True):
        writer, end = rated.names[texts.index(result.text)], 0
        spans = [mark["span"] for mark in marks[writer] if mark["span"]]
        for word in result.words:
            start, end = end + len(word.space), end + len(word.space + word.text)
            yield word, any(start < last and first < end for first, last in spans)


def auc(confidences: np.ndarray, is_marked: np.ndarray) -> float:
    """The chance that a marked word is less confident than an unmarked one."""
    sound = np.sort(confidences[~is_marked])
    below = (sound.searchsorted(confidences[is_marked], side) for side in ("left", "right"))
    return 1 - sum(map(np.mean, below)) / 2 / len(sound)


def confidence() -> str:
    rows = []
    for task in SPANNED:
        words, labels = zip(*marked_words(Rated(task, "test")), strict=True)
        confidences, is_marked = np.array([word.confidence for word in words]), np.array(labels)
        shaded = confidences < BANDS[-1][0]
        shares = (is_marked.mean(), shaded.mean(), is_marked[shaded].mean())
        rows.append(
            [task, f"{auc(confidences, is_marked):.3f}", *(f"{share:.0%}" for share in shares)]
        )
    return table(["task", "AUC", "words marked", "words shaded", "shaded words marked"], rows)


SECTIONS = {"select": select, "constants": constants, "noisy": noisy, "confidence": confidence}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(__doc__)
    warnings.simplefilter("ignore", fstcomb.InputWarning)
    for name in sys.argv[1:] or SECTIONS:
        print(SECTIONS[name](), flush=True)
