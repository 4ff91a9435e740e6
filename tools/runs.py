"""Tune on a task's tune split, combine its test split, and score the written file."""

import json
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from processes import FSTCOMB, measured
from public_data import DATA, TASKS, Split
from sacrebleu.metrics import BLEU, CHRF

from fstcomb.text.files import read_lines
from fstcomb.tuning.metrics import metric

CACHE = Path(os.environ.get("FSTCOMB_RESULTS", Path(tempfile.gettempdir(), "fstcomb-results")))
JOBS = ("--jobs", os.environ["FSTCOMB_JOBS"]) if "FSTCOMB_JOBS" in os.environ else ()
WMT11 = [task for task in TASKS if task.startswith("wmt11")]
ALL_SOURCES = "wmt11-xx-en"
FIVE = "wmt24-en-de-five"
ENGINES = ("Claude-3.5", "GPT-4", "Gemini-1.5-Pro", "ONLINE-B", "ONLINE-W")


class Scores(NamedTuple):
    bleu: float
    chrf: float
    ter: float

    def __str__(self) -> str:
        return f"{self.bleu:.1f} / {self.chrf:.1f}"


def split_of(task: str, part: str) -> Split:
    """The four WMT11 tasks share their references."""
    return Split(WMT11[0] if task == ALL_SOURCES else task.removesuffix("-five"), part)


def system_files(task: str, part: str) -> list[Path]:
    if task == FIVE:
        return [path for path in split_of(task, part).system_files if path.stem in ENGINES]
    sources = WMT11 if task == ALL_SOURCES else [task]
    return [path for source in sources for path in Split(source, part).system_files]


def model_file(task: str, name: str, *options: str, every: int = 1) -> Path:
    """Tune on the tune split, or on each ``every``-th line of it."""
    model, split = CACHE / name / f"{task}.json", split_of(task, "tune")
    if not model.exists():
        model.parent.mkdir(parents=True, exist_ok=True)
        systems = [thinned(path, every) for path in system_files(task, "tune")]
        references = [w for path in split.reference_files for w in ("--ref", thinned(path, every))]
        case = ["--lowercase"] * split.lowercase
        measured(*FSTCOMB, "tune", *systems, *references, *case, *options, *JOBS, "-o", model)
    return model


def thinned(path: Path, every: int) -> Path:
    if every == 1:
        return path
    copy = CACHE / f"every-{every}" / path.relative_to(DATA)
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text("".join(line + "\n" for line in list(read_lines(path))[::every]), "utf-8")
    return copy


def combined(task: str, name: str, *options: str | Path, suffix: str = ".txt") -> Path:
    output = CACHE / name / f"{task}{suffix}"
    if not output.exists():
        output.parent.mkdir(parents=True, exist_ok=True)
        measured(
            *FSTCOMB, "combine", *system_files(task, "test"), *options, *JOBS, "-q", "-o", output
        )
    return output


def tuned(task: str, name: str, *options: str, every: int = 1) -> Path:
    return combined(task, name, "--model", model_file(task, name, *options, every=every))


def selected_by_chrf(task: str) -> Path:
    """Minimum Bayes risk selection, by fastchrf's pairwise chrF."""
    output = CACHE / "mbr" / f"{task}.txt"
    if not output.exists():
        from fastchrf import pairwise_chrf

        segments = list(map(list, zip(*map(read_lines, system_files(task, "test")), strict=True)))
        utilities = (np.mean(pairwise_chrf([own], [own])[0], axis=1) for own in segments)
        output.parent.mkdir(parents=True, exist_ok=True)
        lines = (own[int(np.argmax(u))] + "\n" for own, u in zip(segments, utilities, strict=True))
        output.write_text("".join(lines), "utf-8")
    return output


@cache
def best_system(task: str) -> Path:
    """Return the test file of the system with the highest BLEU on the tune split."""
    split = split_of(task, "tune")
    bleus = [own_score("bleu", path, split) for path in system_files(task, "tune")]
    return system_files(task, "test")[int(np.argmax(bleus))]


def own_score(name: str, output: Path, split: Split) -> float:
    """fstcomb's metrics equal sacreBLEU's, and its TER is far quicker."""
    references = split.references()
    measure = metric(name, split.lowercase, references=references[0])
    rows = zip(read_lines(output), *references, strict=True)
    return float(measure.score(sum(measure.statistics([line], rest)[0] for line, *rest in rows)))


def scores(task: str, output: Path) -> Scores:
    saved = (
        CACHE / "scores" / task / f"{output.parent.name}-{output.stem}-{output.stat().st_mtime_ns}"
    )
    if not saved.exists():
        split, lines = split_of(task, "test"), list(read_lines(output))
        bleu = BLEU(split.lowercase, force=True, tokenize="zh" if task.endswith("zh") else "13a")
        both = [
            m.corpus_score(lines, split.references()).score
            for m in (bleu, CHRF(lowercase=split.lowercase))
        ]
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.write_text(json.dumps([*both, own_score("ter", output, split)]), "utf-8")
    return Scores(*json.loads(saved.read_text("utf-8")))
