"""Check `train lm` against lmplz, and `--lm` against the binaries that build_binary makes.

Usage: python tools/check_kenlm.py KENLM_BIN
KENLM_BIN is the folder with both programs, which CMake builds from KenLM's source.
"""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

import kenlm
import numpy as np
from public_data import DATA

from fstcomb.formats.models.arpa import BEGIN, read_arpa
from fstcomb.lm.automata import rescored
from fstcomb.lm.model import LanguageModel
from fstcomb.text.files import read_lines
from fstcomb.text.tokens import tokenize
from fstcomb.wfst.arcs import chain
from fstcomb.wfst.lattice import from_table

TOLERANCE = 1e-4
CASES = [  # Text, lines, order.
    ("bitext-fr-en/train.en", None, 5),
    ("bitext-news/train.de", None, 5),
    ("bitext-news/train.en", None, 3),
    ("bitext-news/train.en", 300, 5),
    ("bitext-news/train.en", 5, 5),
]


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def weights(path: Path) -> dict[tuple[str, ...], tuple[float, float]]:
    """Leave out the probability of <s>, which is never used: lmplz writes 0, and we -99."""
    vocabulary, sections = read_arpa(path)
    return {
        (key := tuple(vocabulary[word] for word in words)): (score * (key != (BEGIN,)), backoff)
        for section in sections
        for words, score, backoff in zip(*(field.tolist() for field in section), strict=True)
    }


def estimate_error(programs: Path, folder: Path, text: Path, order: int) -> float:
    ours, theirs = folder / "ours.arpa", folder / "theirs.arpa"
    train = [sys.executable, "-m", "fstcomb", "train", "lm"]
    run(*train, text, "--tokenized", "--order", order, "-o", ours)
    options = ["-o", order, "-S", "200M", "-T", folder, "--discount_fallback"]
    run(programs / "lmplz", *options, "--text", text, "--arpa", theirs)
    found, expected = weights(ours), weights(theirs)
    if found.keys() != expected.keys():
        return math.inf
    return float(np.abs(np.array([found[key] for key in expected]) - [*expected.values()]).max())


def binary_error(programs: Path, arpa: Path, binary: Path, options: list[str]) -> float:
    """Return the largest difference for each word, over sentences that the model has not seen."""
    run(programs / "build_binary", "-s", *options, arpa, binary)
    authority, models = kenlm.Model(str(binary)), [LanguageModel.load(binary)]
    models += [LanguageModel.load(arpa)] * ("-q" not in options)
    errors = []
    for line in list(read_lines(DATA / "bitext-fr-en" / "hand.en"))[:200]:
        words = [models[0].spelling(key) for key in tokenize(line).keys]
        expected = authority.score(" ".join(words))
        for model in models:
            found = rescored(from_table(chain(words)), model).best().cost / -math.log(10)
            errors.append(abs(found - expected) / (len(words) + 1))
    return max(errors)


def main(programs: Path, folder: Path) -> bool:
    errors = {}
    for name, count, order in CASES:
        lines = [line for line in read_lines(DATA / name) if line.strip()][:count]
        (folder / "text").write_text("".join(f"{line}\n" for line in lines), "utf-8")
        case = f"lmplz -o {order} on {len(lines):,} lines of {name}"
        errors[case] = estimate_error(programs, folder, folder / "text", order)
    for arpa in sorted(DATA.glob("formats/arpa/*.arpa")):
        for number, options in enumerate([["probing"], ["trie"], ["-q", "8", "trie"]]):
            binary = folder / f"{arpa.stem}.{number}"
            case = f"build_binary {' '.join(options)} {arpa.name}"
            errors[case] = binary_error(programs, arpa, binary, options)
    for case, error in errors.items():
        print(f"{error:.1e}  {'ok  ' if error <= TOLERANCE else 'FAIL'}  {case}")
    return all(error <= TOLERANCE for error in errors.values())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(sys.argv[1]), Path(scratch)))
