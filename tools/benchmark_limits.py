"""Time the refusal of input past each limit, and long unrelated lines, under a cap of 2 GB.

    python tools/benchmark_limits.py [refusals|growth]

Times are CPU seconds. Growth is also given without the time that a run on one word takes.
"""

import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from random import Random

TRANSLATOR = Path(__file__).resolve().parents[1] / "tests/translation/translator-v1"
SETTINGS = (
    "--splice safe",
    "--splice sentences",
    "--splice free",
    "--method vote",
    "--method select",
)
_MEMORY, _MOST_SECONDS, _MOST_GROWTH = 2 << 30, 5, 15


def measured(*arguments: str | Path) -> tuple[int, float, int, str]:
    """Return a command's status, CPU time, peak megabytes and error."""
    with tempfile.TemporaryFile("w+") as log:
        child = subprocess.Popen(
            [sys.executable, "-m", "fstcomb", *arguments, "-j1"],
            stdout=subprocess.DEVNULL,
            stderr=log,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY)),
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        error = log.read().partition("error: ")[2].partition("\n")[0]
    return child.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10, error


def unrelated(count: int, stops: float = 0) -> list[str]:
    """Write three lines that share no word. ``stops`` is the share of words that end a sentence."""
    for name in "abc":
        choose = Random(name)
        words = ("".join(choose.choices("abcdefghijklmnop", k=6)) for _ in range(count))
        text = " ".join(f"{w}. So" if choose.random() < stops else w for w in words)
        Path(name).write_text(text + "\n")
    return list("abc")


def refusals() -> bool:
    megabyte = gzip.compress(b"word " * 200_000)
    Path("line.gz").write_bytes(megabyte * 1000)
    Path("record.jsonl.gz").write_bytes(gzip.compress(b'{"samples": ["') + megabyte * 1000)
    Path("samples.jsonl").write_text(json.dumps({"samples": list(map(str, range(1001)))}))
    cases = {
        "1,001 hypotheses": lambda: ("combine", "samples.jsonl"),
        "100,001 tokens": lambda: ("combine", *unrelated(100_001)),
        "700,000 tokens": lambda: ("combine", *unrelated(700_000)),
        "a line of 1 GB": lambda: ("combine", "line.gz", "line.gz"),
        "JSON of 1 GB in a line": lambda: ("combine", "record.jsonl.gz"),
        "translate 100,001 tokens": lambda: ("translate", TRANSLATOR, unrelated(100_001)[0]),
        "translate a line of 1 GB": lambda: ("translate", TRANSLATOR, "line.gz"),
    }
    holds = True
    for name, arguments in cases.items():
        status, seconds, megabytes, error = measured(*arguments())
        print(f"{name:26} {seconds:5.1f} s {megabytes:5} MB  {error[:70]}", flush=True)
        holds &= status == 1 and seconds <= _MOST_SECONDS and "memory" not in error
    return holds


def growth() -> bool:
    holds = True
    for stops in (0, 0.05):
        for setting in SETTINGS:
            sizes = (1, 9_000, 90_000)
            runs = [measured("combine", *unrelated(n, stops), *setting.split()) for n in sizes]
            statuses, (start, short, long), megabytes, _ = zip(*runs, strict=True)
            ratio = (long - start) / (short - start)
            print(
                f"{setting:19} {'sentences' if stops else 'no stops':9} {short:5.1f} s, then "
                f"{long:5.1f} s and {megabytes[-1]:4} MB: {long / short:4.1f} times, or "
                f"{ratio:4.1f} without the start{' FAILED' * any(statuses)}",
                flush=True,
            )
            holds &= not any(statuses) and long / short <= _MOST_GROWTH
    return holds


if __name__ == "__main__":
    checks = [check for check in (refusals, growth) if sys.argv[1:] in ([], [check.__name__])]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        sys.exit(not all([check() for check in checks]))  # noqa: C419
