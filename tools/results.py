"""Print the tables of docs/results.md that need references.

Usage: python tools/results.py [untuned] [tuned] [peers] [review] [confidence]

Models and outputs are kept in $FSTCOMB_RESULTS, by default a temporary folder: empty it after
changing the code. "untuned" takes a few minutes, and "tuned" ten.
"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import correlation, fmean

import numpy as np
from public_data import TASKS, Split
from runs import (
    FIVE,
    best_system,
    combined,
    model_file,
    scores,
    selected_by_chrf,
    split_of,
    system_files,
    tuned,
)

from fstcomb.text.files import read_lines
from fstcomb.text.tokens import tokenize
from fstcomb.tuning.metrics import Chrf

FREE = ("--splice", "free")


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), *(list(map(str, row)) for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def untuned_output(task: str, name: str = "untuned", *options: str) -> Path:
    return combined(task, name, *["--lowercase"] * split_of(task, "test").lowercase, *options)


def gains_table(names: list[str], outputs: dict[str, tuple[Path, ...]]) -> str:
    """Each task has the baseline's output, and then those to compare with it."""
    own = {task: [scores(task, path) for path in paths] for task, paths in outputs.items()}
    gains = {task: np.subtract(ours, theirs)[:, :2] for task, (theirs, *ours) in own.items()}
    gains["mean"] = np.mean(list(gains.values()), axis=0)
    rows = (
        [task, own.get(task, [""])[0], *(f"{bleu:+.2f} / {chrf:+.2f}" for bleu, chrf in pairs)]
        for task, pairs in gains.items()
    )
    return table(["task", *names], rows)


def untuned() -> str:
    outputs = {
        t: (selected_by_chrf(t), untuned_output(t), untuned_output(t, "free", *FREE)) for t in TASKS
    }
    return gains_table(["MBR", "default", "`--splice free`"], outputs)


def tuned_default() -> str:
    return gains_table(
        ["best system", "default"], {t: (best_system(t), tuned(t, "tuned")) for t in TASKS}
    )


def peers() -> str:
    rows = []
    for task in TASKS[:2]:
        entries = {p.stem: scores(task, p) for p in Split(task, "test").folder.glob("peers/*.txt")}
        best = max(entries, key=lambda name: sum(entries[name][:2]))
        ours = scores(task, tuned(task, "tuned-free", *FREE))
        rows.append([task, len(entries), best, entries[best], ours])
    return table(["task", "entries", "best entry", "its score", "fstcomb"], rows)


def review() -> str:
    """The files that the blind review compares, and how many of their lines no system wrote."""
    rows = []
    for task in (FIVE, "wmt24-en-de", "wmt22-zh-en"):
        outputs = [selected_by_chrf(task), untuned_output(task), tuned(task, "tuned")]
        outputs.append(untuned_output(task, "free", *FREE))
        if task == "wmt22-zh-en":
            outputs.append(untuned_output(task, "paraphrase", "--method", "paraphrase"))
        for output in outputs:
            lines = zip(*map(read_lines, [output, *system_files(task, "test")]), strict=True)
            keys = ([tokenize(text).keys for text in texts] for texts in lines)
            rows.append(
                [task, output, f"{fmean(ours not in theirs for ours, *theirs in keys):.0%}"]
            )
    return table(["task", "file", "new"], rows)


def confidence() -> str:
    """Spearman's correlation between a segment's confidence and its chrF, with tuned models."""
    rows = []
    for task in TASKS[-2:]:
        split, sure, good = Split(task, "test"), [], []
        output = combined(task, "tuned", "--model", model_file(task, "tuned"), suffix=".jsonl")
        for line, *references in zip(read_lines(output), *split.references(), strict=True):
            if (result := json.loads(line))["words"]:
                sure.append(result["confidence"])
                good.append(Chrf().score(Chrf().statistics([result["text"]], references)[0]))
        ranks = (np.argsort(np.argsort(values)).tolist() for values in (sure, good))
        rows.append([task, f"{correlation(*ranks):.2f}"])
    return table(["task", "correlation"], rows)


SECTIONS = {
    "untuned": untuned,
    "tuned": tuned_default,
    "peers": peers,
    "review": review,
    "confidence": confidence,
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or SECTIONS:
        print(SECTIONS[name](), flush=True)
