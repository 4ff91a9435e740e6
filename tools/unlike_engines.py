"""Chinese-English engines that differ as separate labs' would."""

import json
import random
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import regex
from processes import FSTCOMB
from public_data import DATA
from runs import JOBS

from fstcomb.align.words import align_words
from fstcomb.text.files import read_lines
from fstcomb.text.sentences import Sentences

FOLDER = DATA / "bitext-zh-en"
BEAM = 30


class Lab(NamedTuple):
    decoder: str
    reads_characters: bool
    alignment_rounds: tuple[int, int]
    """Of IBM Models 1 and 2."""
    lm_order: int


LABS = {
    "phrase": Lab("phrase", False, (5, 5), 4),
    "hiero": Lab("hiero", False, (2, 3), 5),
    "btg": Lab("btg", False, (8, 0), 3),
    "characters": Lab("phrase", True, (5, 5), 5),
}


def run(*command: object) -> None:
    subprocess.run([*FSTCOMB, *map(str, command), *JOBS], check=True)


def made(path: Path, *command: object) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        run(*command)
    return path


def written(path: Path, lines: Iterable[str]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(line + "\n" for line in lines), "utf-8")
    return path


def source_lines(lab: Lab, name: str) -> list[str]:
    unit = r"\p{Han}|[^\p{Han}\s]+" if lab.reads_characters else r"\S+"
    return [" ".join(regex.findall(unit, line)) for line in read_lines(FOLDER / name)]


def links(lab: Lab, *sides: list[str]) -> Iterable[str]:
    ids: dict[str, int] = {}
    numbered = (
        Sentences.of([[ids.setdefault(w, len(ids) + 1) for w in line.split()] for line in side])
        for side in sides
    )
    found = align_words(*numbered, *lab.alignment_rounds)
    return (" ".join(f"{i}-{j}" for i, j in each) for each in found)


def train(work: Path, name: str) -> None:
    """Each lab draws its own half of the bitext, which is also all that its language model sees."""
    lab, own = LABS[name], work / "data" / name
    pairs = zip(source_lines(lab, "train.zh.gz"), read_lines(FOLDER / "train.en.gz"), strict=True)
    source, target = map(list, zip(*random.Random(name).sample(list(pairs), 10_000), strict=True))
    bitext = written(own / "train.zh", source), written(own / "train.en", target)
    run("train", "lm", bitext[1], "--tokenized", "--order", lab.lm_order, "-o", own / "lm")
    alignment, folder = written(own / "links", links(lab, source, target)), own / "translator"
    options = "--decoder", lab.decoder, "--lm", own / "lm", "--alignment", alignment
    run("train", "translator", *bitext, *options, "-o", folder)
    settings = json.loads((folder / "translator.json").read_text("utf-8"))
    settings["layers"][-1]["beam"] = 100 if lab.decoder == "phrase" else BEAM
    written(folder / "translator.json", [json.dumps(settings)])
    dev = written(own / "dev.zh", source_lines(lab, "dev.zh"))
    run("train", "weights", folder, dev, FOLDER / "dev.ref0")
    folder.rename(work / name)


def trace(work: Path, name: str, part: str) -> Path:
    """Return a lab's trace of the dev or the test split."""
    if not (work / name).exists():
        train(work, name)
    lines = source_lines(LABS[name], f"{part}.zh")
    source, path = written(work / "data" / name / f"{part}.zh", lines), work / part / f"{name}.xml"
    options = "--write-trace", path, "-o", path.with_suffix(".txt")
    return made(path, "translate", work / name, source, *options)
