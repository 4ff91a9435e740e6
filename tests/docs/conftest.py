"""A folder with every file that the manual's examples name. All of them are made up."""

import json
import shutil
import subprocess
import sys
from html import escape
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
DEMO = ROOT / "data" / "demo"
REFERENCE, SOURCE = (
    (DEMO / name).read_text("utf-8").splitlines() for name in ("reference.txt", "source.txt")
)
SYSTEMS = [path.read_text("utf-8").splitlines() for path in sorted(DEMO.glob("systems/*.txt"))]


def ctm(lines):
    words = " ".join(lines).split()
    return [f"talk A {at * 60 / len(words):.2f} 0.3 {word} 0.9" for at, word in enumerate(words)]


def recognisers():
    """Three engines' files for two recordings, each cut in its own way."""
    files = {}
    for name, part in (("monday", slice(0, 3)), ("tuesday", slice(3, 6))):
        first, second, third = (lines[part] for lines in SYSTEMS[:3])
        segments = [
            {"start": 5 * n, "end": 5 * n + 4, "text": line, "speaker": "AB"[n % 2]}
            for n, line in enumerate(first)
        ]
        files[f"whisperx/{name}.json"] = [json.dumps({"segments": segments})]
        files[f"captions/{name}.srt"] = ["1", "00:00:00,000 --> 00:00:14,000", *second]
        files[f"wav2vec/{name}.txt"] = third
        files[f"truth/{name}.txt"] = REFERENCE[part]
    return files


def flat_tree(line):
    words = line.replace("(", "-LRB- ").replace(")", " -RRB-").split()
    return "(S " + " ".join(f"(NN {word})" for word in words) + ")"


def wmt_xml():
    def version(tag, lines, attributes=""):
        segments = "".join(f'<seg id="{n}">{escape(line)}</seg>' for n, line in enumerate(lines, 1))
        return f"<{tag}{attributes}><p>{segments}</p></{tag}>"

    hypotheses = (version("hyp", lines, f' system="s{n}"') for n, lines in enumerate(SYSTEMS))
    return ['<dataset id="d"><doc id="1">', version("src", SOURCE), *hypotheses, "</doc></dataset>"]


def texts():
    answers = [
        (f"rec{n}", f"worker{w}", line)
        for w, own in enumerate(SYSTEMS)
        for n, line in enumerate(own)
    ]
    files = {
        "results.csv": ["deepl,google", *('"a cat, sat","the cat, sat"' for _ in range(3))],
        "crowd.tsv": ["id\tsystem\ttext", *map("\t".join, answers)],
        "answers.tsv": [f"{id}\t{text}\t{worker}" for id, worker, text in answers],
        "truth.tsv": [f"rec{n}\t{line}" for n, line in enumerate(REFERENCE)],
        "ref.stm": [f"talk A ann 0 61 {' '.join(REFERENCE)}"],
        "wmttest2022.all.xml": wmt_xml(),
        "samples.jsonl": [json.dumps({"samples": own}) for own in zip(*SYSTEMS, strict=True)],
        "berkeley.ptb": list(map(flat_tree, REFERENCE)),
        "brands.txt": ["Basel"],
        "banned.txt": ["town"],
        "glossary.tsv": ["Teig\tdough"],
    }
    files |= recognisers()
    for names in ("a.txt b.txt c.txt", "deepl.txt google.txt llm.txt"):
        files |= dict(zip(names.split(), SYSTEMS, strict=False))
    files |= dict(zip(("a.ctm", "b.ctm", "c.ctm"), map(ctm, SYSTEMS), strict=False))
    for folder in ("systems", "outputs", "tune/systems", "test/systems"):
        files |= {f"{folder}/system{n}.txt": lines for n, lines in enumerate(SYSTEMS)}
    english = "ref.txt reference.txt tune/ref.A.txt tune/ref.B.txt news.txt train.en dev.en"
    files |= dict.fromkeys(english.split(), REFERENCE) | {"combined.txt": SYSTEMS[0]}
    foreign = (
        f"{part}.{code}" for part in ("train", "dev", "input") for code in ("de", "fr", "zh")
    )
    return files | dict.fromkeys(["source.txt", *foreign], SOURCE)


@pytest.fixture(scope="session")
def example_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(DEMO, folder / "data" / "demo")
    for name, lines in texts().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("".join(line + "\n" for line in lines), "utf-8")
    for name, text in {"deepl": "Säen", "google": "Säen", "llm": "Aussäen", "en": "Sow"}.items():
        (folder / f"{name}.po").write_text(f'msgid "Sow"\nmsgstr "{text}"\n', "utf-8")
        (folder / f"{name}.json").write_text(f'{{"bed": {{"sow": "{text}"}}}}', "utf-8")
    (folder / "bin").mkdir()
    (folder / "bin" / "fstcomb").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m fstcomb "$@"\n')
    (folder / "bin" / "fstcomb").chmod(0o755)
    train = ("bin/fstcomb", "train", "lm", "news.txt", "-o", "news.arpa.gz")
    subprocess.run(train, cwd=folder, check=True, capture_output=True)
    return folder
