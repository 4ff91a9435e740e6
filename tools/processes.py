"""Run a whole process, and measure it."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

FSTCOMB = (sys.executable, "-m", "fstcomb")
# One thread each, and compiled bytecode, as an installed package has.
_ENVIRONMENT = os.environ | {"RAYON_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}


class Run(NamedTuple):
    seconds: float
    """Of processor time, which a busy machine disturbs less than it does the clock."""
    elapsed: float
    megabytes: float
    stdout: str


def measured(*command: str | Path) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=_ENVIRONMENT) as process:
        assert process.stdout
        stdout = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(map(str, command))[:300]}")
    elapsed = time.perf_counter() - start
    return Run(usage.ru_utime + usage.ru_stime, elapsed, usage.ru_maxrss / 1024, stdout)


def quickest(*commands: tuple[str | Path, ...], rounds: int = 3) -> list[Run]:
    """Run the commands in turn, several times, and return the best run of each."""
    runs = [[measured(*command) for command in commands] for _ in range(rounds)]
    return [min(own) for own in zip(*runs, strict=True)]
