"""The speed and memory of combine and tune, each as a ratio within one run.

Usage: python tools/benchmark_speed.py [selection] [call] [start] [jobs] [lines] [scores] [tables]
[hypotheses] [length] [constraints] [tuning]

Every figure but "call" is of a whole process. Times are processor time, but for jobs.
Commands that are compared run in turn, and a row gives the round with the median ratio.
"""

import json
import os
import random
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from processes import FSTCOMB, Run, in_turn, measured
from public_data import Split
from runs import FIVE, system_files

SELECTION = """
import sys
import fastchrf
kind, *paths = sys.argv[1:]
files = (open(path, encoding="utf-8", newline="\\n") for path in paths)
systems = [file.read().split("\\n")[:-1] for file in files]
segments = list(map(list, zip(*systems)))
for texts, scores in zip(segments, getattr(fastchrf, kind)(segments, segments)):
    print(max(zip(map(sum, scores) if kind == "pairwise_chrf" else scores, texts))[1])
"""
PEERS = ("aggregate_chrf", "pairwise_chrf")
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
    for task, label in {
        "wmt22-de-en": "sentences from 9 systems",
        FIVE: "paragraphs from five engines",
        "wmt24-en-de": "paragraphs from 26 systems",
    }.items():
        files = system_files(task, "test")
        peers = {name: (sys.executable, "-c", SELECTION, name, *files) for name in PEERS}
        trials = [[measured(*peer).seconds for peer in peers.values()] for _ in range(3)]
        faster = PEERS[median(first / second for first, second in trials) > 1]
        runs = in_turn(combine(*files), peers[faster], rounds=11)
        yield times(f"{label}, against `{faster}`", *runs)


def call(_: Path) -> Iterator[Row]:
    """Each call has new text: eight systems' translations of a line, of about 25 words."""
    from fastchrf import aggregate_chrf

    import fstcomb

    segments = zip(*list(MAIN.systems().values())[:8], strict=True)
    seconds: tuple[list[float], list[float]] = [], []
    for texts in (list(s) for s in segments if 22 <= len(" ".join(s).split()) / 8 <= 28):
        start = time.process_time()
        fstcomb.combine([[texts]])
        middle = time.process_time()
        aggregate_chrf([texts], [texts])
        seconds[0].append(middle - start)
        seconds[1].append(time.process_time() - middle)
    ours, theirs = (1000 * median(own) for own in seconds)
    detail = f"{ours:.1f} ms against {theirs:.1f} ms, the medians of {len(seconds[0])} calls"
    yield "a library call on 8 samples of 25 words, against `aggregate_chrf`", ours / theirs, detail


def start(_: Path) -> Iterator[Row]:
    runs = in_turn((*FSTCOMB, "--help"), (sys.executable, "-c", "import click"), rounds=9)
    yield times("`fstcomb --help`, against importing click", *runs)


def jobs(folder: Path) -> Iterator[Row]:
    corpus = repeated(folder, 20_000)
    one, two = in_turn(combine(corpus), combine(corpus, jobs=2), by="elapsed")
    assert one.stdout == two.stdout
    detail = f"{two.elapsed:.1f} s by the clock, against {one.elapsed:.1f} s"
    yield "speed of two jobs against one, on 20,000 lines", one.elapsed / two.elapsed, detail


def lines(folder: Path) -> Iterator[Row]:
    many, few = (measured(*combine(repeated(folder, count))) for count in (20_000, 2000))
    yield times("20,000 lines against 2,000", many, few)
    yield "the same, in memory", many.megabytes / few.megabytes, f"against {few.megabytes:.0f} MB"


def scores(folder: Path) -> Iterator[Row]:
    def scored(count: int) -> Run:
        corpus, chance, path = repeated(folder, count), random.Random(0), folder / f"{count}.tsv"
        names = sorted(file.stem for file in corpus.iterdir())
        rows = ([f"{chance.random():.3f}" for _ in names] for _ in range(count))
        path.write_text("".join("\t".join(row) + "\n" for row in (names, *rows)), "utf-8")
        return measured(*combine(corpus, "--scores", path))

    many, few = scored(20_000), scored(2000)
    yield times("20,000 lines with `--scores` against 2,000", many, few)
    yield "the same, in memory", many.megabytes / few.megabytes, f"against {few.megabytes:.0f} MB"


def tables(folder: Path) -> Iterator[Row]:
    segments = list(zip(*MAIN.systems().values(), strict=True))

    def table(count: int) -> Path:
        rows = (
            {"id": n, "samples": texts} for n, texts in enumerate(islice(cycle(segments), count))
        )
        (path := folder / f"{count}.jsonl").write_text("".join(json.dumps(r) + "\n" for r in rows))
        return path

    many, few = (measured(*combine(table(count), "--to", "text")) for count in (20_000, 2000))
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
    runs = in_turn(combine(written(folder, samples)), combine(written(folder, samples[:10])))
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

    runs = in_turn(combine(documents(size)), combine(documents(size // 10)))
    yield times("segments of 3,000 words against 300", *runs)


def constraints(_: Path) -> Iterator[Row]:
    for split in (MAIN, Split("wmt24-en-de", "test")):
        command = combine(*split.system_files)
        runs = in_turn(command, (*command, "--no-well-formed"), rounds=7)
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
        *in_turn(tune, combine(*split.system_files)),
    )


if __name__ == "__main__":
    os.environ["RAYON_NUM_THREADS"] = "1"
    parts = [selection, call, start, jobs, lines, scores, tables]
    parts += [hypotheses, length, constraints, tuning]
    chosen = [part for part in parts if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    if len(chosen) < len(sys.argv[1:]):
        raise SystemExit(__doc__)
    print("| what | ratio | measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for label, ratio, detail in (row for part in chosen for row in part(Path(scratch))):
            print(f"| {label} | {ratio:.2f} | {detail} |", flush=True)
