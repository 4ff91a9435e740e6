"""Damage a small file of every format, and check that each run ends in a result or our own error.

    python tools/fuzz.py --minutes 20 --sanitize /tmp/sanitized
    python tools/fuzz.py --rounds 2 --only '*.far'

Each case runs in a process of its own, in a scratch folder. Signals, tracebacks, a lack of memory
and hangs are faults, and --keep saves their files. It needs Linux and the `test` extra, and
--sanitize needs g++ and nanobind too.
"""

import argparse
import importlib
import os
import pkgutil
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir, suppress
from fnmatch import fnmatch
from itertools import count
from pathlib import Path
from random import Random

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Before NumPy loads, since threads do not survive a fork.

from fuzzing import sanitizers
from fuzzing.mutations import mutated
from fuzzing.seeds import Seed, plant, unseeded_formats

import fstcomb
from fstcomb.cli import main as command_line

RESULT, REFUSAL = "result", "refusal"
_CPU_SECONDS, _WALL_SECONDS, _MEMORY = 10, 120, 2 << 30
_PARALLEL = ("combine", "translate", "tune", "train translator", "build network")
_IS_SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")


def run(command: str) -> tuple[str, str]:
    """Return the outcome of a command, which for a fault says where it arose, and its log."""
    with tempfile.TemporaryFile() as log:
        sys.stdout.flush()
        if not (child := os.fork()):
            os._exit(_in_child(command, log.fileno()))
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        log.seek(0)
        text = log.read().decode(errors="replace")
    if found := re.search(r"(?m)^SUMMARY: .*|\S+ runtime error: ", text):
        return found[0], text
    if status < 0:
        return f"{signal.Signals(-status).name} in {command.split()[0]}", text
    if "Traceback (most recent" in text:
        places = re.findall(r'File ".*/fstcomb/(.*)", line (\d+)', text)
        kinds = re.findall(r"(?m)^([\w.]+(?:Error|Exception|error))\b", text)
        return f"{''.join(kinds[-1:])} at {':'.join(places[-1])}", text
    if status and re.search(r"(?mi)^error: (?!out of memory)", text):
        return REFUSAL, text
    return f"status {status} in {command.split()[0]}" if status else RESULT, text


def _in_child(command: str, log: int) -> int:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(log, 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS + 1))
    if not _IS_SANITIZED:  # The sanitizer reserves terabytes, and has a cap of its own.
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    signal.alarm(_WALL_SECONDS)
    try:
        command_line([*command.split(), *["-j1"] * command.startswith(_PARALLEL)])
    except SystemExit as end:
        return int(end.code or 0)
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
    return 1


def _succeed(command: str) -> None:
    outcome, log = run(command)
    if outcome != RESULT:
        sys.exit(f"with intact files, `fstcomb {command}` gave: {outcome}\n{log}")


def _import_everything() -> None:
    """Then a case costs a fork, and not Python's start."""
    for module in pkgutil.walk_packages(fstcomb.__path__, "fstcomb."):
        if not re.search("__main__|dask|spacy|udpipe|hugging|neural", module.name):
            with suppress(ImportError):
                importlib.import_module(module.name)


class Plot:
    """The working folder, which is put back as it was after each case."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.seeds = plant(folder, _succeed)
        self._entries = set(folder.iterdir())
        self._checkpoints = {path: path.read_bytes() for path in folder.glob("*.resume")}

    def attempt(self, seed: Seed, content: bytes, command: str) -> tuple[str, str]:
        path = self._folder / seed.file
        intact = path.read_bytes()
        path.write_bytes(content)
        try:
            return run(command)
        finally:
            for entry in set(self._folder.iterdir()) - self._entries:
                shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
            for file, original in (self._checkpoints | {path: intact}).items():
                file.write_bytes(original)


def _cases(
    seeds: list[Seed], options: argparse.Namespace
) -> Iterator[tuple[Seed, bytes, str, int]]:
    """Round 0 has the intact files."""
    end = time.monotonic() + 60 * options.minutes
    for round in count():
        for seed in seeds:
            if round > options.rounds and time.monotonic() > end:
                return
            content, choose = (
                Path(seed.file).read_bytes(),
                Random(f"{options.seed} {round} {seed.file}"),
            )
            if round:
                yield seed, mutated(content, choose), choose.choice(seed.commands), round
            else:
                yield seed, content, seed.commands[0], round


def fuzz(plot: Plot, options: argparse.Namespace) -> Counter[str]:
    outcomes: Counter[str] = Counter()
    seeds = [seed for seed in plot.seeds if any(fnmatch(seed.file, p) for p in options.only)]
    print(f"{len(seeds)} seeds; kernels from {Path(fstcomb.__file__).parent}")
    for seed, content, command, round in _cases(seeds, options):
        outcome, log = plot.attempt(seed, content, command)
        if outcome == REFUSAL and not round:
            outcome = f"the intact {seed.file} is refused"
        if outcome not in (RESULT, REFUSAL, *outcomes):
            last = log.strip().rpartition("\n")[2][:200]
            print(f"{outcome}: {seed.file}, round {round}: fstcomb {command}\n    {last}")
            if options.keep:
                kept = options.keep / f"{options.seed}-{round}-{seed.file.replace('/', '-')}"
                kept.write_bytes(content)
                Path(f"{kept}.log").write_text(f"fstcomb {command}\n{log}", "utf-8")
        outcomes[outcome] += 1
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--minutes", type=float, default=0, help="go on for at least so long")
    parser.add_argument("--rounds", type=int, default=1, help="damage each file at least so often")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns for the files' names")
    parser.add_argument("--sanitize", type=Path, help="a folder for kernels with ASan and UBSan")
    parser.add_argument(
        "--keep", type=lambda name: Path(name).resolve(), help="a folder for faults"
    )
    options = parser.parse_args()
    if missing := unseeded_formats():
        sys.exit(f"tools/fuzzing/seeds.toml needs a seed for: {', '.join(sorted(missing))}")
    if options.sanitize and not _IS_SANITIZED:
        options.sanitize.mkdir(exist_ok=True)
        sanitizers.build(folder := options.sanitize.resolve())
        os.execve(sys.executable, [sys.executable, *sys.argv], sanitizers.environment(folder))
    if options.keep:
        options.keep.mkdir(exist_ok=True)
    _import_everything()
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="fstcomb-fuzz-") as scratch, chdir(scratch):
        outcomes = fuzz(Plot(Path(scratch)), options)
    minutes, cpu = (time.monotonic() - start) / 60, sum(os.times()[:4]) / 60
    print(f"{outcomes.total():,} cases in {minutes:.1f} minutes, and {cpu:.1f} of CPU")
    for outcome, cases in outcomes.most_common():
        print(f"{cases:7,}  {outcome}")
    sys.exit(bool(outcomes.keys() - {RESULT, REFUSAL}))


if __name__ == "__main__":
    main()
