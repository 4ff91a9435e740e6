"""The speed and memory of combine and tune, each as a ratio within one run.

Usage: python tools/benchmark_speed.py [selection] [start] [jobs] [lines] [tables] [hypotheses]
[length] [constraints] [tuning]

Every figure is of a whole process, and the best of three. Times are processor time, but for jobs.
"""

import json
import random
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

from processes import FSTCOMB, Run, measured, quickest
from public_data import Split

SELECTION = """
import sys
from fastchrf import pairwise_chrf
files = (open(path, encoding="utf-8", newline="\\n") for path in sys.argv[1:])
systems = [file.read().split("\\n")[:-1] for file in files]
segments = list(map(list, zip(*systems)))
for texts, table in zip(segments, pairwise_chrf(segments, segments)):
    print(max(zip(map(sum, table), texts))[1])
"""
MAIN = Split("wmt22-de-en", "test")

Row = tuple[str, float, str]


def combine(*arguments: str | Path, jobs: int = 1) -> tuple[str | Path, ...]:
    return (*FSTCOMB, "combine", "--quiet", "--jobs", str(jobs), *arguments)


def times(label: str, ours: Run, theirs: Run) -> Row:
    detail = f"{ours.seconds:.2f} s in {ours.megabytes:.0f} MB, against {theirs.seconds:.2f} s"
    return label, ours.seconds / theirs.seconds, detail


def written(folder: Path, systems: Sequence[Sequence[str]]) -> Path:
    folder = Path(tempfile.mkdtemp(dir=folder))
    for number, lines in enumerate(systems):
        (folder / f"{number}.txt").write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return folder


def repeated(folder: Path, count: int) -> Path:
    return written(folder, [list(islice(cycle(own), count)) for own in MAIN.systems().values()])


def selection(_: Path) -> Iterator[Row]:
    for task in ("wmt22-de-en", "wmt11-de-en", "wmt24-en-de"):
        files = Split(task, "test").system_files
        runs = quickest(combine(*files), (sys.executable, "-c", SELECTION, *files))
        yield times(f"{task}, against `fastchrf.pairwise_chrf` selection", *runs)


def start(_: Path) -> Iterator[Row]:
    runs = quickest((*FSTCOMB, "--help"), (sys.executable, "-c", "import click"), rounds=9)
    yield times("`fstcomb --help`, against importing click", *runs)


def jobs(folder: Path) -> Iterator[Row]:
    corpus = repeated(folder, 20_000)
    one, two = (measured(*combine(corpus, jobs=count)) for count in (1, 2))
    assert one.stdout == two.stdout
    detail = f"{two.elapsed:.1f} s by the clock, against {one.elapsed:.1f} s"
    yield "speed of two jobs against one, on 20,000 lines", one.elapsed / two.elapsed, detail


def lines(folder: Path) -> Iterator[Row]:
    many, few = (measured(*combine(repeated(folder, count))) for count in (20_000, 2000))
    yield times("20,000 lines against 2,000", many, few)
    yield "the same, in memory", many.megabytes / few.megabytes, f"against {few.megabytes:.0f} MB"


def tables(folder: Path) -> Iterator[Row]:
    segments = list(zip(*MAIN.systems().values(), strict=True))

    def table(count: int) -> Path:
        rows = (
            {"id": n, "samples": texts} for n, texts in enumerate(islice(cycle(segments), count))
        )
        (path := folder / f"{count}.jsonl").write_text("".join(json.dumps(r) + "\n" for r in rows))
        return path

    many, few = (measured(*combine(table(count))) for count in (20_000, 2000))
    yield times("20,000 rows of JSON Lines against 2,000", many, few)
    yield "the same, in memory", many.megabytes / few.megabytes, f"against {few.megabytes:.0f} MB"


def hypotheses(folder: Path) -> Iterator[Row]:
    """Made-up samples: each takes a real line's start and another's end."""
    chance, segments = random.Random(0), list(zip(*MAIN.systems().values(), strict=True))[:600]

    def sample(texts: Sequence[str]) -> str:
        (first, second), share = (
            (text.split() for text in chance.choices(texts, k=2)),
            chance.random(),
        )
        return " ".join(first[: int(share * len(first))] + second[int(share * len(second)) :])

    samples = [list(map(sample, segments)) for _ in range(100)]
    runs = quickest(combine(written(folder, samples)), combine(written(folder, samples[:10])))
    yield times("100 samples a segment against 10", *runs)


def length(folder: Path) -> Iterator[Row]:
    """Ten segments each, so that starting Python does not hide the growth."""
    systems = list(MAIN.systems().values())
    size = 3000 * len(systems[0]) // sum(len(line.split()) for line in systems[0])

    def documents(count: int) -> Path:
        return written(
            folder,
            [[" ".join(own[at : at + count]) for at in range(0, 1000, 100)] for own in systems],
        )

    runs = quickest(combine(documents(size)), combine(documents(size // 10)))
    yield times("segments of 3,000 words against 300", *runs)


def constraints(_: Path) -> Iterator[Row]:
    for split in (MAIN, Split("wmt24-en-de", "test")):
        runs = quickest(
            combine(*split.system_files), combine(*split.system_files, "--no-well-formed")
        )
        yield times(f"{split.task}, against `--no-well-formed`", *runs)


def tuning(folder: Path) -> Iterator[Row]:
    split, model = Split("wmt11-de-en", "tune"), folder / "model.json"
    tune = (
        *FSTCOMB,
        "tune",
        "-j1",
        *split.system_files,
        "--ref",
        *split.reference_files,
        "-o",
        model,
    )
    yield times(
        "tuning wmt11-de-en against combining those lines",
        *quickest(tune, combine(*split.system_files)),
    )


if __name__ == "__main__":
    parts = [selection, start, jobs, lines, tables, hypotheses, length, constraints, tuning]
    chosen = [part for part in parts if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    if len(chosen) < len(sys.argv[1:]):
        raise SystemExit(__doc__)
    print("| what | ratio | measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for label, ratio, detail in (row for part in chosen for row in part(Path(scratch))):
            print(f"| {label} | {ratio:.2f} | {detail} |", flush=True)
