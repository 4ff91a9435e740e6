"""Print docs/results.md, or some of its sections.

Usage: python tools/results.py [untuned] [tuned] [peers] [paper] [constraints] [confidence]

Models and outputs are kept in $FSTCOMB_RESULTS, by default a temporary folder: empty it after
changing the code. "untuned" takes a few minutes, and "paper" most of an hour.
"""

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import correlation, fmean

import numpy as np
import regex
from processes import FSTCOMB, measured
from public_data import DATA, TASKS, Split
from runs import (
    ALL_SOURCES,
    CACHE,
    WMT11,
    best_system,
    combined,
    model_file,
    scores,
    selected_by_chrf,
    tuned,
)

from fstcomb.text.files import read_lines
from fstcomb.text.tokens import tokenize
from fstcomb.tuning.metrics import Chrf

PAPERS_GAINS = {
    "TER-plus, primary": (0.5, 1.5, 4.6, 1.4, 5.8),
    "TER-plus, contrastive": (0.7, 0.9, 4.5, 1.1, 6.0),
    "ITG, primary": (0.3, 1.2, 4.1, 1.4, 4.5),
    "ITG, contrastive": (0.5, 0.9, 4.1, 0.9, 4.8),
}
INTRODUCTION = """# Results

`python tools/results.py` writes this page, from the public data named in
[CONTRIBUTING.md](../CONTRIBUTING.md#public-data). The other methods have their results, and the
commands for them, on their own pages: [voting](voting.md#results),
[paraphrases](paraphrases.md#results), [glass-box combination](glass-box.md#results),
[the decoders](decoders.md#results) and [string-to-tree rules](trees.md#results).

Everything here is tuned on a task's tune split and scored on its test split, as written to a file.
Pairs are BLEU / chrF by sacreBLEU with all references: cased, except on WMT11, and with the `zh`
tokeniser for Chinese. The best system is the one with the highest BLEU on the tune split. The
outputs are real submissions to the WMT tasks of 2010 to 2024.
"""


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), *(list(map(str, row)) for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def untuned_output(task: str, name: str = "untuned", *options: str) -> Path:
    return combined(task, name, *["--lowercase"] * Split(task, "test").lowercase, *options)


def gains_table(names: tuple[str, str], pairs: dict[str, tuple[Path, Path]]) -> str:
    both = {task: [scores(task, path) for path in pair] for task, pair in pairs.items()}
    gains = {task: np.subtract(ours, theirs) for task, (theirs, ours) in both.items()}
    gains["mean"] = np.mean(list(gains.values()), axis=0)
    rows = (
        [task, *both.get(task, ("", "")), *(f"{g:+.2f}" for g in gains[task])] for task in gains
    )
    return table(["task", *names, "Δ BLEU", "Δ chrF", "Δ TER"], rows)


def untuned() -> Iterator[str]:
    yield """## Without references

`fstcomb combine`, against minimum Bayes risk (MBR) selection by fastchrf's aggregate chrF. The
built-in posterior was fitted on the tune splits of these tasks. Where one system is far ahead of
the rest, no method without references reaches it: compare with the next table.
"""
    yield gains_table(
        ("MBR", "fstcomb"), {t: (selected_by_chrf(t), untuned_output(t)) for t in TASKS}
    )


def tuned_default() -> Iterator[str]:
    yield """## With references

`fstcomb tune`, then `fstcomb combine --model`, with no language model. A gain of zero means that
the model passed the best system through.
"""
    yield gains_table(
        ("best system", "fstcomb"), {t: (best_system(t), tuned(t, "tuned")) for t in TASKS}
    )


def peers() -> Iterator[str]:
    yield """## Against the entrants of the 2010 combination task

The best entry is by BLEU + chrF.
"""
    rows = []
    for task in TASKS[:2]:
        entries = {p.stem: scores(task, p) for p in Split(task, "test").folder.glob("peers/*.txt")}
        best = max(entries, key=lambda name: sum(entries[name][:2]))
        rows.append([task, len(entries), best, entries[best], scores(task, tuned(task, "tuned"))])
    yield table(["task", "entries", "best entry", "its score", "fstcomb, tuned"], rows)


def english_lm() -> Path:
    path = CACHE / "english.arpa"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        measured(*FSTCOMB, "train", "lm", *sorted(DATA.glob("bitext-*/train.en*")), "-o", path)
    return path


def paper() -> Iterator[str]:
    yield """## Against Xu, Cao and Karakos (2011)

BLEU gains over the best system on WMT11, with the paper's in brackets. Our split is not the
paper's, so only gains compare. The last column combines the systems of all four languages. Our
language model has 1.1 million words of text, far less than the paper's Europarl and news crawl.
The rows for `--preset jhu` are tuned on every third line of the tune split. The default's brackets
hold the paper's best figure.

The preset falls short of the paper on most tasks. It gives every system one vote, which loses where
one system is far ahead, as in cz-en; the default method does not.
"""
    tasks, lm = [*WMT11, ALL_SOURCES], ("--lm", str(english_lm()))

    def row(label: str, outputs: Iterable[Path], published: Iterable[float]) -> list[str]:
        cells = zip(tasks, outputs, published, strict=True)
        gains = ((scores(t, o).bleu - scores(t, best_system(t)).bleu, p) for t, o, p in cells)
        return [label, *(f"{ours:+.1f} ({theirs:+.1f})" for ours, theirs in gains)]

    rows = []
    for label, published in PAPERS_GAINS.items():
        options = (
            ("--preset", "jhu", "--aligner", "itg")
            if "ITG" in label
            else ("--preset", "jhu", "--lang", "en")
        )
        name, more = regex.sub(r"\W+", "-", label), lm * ("primary" in label)
        rows.append(
            row(
                f"jhu: {label}",
                (tuned(t, name, *options, *more, every=3) for t in tasks),
                published,
            )
        )
    best_published = np.max(list(PAPERS_GAINS.values()), axis=0)
    yield table(
        ["method", *(task[6:] for task in tasks)],
        [
            row("default", (tuned(t, "tuned") for t in tasks), best_published),
            row("default, with the LM", (tuned(t, "tuned-lm", *lm) for t in tasks), best_published),
            *rows,
        ],
    )


def is_malformed(line: str) -> bool:
    """Counts characters, and so shares nothing with the constraints that it checks."""
    pairs = ("()", "[]", "{}", "（）", "《》", "【】")
    unpaired = any(line.count(opener) != line.count(closer) for opener, closer in pairs)
    quotes = len(regex.findall('["“”„«»「」]|&quot;', line))
    return unpaired or bool(quotes % 2 or regex.match(r"\s*([,;:!?)\]，。、；]|\.(?!\.))", line))


def constraints() -> Iterator[str]:
    yield """## The constraints

Untuned outputs over all ten tasks that have an unpaired bracket or quote, or start with stray
punctuation, and are not a system's own line. Their cost in time is in [speed.md](speed.md).
"""
    rows = []
    for label, name, options in (
        ("default", "untuned", []),
        ("`--no-well-formed`", "unconstrained", ["--no-well-formed"]),
    ):
        faults, lines, bleus = 0, 0, []
        for task in TASKS:
            split, output = Split(task, "test"), untuned_output(task, name, *options)
            bleus.append(scores(task, output).bleu)
            for line, *written in zip(read_lines(output), *split.systems().values(), strict=True):
                own = [text.lower() for text in written] if split.lowercase else written
                faults, lines = faults + (is_malformed(line) and line not in own), lines + 1
        rows.append([label, f"{faults} of {lines:,}", f"{fmean(bleus):.2f}"])
    yield table(["", "malformed splices", "mean BLEU"], rows)


def confidence() -> Iterator[str]:
    yield """## Confidence

With tuned models. The expected calibration error (ECE, ten bins) sets each word's confidence
against whether a reference has that word. The correlation is Spearman's, between a segment's
confidence and its chrF.
"""
    rows = []
    for task in TASKS:
        split, stated, right, sure, good = Split(task, "test"), [], [], [], []
        output = combined(task, "tuned", "--model", model_file(task, "tuned"), suffix=".jsonl")
        chrf = Chrf(split.lowercase)
        for line, *references in zip(read_lines(output), *split.references(), strict=True):
            if words := (result := json.loads(line))["words"]:
                wanted = {k.replace("”", "“") for text in references for k in tokenize(text).keys}
                stated += [word["confidence"] for word in words]
                right += [tokenize(word["text"]).keys[0] in wanted for word in words]
                sure.append(result["confidence"])
                good.append(float(chrf.score(chrf.statistics([result["text"]], references)[0])))
        bins = np.minimum(np.multiply(stated, 10).astype(int), 9)
        error = np.abs(np.bincount(bins, np.subtract(stated, right))).sum() / len(stated)
        ranks = (np.argsort(np.argsort(values)).tolist() for values in (sure, good))
        rows.append([task, f"{error:.3f}", f"{correlation(*ranks):.2f}"])
    yield table(["task", "word ECE", "segment correlation"], rows)


SECTIONS = {
    "untuned": untuned,
    "tuned": tuned_default,
    "peers": peers,
    "paper": paper,
    "constraints": constraints,
    "confidence": confidence,
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(__doc__)
    blocks = [block for name in sys.argv[1:] or SECTIONS for block in SECTIONS[name]()]
    print("\n".join(blocks if sys.argv[1:] else [INTRODUCTION, *blocks]), end="")
