"""Translate Chinese to English by build, compose and best, and compare that with translate.

    python tools/benchmark_cascade.py WORK [DECODER ...]

WORK is the folder of benchmark_translation.py, whose translators are used again. Every command is
a process of its own, and its time is its CPU time, loading included.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmark_translation import lines, trained, tuned_layers

from fstcomb.translation.layers import PAPER_LAYERS, parse_layers
from fstcomb.translation.model import CONFIGURATION, own_entries

SENTENCES, BEAM = 200, 8
WIDE = {"beam": 100_000, "threshold": 14}
"""A last layer that searches so widely makes next to no search errors."""
DECODERS = {"monotone": "monotone", "phrase": "phrase", "layered": PAPER_LAYERS}
_ROUNDING = 0.01


def timed(folder: Path, *commands: str) -> float:
    seconds = 0.0
    for command in commands:
        process = subprocess.Popen([sys.executable, "-m", "fstcomb", *command.split()], cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: fstcomb {command}")
        seconds += usage.ru_utime + usage.ru_stime
    return seconds


def cascade(layer: int, phrases: str = "", lm: str = "", compose: str = "") -> list[str]:
    return [
        f"build reordering model input --layer {layer} -o orders.far",
        f"build phrases model input --layer {layer} {phrases} -o phrases.far",
        "build unk phrases.far --lm model/lm -o unk.far",
        f"build lm phrases.far --lm model/lm {lm} -o lm.far",
        f"compose orders.far phrases.far unk.far lm.far {compose} -o all.far",
        "best all.far --side output -n 1 -o best.tsv",
    ]


def translated(folder: Path, model: str) -> tuple[list[str], float]:
    seconds = timed(folder, f"translate {model} input --jobs 1 -o output")
    return (folder / "output").read_text("utf-8").splitlines(), seconds


def measure(work: Path, name: str, folder: Path) -> None:
    model = trained(work)
    *lower, last = tuned_layers(model, parse_layers(DECODERS[name]), 0, work / f"{name}.json")
    widened = last._replace(search=last.search._replace(**WIDE))
    for copy, layer in (("model", last), ("wide", widened)):
        (folder / copy).mkdir()
        for entry in map(Path, own_entries(model.folder)):
            if entry.name != CONFIGURATION:
                (folder / copy / entry.name).symlink_to(entry)
        replace(model, layers=[*lower, layer]).save_configuration(folder / copy)
    (folder / "input").write_text("\n".join(lines("test.zh")[:SENTENCES]) + "\n", "utf-8")
    (usual, seconds), (wide, wide_seconds) = translated(folder, "model"), translated(folder, "wide")
    timed(folder, "translate model input --jobs 1 -n 1 -o scored")
    scored = (folder / "scored").read_text("utf-8").splitlines()
    costs = [-float(line.rpartition("|||")[2]) for line in scored]
    print(
        f"{name}: translate {seconds:.1f} s; with a wide search {wide_seconds:.1f} s, "
        f"and the same line for {same(usual, wide):.1%}"
    )
    for way, commands in {
        "--pruned": cascade(len(lower) + 1, phrases="--pruned"),
        f"--beam {BEAM}": cascade(len(lower) + 1, lm="--form backoff", compose=f"--beam {BEAM}"),
    }.items():
        ratio = timed(folder, *commands) / seconds
        rows = [row.split("\t") for row in (folder / "best.tsv").read_text("utf-8").splitlines()]
        found = [row[3] for row in rows]
        worse = sum(float(r[2]) > cost + _ROUNDING for r, cost in zip(rows, costs, strict=True))
        print(
            f"  {way:9} {ratio:4.1f} times as long; translate's line {same(found, usual):.1%}, "
            f"a dearer one {worse / len(rows):.1%}, the wide search's {same(found, wide):.1%}",
            flush=True,
        )


def same(some: list[str], others: list[str]) -> float:
    return sum(a == b for a, b in zip(some, others, strict=True)) / len(some)


if __name__ == "__main__":
    for decoder in sys.argv[2:] or DECODERS:
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(sys.argv[1]).resolve(), decoder, Path(scratch))
