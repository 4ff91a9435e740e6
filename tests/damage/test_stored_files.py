"""A stored file that is cut short or changed is refused by name, or resumed rightly."""

import json
import re
import struct
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
import pywrapfst

import fstcomb
from fstcomb import InputError, Lattice
from fstcomb.formats.checkpoint import Checkpoint, Run

SAMPLES = Path(__file__).parents[1] / "samples"
DEEP = "[" * 100_000 + "]" * 100_000
COMPACT = ("string", "weighted_string", "acceptor", "unweighted", "unweighted_acceptor")


def truncations(path):
    """Cut the file at every length, but for the one that only lacks the last line's end."""
    whole = Path(path).read_bytes()
    is_text = b"\0" not in whole
    for size in range(len(whole.rstrip(b"\n") if is_text else whole)):
        Path(path).write_bytes(whole[:size])
        yield size
    Path(path).write_bytes(whole)


def texts(path):
    return [lattice.best().text for _, lattice in fstcomb.read_archive(path)]


@pytest.mark.parametrize("kind", ["sttable", "stlist", "single"])
def test_every_truncation_of_an_archive_is_refused(kind):
    fst = Lattice.of("a cat").fst
    if kind == "single":
        fst.write("x")
    else:
        writer = pywrapfst.FarWriter.create("x", far_type=kind)
        writer["1"] = writer["2"] = fst
        del writer
    for _ in truncations("x"):
        with pytest.raises(InputError, match=r"^x is (damaged|empty|neither)"):
            next(fstcomb.read_archive("x"))
    assert set(texts("x")) == {"a cat"}


@pytest.mark.parametrize("arcs", ["identity", "to_log", "to_log64"])
@pytest.mark.parametrize("kind", ["vector", "const", *(f"compact_{name}" for name in COMPACT)])
def test_openfsts_kinds_open_whole_and_only_so(kind, arcs):
    fst = pywrapfst.arcmap(Lattice.of("a cat").fst, map_type=arcs)
    try:
        pywrapfst.convert(fst, kind).write("x")
    except pywrapfst.FstOpError:
        assert kind.startswith("compact") and arcs == "to_log64"  # noqa: PT018
        return
    assert texts("x") == ["a cat"]
    whole = Path("x").read_bytes()
    start = 4 + 4 + len(kind) + 4 + len(fst.arc_type()) + 16
    for damaged in (whole[:-1], whole[:start] + struct.pack("=q", 9) + whole[start + 8 :]):
        Path("x").write_bytes(damaged)
        with pytest.raises(InputError, match="x is damaged"):
            texts("x")


@pytest.mark.parametrize("kind", ["const", "compact_acceptor"])
def test_aligned_fsts_open(needs, kind):
    needs("fstconvert", "libfst-tools")
    Lattice.of("a cat").fst.write("x")
    subprocess.run(["fstconvert", f"--fst_type={kind}", "--fst_align", "x", "y"], check=True)
    assert texts("y") == ["a cat"]


def test_costs_that_overflow_and_endless_lists_are_refused(run):
    fst = Lattice.of("a cat").fst
    pywrapfst.arcmap(fst, map_type="times", weight=-3e38).write("huge")
    fst.write("small")
    fst.closure().write("cycle")
    assert "overflow" in run("best", "huge", status=1).stderr
    assert "at most 10,000" in run("best", "cycle", "-n", 10**11, status=1).stderr
    assert run("best", "small", "-n", 10**11).stdout == "1\t1\t0.0000\ta cat\n"


@pytest.mark.filterwarnings("ignore:m.json is not UTF-8")
def test_every_truncation_of_a_model_is_refused():
    Path("m.json").write_bytes((SAMPLES / "jhu-1.json").read_bytes())
    for _ in truncations("m.json"):
        with pytest.raises(InputError, match=r"^m\.json"):
            fstcomb.Model.load("m.json")


@pytest.mark.parametrize("translator", ["model", "trees"])
def test_every_truncation_of_a_translators_files_is_refused(translator):
    for path in Path(translator).rglob("*"):
        # Only `analyze` reads the parsers' figures.
        for _ in truncations(path) if path.is_file() and path.name != "parsers.json" else ():
            with pytest.raises(InputError, match=re.escape(path.name)):
                fstcomb.Translator.load(translator)


@pytest.mark.parametrize("name", sorted((SAMPLES.parent / "translation").glob("tree*/*/*.npy")))
@pytest.mark.parametrize("change", ["huge", "halved", "floats"])
def test_a_translators_damaged_array_is_named(run, name, change):
    path = Path("trees/rules", name.name)
    array = np.load(path)
    if change == "huge":
        array.flat[-1] = {"scores": np.nan, "links": -1, "word_links": -1}.get(path.stem, 10**9)
    elif change == "floats" or path.stem == "word_links":
        array = array.astype(np.float64)
    else:
        array = array[: len(array) // 2]
    np.save(path, array)
    message = run("translate", "trees", "fr.txt", "-j1", status=1).stderr
    assert "is damaged" in message
    assert path.name in message


def test_unsorted_rules_are_refused(run):
    sources = np.load("model/rules/sources.npy")
    np.save("model/rules/sources.npy", np.where(sources < 0, sources, 1 - sources))
    assert "sources.npy is damaged" in run("translate", "model", "fr.txt", status=1).stderr


@pytest.mark.parametrize(
    ("path", "command"),
    [
        ("m.json", "combine a.txt b.txt --model m.json"),
        ("m.json", "translate model a.txt --trace b.txt --model m.json"),
        ("model/translator.json", "translate model a.txt"),
        ("model/words.json", "translate model a.txt"),
        ("model/rules/names.json", "translate model a.txt"),
        ("out.resume", "combine a.txt b.txt -o out --resume"),
    ],
)
def test_deeply_nested_json_is_refused(run, path, command):
    Path(path).write_text(DEEP + "\n")
    assert f"error: {path} is" in run(*command.split(), "-j1", status=1).stderr


def resumed():
    with warnings.catch_warnings(action="ignore"):
        systems, options = ["a.txt", "b.txt", "c.txt"], {"nbest": 2, "report": "page.html"}
        fstcomb.combine_files(systems, "out", to="jsonl", resume=True, **options)
    return [json.loads(line)["text"] for line in Path("out").read_text().splitlines()]


def test_every_truncation_of_a_checkpoint_is_refused_or_resumed():
    Path("out.resume").unlink()
    run = Run("combine", {"-n": 2}, {"a.txt": "digest"})
    writer = Checkpoint("out", lambda: run)
    for value in ("one", "zwölf", "three"):
        writer.add(value)
        writer._write_batch()
    writer.keep()
    whole = Path("out.resume").read_bytes()
    for size in range(len(whole) + 1):
        Path("out.resume").write_bytes(whole[:size])
        reader = Checkpoint("out", lambda: run)
        lines = whole[:size].count(b"\n")
        assert reader.is_ours() == bool(lines)
        if lines:
            reader.check()
            assert list(reader.recalled(str)) == ["one", "zwölf", "three"][: lines - 1]
            reader.add("next")
            reader.keep()
            added = Path("out.resume").read_bytes().splitlines()[lines:]
            assert list(map(json.loads, added)) == [[lines - 1, ["next"]]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"text":"the cat sat"', '"text":7'),
        ('"id":"1"', '"id":"9"'),
        ('"systems":["', '"systems":["z'),
        ('"words":', '"verbs":'),
        ("[0,[[", "[0,[7,["),
        ("[0,[[", f"[0,[{DEEP},["),
        ('"share":0.3361}', "}"),
    ],
    ids=range(7),
)
def test_a_misshapen_batch_is_done_again(capsys, old, new):
    stored = Path("out.resume").read_text()
    assert old in stored
    Path("out.resume").write_text(stored.replace(old, new, 1))
    assert resumed() == ["the cat sat", "it rains today"]
    assert "resuming after 0" in capsys.readouterr().err


def test_a_misshapen_header_is_refused():
    Path("out.resume").write_text('{"format": "fstcomb checkpoint", "version": 1, "options": 3}\n')
    with pytest.raises(InputError, match=r"out\.resume is damaged"):
        resumed()


def test_a_symbol_table_with_a_repeated_label_is_refused():
    fstcomb.write_archive("one.fst", {"": Lattice.of("a cat")})
    whole, label = Path("one.fst").read_bytes(), struct.Struct("=q").pack
    Path("one.fst").write_bytes(whole.replace(b"cat" + label(2), b"cat" + label(1)))
    with pytest.raises(InputError, match="damaged"):
        texts("one.fst")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("names.json", "parser1", "parser2"),
        ("names.json", '"NN"', '"\\ud800"'),
        ("parsers.json", "[[0]]", "[[0], [0]]"),
    ],
)
def test_a_tree_translators_edited_names_are_refused(run, name, old, new):
    path = Path("trees/rules", name)
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert "is damaged" in run("analyze", "trees", "fr.txt", status=1).stderr


@pytest.mark.parametrize("score", [-1e13, 1e16])
def test_absurd_scores_do_not_stop_re_decoding(run, score):
    np.save("model/rules/scores.npy", np.full_like(np.load("model/rules/scores.npy"), score))
    assert run("translate", "model", "fr.txt", "--trace", "fr.txt", "-j1").stdout


def test_an_invisible_term_is_no_term():
    with pytest.raises(InputError, match="not a term"):
        fstcomb.combine([["a"], ["b"]], require="\ufeff")
