"""Print the glass-box tables of docs/results-papers.md.

    python tools/benchmark_glass_box.py WORK

What is already in the folder WORK is used again. Everything is chosen on the dev split.
"""

import gc
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from public_data import DATA, Split
from unlike_engines import FOLDER, LABS, made, trace, written

import fstcomb
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.glass_box.combiner import GlassBox
from fstcomb.methods.glass_box.settings import Mixture, Settings
from fstcomb.methods.glass_box.traced_input import TracedInput
from fstcomb.methods.glass_box.tracing import DecodingJob
from fstcomb.methods.glass_box.tuning import Tuner
from fstcomb.text.files import read_lines
from fstcomb.translation.model import TranslationModel
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.significance import compare

REDECODING = frozenset(STAGES) - {"selection"}
TUNED_STAGES = {
    "paper": REDECODING - {"consensus", "anchoring"},
    "consensus": REDECODING - {"anchoring"},
    "anchoring": REDECODING,
}
ROWS = (*TUNED_STAGES, "untuned", "networks")
GERMAN = ("online-B", "kit", "cmu-dyer", "online-A", "rwth-wuebker", "dfki-xu")
"""The best systems of WMT11 on the tune split."""
BLEU = metric("bleu")


def lines(name: str) -> list[str]:
    return list(read_lines(FOLDER / name))


def statistics(texts: Iterable[str], references: Sequence[str]) -> np.ndarray:
    pairs = zip(texts, references, strict=True)
    return np.vstack([BLEU.statistics([text], [reference]) for text, reference in pairs])


def print_row(name: str, baseline: np.ndarray, found: np.ndarray) -> None:
    gain = "{:+.2f} ({:+.2f} to {:+.2f})".format(*compare(BLEU, baseline, found))
    print(f"| {name} | {BLEU.score(found.sum(axis=0)):.2f} | {gain} |", flush=True)


class Experiment:
    def __init__(self, work: Path) -> None:
        self.work = work
        self.traces = {p: [trace(work, lab, p) for lab in LABS] for p in ("dev", "test")}

    def outputs(self, part: str) -> dict[str, list[str]]:
        return {path.stem: list(read_lines(path.with_suffix(".txt"))) for path in self.traces[part]}

    @cached_property
    def translator(self) -> TranslationModel:
        """One lab's, so that re-decoding has no more data than an engine."""
        return TranslationModel.open(self.work / "phrase")

    def traced(self, part: str) -> TracedInput:
        traces = list(map(str, self.traces[part]))
        return TracedInput.read(self.translator, lines(f"{part}.zh"), traces)

    @cached_property
    def test(self) -> TracedInput:
        return self.traced("test")

    @cached_property
    def tuner(self) -> Tuner:
        report = partial(print, file=sys.stderr, flush=True)
        return Tuner(self.traced("dev"), [lines("dev.ref0")], "bleu", report)

    def settings(self, row: str) -> Settings:
        if row == "untuned":
            return self.test.settings(None, (), {})
        if not (path := self.work / f"{row}.json").exists():
            self.tuner.with_weights(TUNED_STAGES[row], Mixture()).save(path)
        return Settings.load(path)

    def translated(self, row: str) -> list[str]:
        if row == "networks":
            dev = self.outputs("dev"), [lines("dev.ref0")]
            model = fstcomb.tune(*dev, splice="free", metric="bleu", jobs=1)
            return [r.text for r in fstcomb.combine(self.outputs("test"), model=model, jobs=1)]
        combiner = GlassBox(self.test, self.settings(row))
        return [combiner(each, DecodingJob()).hypotheses[0].text for each in self.test.corpus]

    def kept(self, row: str) -> list[str]:
        if not (path := self.work / f"{row}.txt").exists():
            written(path, self.translated(row))
        return list(read_lines(path))

    def print_scores(self) -> None:
        dev, references = self.outputs("dev"), lines("test.ref0")
        best = max(dev, key=lambda lab: BLEU.score(statistics(dev[lab], lines("dev.ref0")).sum(0)))
        engines = self.outputs("test")
        baseline = statistics(engines[best], references)
        for name in (*engines, *ROWS):
            print_row(name, baseline, statistics(engines.get(name) or self.kept(name), references))


def print_black_boxes(work: Path) -> None:
    """Re-decode real systems' plain outputs, without a model."""
    news, tune = DATA / "bitext-news", Split("wmt11-de-en", "tune")
    test, folder = Split("wmt11-de-en", "test"), work / "de-en"
    dev = "--dev", tune.folder / "source.txt", *tune.reference_files
    made(folder, "train", "translator", news / "train.de", news / "train.en", *dev, "-o", folder)
    systems = [test.folder / "systems" / f"{system}.txt" for system in GERMAN]
    translate = "translate", folder, test.folder / "source.txt", *(f"--trace={s}" for s in systems)
    [references] = test.references()
    baseline = statistics(read_lines(systems[0]), references)
    print_row(GERMAN[0], baseline, baseline)
    for name, command in {
        "re-decoded": translate,
        "without anchoring": (*translate, "--without", "anchoring"),
        "free networks": ("combine", *systems, "--splice", "free"),
    }.items():
        output = work / f"de-en {name}.txt"
        made(output, *command, "-o", output)
        print_row(name, baseline, statistics(read_lines(output), references))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    gc.set_threshold(200_000)  # As the commands do.
    Experiment(Path(sys.argv[1]).absolute()).print_scores()
    print_black_boxes(Path(sys.argv[1]).absolute())
