"""Print the results in docs/glass-box.md.

    python tools/benchmark_glass_box.py WORK [ROW...]

What is already in the folder WORK is used again. Everything is chosen on the dev split.
"""

import gc
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from unlike_engines import FOLDER, LABS, trace, written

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
    "paper": REDECODING - {"consensus", "anchoring", "omission"},
    "consensus": REDECODING - {"anchoring", "omission"},
    "anchoring": REDECODING - {"omission"},
    "omission": REDECODING,
}
ROWS = (*TUNED_STAGES, "untuned", "networks")
BLEU = metric("bleu")


def lines(name: str) -> list[str]:
    return list(read_lines(FOLDER / name))


def statistics(texts: Iterable[str], references: Sequence[str]) -> np.ndarray:
    pairs = zip(texts, references, strict=True)
    return np.vstack([BLEU.statistics([text], [reference]) for text, reference in pairs])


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

    def print_scores(self, rows: Sequence[str]) -> None:
        dev, references = self.outputs("dev"), lines("test.ref0")
        best = max(dev, key=lambda lab: BLEU.score(statistics(dev[lab], lines("dev.ref0")).sum(0)))
        engines = self.outputs("test")
        baseline = statistics(engines[best], references)
        for name in (*engines, *rows):
            found = statistics(engines.get(name) or self.kept(name), references)
            gain = "{:+.2f} ({:+.2f} to {:+.2f})".format(*compare(BLEU, baseline, found))
            print(f"| {name} | {BLEU.score(found.sum(axis=0)):.2f} | {gain} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or set(sys.argv[2:]) - set(ROWS):
        raise SystemExit(f"{__doc__}\nThe rows are: {', '.join(ROWS)}.")
    gc.set_threshold(50_000)  # As the commands do.
    Experiment(Path(sys.argv[1]).absolute()).print_scores(sys.argv[2:] or ROWS)
