"""The valid files from which the fuzzer starts, and the commands that read them."""

import bz2
import csv
import gzip
import io
import lzma
import shutil
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fstcomb.formats.catalogue import FORMATS
from fstcomb.formats.writing import OUTPUT_FORMATS

TESTS = Path(__file__).resolve().parents[2] / "tests"
LISTED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_PACKERS = {".gz": partial(gzip.compress, mtime=0), ".bz2": bz2.compress, ".xz": lzma.compress}
_FST_KINDS = ("vector", "const", "compact_acceptor", "compact_string")


class Seed(NamedTuple):
    file: str
    commands: list[str]
    """The first must succeed while the file is intact."""


def unseeded_formats() -> set[str]:
    return FORMATS.keys() - {entry["format"] for entry in LISTED["systems"].values()}


def plant(folder: Path, run: Callable[[str], None]) -> list[Seed]:
    """Write the seeds into the working folder, and a copy of each under ``intact``."""
    for source in ("samples", "samples/checkpoint-v1", "translation"):
        for entry in (TESTS / source).glob("*"):
            if entry.is_dir() and "translator-v" in entry.name:
                shutil.copytree(entry, folder / entry.name)
            elif entry.is_file() and entry.suffix != ".py":
                shutil.copy(entry, folder)
    shutil.copytree(folder / "translator-v1", folder / "model")
    for name, text in LISTED["beside"].items():
        (folder / name).write_bytes(text.encode())
    for name, entry in (LISTED["systems"] | LISTED["others"]).items():
        if "text" in entry:
            (folder / name).write_bytes(_content(name, entry["text"]))
    _write_fsts(folder)
    for entry in LISTED["others"].values():
        for command in entry.get("made", ()):
            run(command)
    seeds = list(_seeds(folder))
    (folder / "intact").mkdir()
    for seed in seeds:
        if "/" not in seed.file:
            shutil.copy(folder / seed.file, folder / "intact")
    return seeds


def _seeds(folder: Path) -> Iterator[Seed]:
    for name, entry in LISTED["systems"].items():
        pair, named = f"{name} intact/{name}", f"--format {entry['format']}"
        written = [f"combine {pair} --to {to} -o out.x" for to in OUTPUT_FORMATS]
        usual = [f"combine {pair} {named}", f"combine {name}", f"combine {pair} --method vote"]
        usual += [f"combine {pair} --report page.html", f"score intact/{name} --ref {name}"]
        usual += [f"combine intact/{name} --source {name}"]
        yield Seed(name, usual * 6 + written)
    for pattern, entry in LISTED["others"].items():
        files = [
            path.relative_to(folder) for path in sorted(folder.glob(pattern)) if path.is_file()
        ]
        if not files:
            raise FileNotFoundError(f"no seed is called {pattern}")
        for file in sorted(files):
            commands = (each.replace("{}", "{0}") for each in entry["commands"])
            yield Seed(str(file), [each.format(file, folder=file.parts[0]) for each in commands])


def _content(name: str, text: str) -> bytes:
    if not name.endswith(".xlsx"):
        return _PACKERS.get(Path(name).suffix, bytes)(text.encode())
    import openpyxl

    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(text.splitlines()):
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def _write_fsts(folder: Path) -> None:
    """Write OpenFst's other kinds of FST and of archive, by its own writers."""
    import pynini
    import pywrapfst

    from fstcomb import Lattice

    words = Lattice.of("the cat sat").fst
    for kind in _FST_KINDS:
        pywrapfst.convert(words, kind).write(str(folder / f"{kind}.fst"))
    pywrapfst.arcmap(words, map_type="to_log64").write(str(folder / "log64.fst"))
    words.copy().set_input_symbols(None).set_output_symbols(None).write(str(folder / "bare.fst"))
    pynini.union("the", " ", "cat", "sat").closure().optimize().write(str(folder / "bytes.fst"))
    writer = pywrapfst.FarWriter.create(str(folder / "list.far"), far_type="stlist")
    for key in "ab":
        writer[key] = words
