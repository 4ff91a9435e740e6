"""Time the report at 5,000 segments, and draw on lattices of a million arcs."""

import resource
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import numpy as np
from browser import chromium
from public_data import Split

from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.drawing import as_svg
from fstcomb.wfst.foreign import Numbers

SEGMENTS, ARCS, REPEATS = 5000, 1_000_000, 3
# Each action is timed until the page has been laid out again.
ACT = """
const control = document.getElementById(arguments[0]), start = performance.now();
control.value = arguments[1];
control.dispatchEvent(new Event(control.options ? "change" : "input"));
document.body.offsetHeight;
return performance.now() - start;
"""
ACTIONS = {
    "first search": ("search", "the"),
    "next search": ("search", "payment"),
    "clear": ("search", ""),
    "sort": ("sort", "1"),
}


def combine_seconds(*arguments: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    command = [sys.executable, "-m", "fstcomb", "combine", "-q", "--jobs", "1", *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def time_report(folder: Path) -> None:
    split = Split("wmt22-de-en", "tune")
    systems, reference, report = folder / "systems", folder / "ref.txt", folder / "report.html"
    systems.mkdir()
    files = {systems / f"{name}.txt": lines for name, lines in split.systems().items()}
    for path, lines in (files | {reference: split.references()[0]}).items():
        path.write_text("".join(f"{line}\n" for line in islice(cycle(lines), SEGMENTS)), "utf-8")
    print(f"{SEGMENTS} segments, {len(files)} systems")
    for name, flags in {
        "combine": (),
        "--json": ("--json",),
        "--report": ("--report", report),
        "--report --ref": ("--report", report, "--ref", reference),
    }.items():
        print(f"{name:16}{combine_seconds(systems, *flags):7.1f} s of CPU")
    print(f"{'size':16}{report.stat().st_size / 1e6:7.1f} MB")
    times: dict[str, list[float]] = {name: [] for name in ("open", *ACTIONS)}
    with chromium() as browser:
        for _ in range(REPEATS):
            browser.get("about:blank")
            browser.get(report.as_uri())
            opened = "document.body.offsetHeight; return performance.now()"
            times["open"].append(browser.execute_script(opened))
            for name, arguments in ACTIONS.items():
                times[name].append(browser.execute_script(ACT, *arguments))
    for name, own in times.items():
        print(f"{name:16}{median(own):7.0f} ms")


def time_drawing() -> None:
    generator = np.random.default_rng(0)
    states = ARCS // 5
    sources = np.arange(ARCS) // 5
    forward = np.minimum(sources + generator.integers(1, 4000, ARCS), states)
    anywhere = generator.integers(states + 1, size=ARCS)
    finals = np.append(np.full(states, np.inf), 0).astype(np.float32)
    for name, targets, lowest in (
        ("acyclic", forward, -1),
        ("cyclic", anywhere, 0),
        ("negative cycles", anywhere, -1),
    ):
        arcs = np.column_stack([sources, targets, *generator.integers(1, 99, (2, ARCS))])
        costs = generator.uniform(lowest, 1, ARCS).astype(np.float32)
        table = ArcTable(arcs.astype(np.int32), costs, finals, Numbers(99), Numbers(99))
        start = time.process_time()
        as_svg(table, 500)
        print(f"draw, {name:16}{time.process_time() - start:5.1f} s of CPU")


if __name__ == "__main__":
    time_drawing()
    with tempfile.TemporaryDirectory() as scratch:
        time_report(Path(scratch))
