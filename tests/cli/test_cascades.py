"""Every documented cascade, composed and searched by OpenFst's own tools."""

import subprocess
from pathlib import Path

import pytest

from fstcomb import Translator, read_archive
from fstcomb.text.symbols import render

DEMO = Path(__file__).parents[2] / "data" / "demo"
FRENCH = ["Le chat noir dort.", "Le chien, à Lyon.", "Un chien noir dort.", "Le chat.", "noir"]
ENGLISH = ["The black cat sleeps.", "The dog, in Lyon.", "A black dog sleeps.", "The cat.", "black"]
INPUT = "Le chien noir dort, à Lyon.\n\nUn Zorglub dort.\n"


@pytest.fixture(autouse=True)
def in_a_folder(needs, tmp_path, monkeypatch):
    needs("fstcompose", "libfst-tools")
    monkeypatch.chdir(tmp_path)


def sh(command):
    return subprocess.run(
        ["bash", "-eo", "pipefail", "-c", command], check=True, capture_output=True, text=True
    ).stdout


def agreed_lines(run, builds, side, archives=()):
    """Build the operands, and return the lines on which OpenFst's tools and ours agree."""
    archives = list(archives)
    for command in builds:
        archives.append(f"{len(archives)}.far")
        run("build", *command.split(), "-o", archives[-1])
    run("compose", *archives, "-o", "all.far")
    sh("; ".join(f"farextract --filename_prefix={name}- {name}" for name in archives))
    lines = []
    for id, lattice in read_archive("all.far"):
        steps = "".join(f" | fstcompose - {name}-{id.key}" for name in archives[1:])
        printed = sh(f"cat {archives[0]}-{id.key}{steps} | fstshortestpath | fsttopsort | fstprint")
        rows = [line.split("\t") for line in printed.splitlines()]
        labels = [row[2 if side == "input" else 3] for row in rows if len(row) > 3]
        lines.append(render(label for label in labels if label != "<eps>"))
        assert lines[-1] == lattice.best(side).text
        cost = sum(float(row[-1]) for row in rows if len(row) in (2, 5))
        assert cost == pytest.approx(lattice.best().cost, abs=1e-3)
    assert lines
    return lines


@pytest.mark.parametrize(
    ("builders", "options", "form"),
    [
        ("network agreement", "", None),
        ("network seams constraints", "", None),
        ("network agreement", "", "exact"),
        ("network", "--preset jhu", "exact"),
        ("network", "--preset jhu", "backoff"),
        ("paraphrases agreement", "--method paraphrase", None),
        ("paraphrases", "", "exact"),
    ],
)
def test_the_cascades_that_combine(run, builders, options, form):
    for path in (DEMO / "systems").iterdir():
        Path(path.name).write_text("".join(path.read_text("utf-8").splitlines(True)[3:6]))
    Path("text").write_text("Let the dough rise.\nThe museum is in a warm place.\n")
    run("train", "lm", "text", "-o", "lm.arpa")
    systems = " ".join(sorted(map(str, Path().glob("*.txt"))))
    builds = [f"{name} {systems} {options} --jobs 1" for name in builders.split()]
    if form:
        builds += ["unk 0.far --lm lm.arpa", f"lm 0.far --lm lm.arpa --form {form}"]
    assert "dough" in agreed_lines(run, builds, "input")[2]


def translation(orders="", phrases="", lm=""):
    return [
        f"reordering model in {orders}",
        f"phrases model in {phrases}",
        "unk 1.far --lm model/lm",
        f"lm 1.far --lm model/lm {lm}",
        "spelling model 3.far",
    ]


def trained(**options):
    Path("in").write_text(INPUT, "utf-8")
    return Translator.train(FRENCH, ENGLISH, "model", **options)


@pytest.mark.parametrize("pruned", ["", "--pruned"])
@pytest.mark.parametrize("decoder", ["monotone", "phrase", "btg", "hiero", "layered"])
def test_the_last_layers_cascade_writes_what_translate_does(run, decoder, pruned):
    translator = trained(decoder=decoder)
    layer = f"--layer {len(translator.model.layers)}"
    lines = agreed_lines(run, translation(layer, f"{layer} {pruned}"), "output")
    assert lines == translator.translate("in")
    assert "Zorglub" in lines[2]
    assert lines[0].endswith("Lyon.")
    run("build", "lm", "1.far", "--lm", "model/lm", "--form", "backoff", "-o", "3.far")
    composed = run("compose", *(f"{n}.far" for n in range(5)), "--beam", 8).stdout_bytes
    assert run("best", "--side", "output", stdin=composed).stdout.splitlines() == lines


@pytest.mark.parametrize("layer", ["", "--layer 1", "--layer 2"])
def test_the_lower_layers_cascades(run, layer):
    trained(decoder="layered")
    assert "Zorglub" in agreed_lines(run, translation(layer, layer, "--form backoff"), "output")[2]


@pytest.mark.parametrize("decoder", ["phrase", "btg"])
def test_the_cascade_with_other_engines_orders(run, decoder):
    trained(decoder=decoder)
    Path("engine").write_text("The black dog sleeps, in Lyon.\n\nA Zorglub sleeps.\n")
    builds = translation("--layer 1 --trace engine", "--layer 1")
    assert "black dog" in agreed_lines(run, builds, "output")[0]


def test_a_decoders_lattices_are_rescored(run):
    trained(decoder="hiero").translate_file("in", "out", lattices="0.far")
    builds = ["unk 0.far --lm model/lm", "lm 0.far --lm model/lm"]
    assert "Zorglub" in agreed_lines(run, builds, "input", ["0.far"])[2]


def test_a_wrong_layer_is_named(run):
    trained(decoder="layered")
    error = run("build", "phrases", "model", "in", "--layer", 4, "-o", "x", status=2).stderr
    assert "1 (hiero), 2 (btg), 3 (monotone)" in error
    assert (
        "--layer" in run("build", "phrases", "model", "in", "--pruned", "-o", "x", status=2).stderr
    )


def test_an_archive_of_symbol_version_1_composes_with_todays(run):
    sample = Path(__file__).parents[1] / "samples" / "network-1.far"
    Path("old.far").write_bytes(sample.read_bytes())
    Path("text").write_text("The museum is showing drawings.\n")
    run("train", "lm", "text", "-o", "lm.arpa")
    builds = ["unk old.far --lm lm.arpa", "lm old.far --lm lm.arpa --weight 0"]
    assert (
        agreed_lines(run, builds, "input", ["old.far"]) == run("best", sample).stdout.splitlines()
    )
