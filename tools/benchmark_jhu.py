"""Print the JHU preset's tables of docs/results-papers.md.

Usage: python tools/benchmark_jhu.py [causes] [cz-en] [de-en] [es-en] [fr-en]

Models and outputs are kept in $FSTCOMB_RESULTS: empty it after changing the code.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from processes import FSTCOMB, measured
from public_data import DATA, Split
from runs import CACHE, best_system, model_file, tuned

import fstcomb
from fstcomb.text.files import read_lines
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.significance import compare

PAPERS_GAINS = {
    "cz-en": {"contrastive": 0.7, "primary": 0.5},
    "de-en": {"contrastive": 0.9},
    "es-en": {"contrastive": 4.5},
    "fr-en": {"contrastive": 1.1},
}
AXES = ("systems", "vote decay", "coefficient", "null penalty")
CAUSES = [
    ("contrastive", 3, 0, 5, 0.3),
    ("contrastive", 10, 0, 21, 0.3),
    ("contrastive", 2, 0, 5, 0),
    ("primary", 3, 0, 13, 0.3),
    ("contrastive", 6, 1.5, 5, 0.3),
]
BLEU, EVERY = metric("bleu", True), 3


def english_lm() -> Path:
    if not (path := CACHE / "english.arpa").exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        measured(*FSTCOMB, "train", "lm", *sorted(DATA.glob("bitext-*/train.en*")), "-o", path)
    return path


def statistics(lines: list[str], references: list[str]) -> np.ndarray:
    pairs = zip(lines, references, strict=True)
    return np.vstack([BLEU.statistics([line], [reference]) for line, reference in pairs])


def tuning(pair: str, system: str) -> tuple[str, ...]:
    lm = ("--lm", str(english_lm())) if system == "primary" else ()
    return f"wmt11-{pair}", f"jhu-{system}", "--preset", "jhu", "--lang", "en", *lm


def print_gains(pair: str) -> None:
    [references] = Split(f"wmt11-{pair}", "test").references()
    baseline = statistics(list(read_lines(best_system(f"wmt11-{pair}"))), references)
    for system, published in PAPERS_GAINS[pair].items():
        lines = list(read_lines(tuned(*tuning(pair, system), every=EVERY)))
        weights = fstcomb.Model.load(model_file(*tuning(pair, system))).weights
        chosen = f"{weights['systems']} | {weights['vote decay']}"
        gain = "{:+.2f} ({:+.2f} to {:+.2f})".format(
            *compare(BLEU, baseline, statistics(lines, references))
        )
        print(f"| {pair}, {system} | {chosen} | {gain} | {published:+.1f} |", flush=True)


def print_causes() -> None:
    """Score some settings on the lines that cz-en is tuned on."""
    split = Split("wmt11-cz-en", "tune")
    systems = {name: lines[::EVERY] for name, lines in split.systems().items()}
    references = split.references()[0][::EVERY]

    def score(lines: list[str]) -> float:
        return float(BLEU.score(statistics(lines, references).sum(axis=0)))

    print(f"| the best system | | | | | {max(map(score, systems.values())):.1f} |")
    for system, *point in CAUSES:
        model = fstcomb.Model.load(model_file(*tuning("cz-en", system), every=EVERY))
        model = replace(model, weights={**model.weights, **dict(zip(AXES, point, strict=True))})
        bleu = score([result.text for result in fstcomb.combine(systems, model=model, jobs=1)])
        print(f"| {system} | {' | '.join(map(str, point))} | {bleu:.1f} |", flush=True)


if __name__ == "__main__":
    if set(sys.argv[1:]) - {"causes", *PAPERS_GAINS}:
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or ["causes", *PAPERS_GAINS]:
        print_causes() if name == "causes" else print_gains(name)
