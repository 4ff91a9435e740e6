"""A short, seeded run of tools/fuzz.py."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

from fstcomb.formats.catalogue import FORMATS

TOOLS = Path(__file__).parents[2] / "tools"


def test_every_format_has_a_seed():
    seeds = tomllib.loads((TOOLS / "fuzzing" / "seeds.toml").read_text("utf-8"))["systems"]
    assert {seed["format"] for seed in seeds.values()} == set(FORMATS)


def test_each_damaged_seed_gives_a_result_or_our_error():
    command = [sys.executable, TOOLS / "fuzz.py", "--rounds", "2"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    counts = {kind: int(n) for n, kind in re.findall(r"(\d+)  (result|refusal)", run.stdout)}
    assert counts["result"] > len(FORMATS)
    assert counts["refusal"] > len(FORMATS)
