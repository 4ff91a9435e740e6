"""Run a whole process, and measure it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

FSTCOMB = (sys.executable, "-m", "fstcomb")
# One thread each, and compiled bytecode, as an installed package has.
_ENVIRONMENT = os.environ | {"RAYON_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
# A child's peak memory starts from its parent's, so the parent has to be small.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss, file=file)
sys.exit(status != 0)
"""


class Run(NamedTuple):
    seconds: float
    """Of processor time, which a busy machine disturbs less than it does the clock."""
    elapsed: float
    megabytes: float
    stdout: str


def measured(*command: str | Path) -> Run:
    with tempfile.NamedTemporaryFile("r") as usage:
        launch = (sys.executable, "-S", "-c", _LAUNCHER, usage.name, *command)
        done = subprocess.run(launch, stdout=subprocess.PIPE, env=_ENVIRONMENT)
        if done.returncode:
            raise SystemExit(f"failed: {' '.join(map(str, command))[:300]}")
        seconds, elapsed, kilobytes = map(float, usage.read().split())
    return Run(seconds, elapsed, kilobytes / 1024, done.stdout.decode())


def in_turn(*commands: tuple[str | Path, ...], rounds: int = 3, by: str = "seconds") -> list[Run]:
    """Run the commands in turn, several times, and return the round with the median ratio.

    A shared machine's speed drifts, so only runs that follow each other compare.
    """
    runs = [[measured(*command) for command in commands] for _ in range(rounds)]
    if len(commands) == 1:
        return sorted(runs)[rounds // 2]
    return sorted(runs, key=lambda own: getattr(own[0], by) / getattr(own[1], by))[rounds // 2]
