"""build, compose and best: against combine, and against OpenFst's own tools."""

import json
import subprocess
from pathlib import Path

import pytest

from fstcomb.wfst.archive import read_archive

SAMPLES = Path(__file__).parents[1] / "samples"
AWKWARD = [
    ["", "", ""],
    ["  same  line ", "  same  line ", "  same  line "],
    ["", "only <eps> [65] \\", ""],
    ["x <unk> a ||| ￭ y", "x <unk> b ||| ￭ y", "x <unk> a ||| ￭ z"],
    ["我今天去学校。", "我明天去学校。", "我今天去公园。"],
    ['"open one', '"open two', '"opened one'],
    ["one two", "three four", "five six"],
    [" ".join(f"w{at}" if at % 7 != n else "no" for at in range(260)) for n in range(3)],
]


@pytest.fixture
def archives(run, demo, tmp_path):
    paths = [tmp_path / f"{name}.far" for name in ("network", "agreement")]
    for path in paths:
        run("build", path.stem, *demo, "-o", path)
    return paths


def three_commands(run, folder, *arguments, operands=("network", "agreement")):
    for name in operands:
        run("build", name, *arguments, "-o", folder / f"{name}.far")
    composed = run("compose", *(folder / f"{name}.far" for name in operands)).stdout_bytes
    return run("best", stdin=composed).stdout


def sh(command, folder):
    return subprocess.run(
        command, shell=True, cwd=folder, check=True, capture_output=True, text=True
    ).stdout


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--method", "vote"],
        ["--method", "select"],
        ["--preset", "jhu"],
        ["--no-well-formed", "--aligner", "itg"],
    ],
)
def test_no_rerank_is_what_the_three_commands_give(run, tmp_path, options):
    files = [tmp_path / f"system{number}.txt" for number in range(3)]
    for file, lines in zip(files, zip(*AWKWARD, strict=True), strict=True):
        file.write_text("\n".join(lines) + "\n", "utf-8")
    output = run("combine", *files, *options, "--no-rerank").stdout
    assert three_commands(run, tmp_path, *files, *options) == output
    assert output.split("\n")[:3] == ["", "  same  line ", "only <eps> [65] \\"]


def test_so_it_is_on_real_systems_and_with_the_constraints_apart(run, shared, tmp_path):
    files = []
    for path in sorted((shared / "combination/wmt22-zh-en/tune/systems").glob("*.txt")):
        files.append(tmp_path / path.name)
        files[-1].write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:60]))
    output = run("combine", *files, "--no-rerank").stdout
    assert three_commands(run, tmp_path, *files) == output
    run("build", "agreement", *files, "--no-well-formed", "-o", tmp_path / "scores.far")
    run("build", "constraints", *files, "-o", tmp_path / "rules.far")
    composed = run(
        "compose", *(tmp_path / f"{name}.far" for name in ("network", "scores", "rules"))
    )
    assert run("best", stdin=composed.stdout_bytes).stdout == output


def test_openfsts_tools_find_the_same_best_path(run, needs, archives, tmp_path):
    needs("fstcompose", "libfst-tools")
    for archive in archives:
        sh(f"farextract --filename_prefix={archive.stem}- {archive.name}", tmp_path)
    run("compose", *archives, "-o", tmp_path / "composed.far")
    for id, lattice in read_archive(tmp_path / "composed.far"):
        key = id.key
        pipeline = (
            f"fstcompose network-{key} agreement-{key} | fstshortestpath | fsttopsort | fstprint"
        )
        rows = [line.split("\t") for line in sh(pipeline, tmp_path).splitlines()]
        assert [row[2] for row in rows if row[2:] and row[2] != "<eps>"] == list(
            lattice.best().symbols
        )
        cost = sum(float(row[-1]) for row in rows if len(row) in (2, 5))
        assert cost == pytest.approx(lattice.best().cost, abs=1e-3)


def test_att_text_compiles_back_to_the_same_lattice(run, needs, demo, archives, tmp_path):
    needs("fstcompile", "libfst-tools")
    run("build", "network", *demo, "--to", "att", "-o", tmp_path / "text")
    name = "text/000000003"
    sh(
        f"fstcompile --isymbols={name}.isyms --osymbols={name}.osyms "
        f"--keep_isymbols --keep_osymbols {name}.att 3.fst",
        tmp_path,
    )
    ours = [
        row.split("\t")[2:]
        for row in run("best", archives[0], "-n", 3).stdout.splitlines()
        if row[0] == "3"
    ]
    assert [
        row.split("\t")[2:] for row in run("best", tmp_path / "3.fst", "-n", 3).stdout.splitlines()
    ] == ours


@pytest.mark.parametrize(
    ("fst_type", "arc_type", "far_type"),
    [("vector", "standard", "sttable"), ("const", "log", "stlist")],
)
def test_fsts_from_openfsts_tools_are_accepted(run, needs, tmp_path, fst_type, arc_type, far_type):
    needs("fstcompile", "libfst-tools")
    sources = {
        "a": ("<eps> 0\nred 1\nblue 2\nsky 3\n", "0 1 red 1\n0 1 blue 2\n1 2 sky\n2\n"),
        "b": ("<eps> 0\nsky 1\nblue 7\nred 9\n", "0 0 red 5\n0 0 blue\n0 0 sky\n0\n"),
    }
    for name, (symbols, arcs) in sources.items():
        (tmp_path / f"{name}.syms").write_text(symbols)
        (tmp_path / f"{name}.txt").write_text(arcs)
        kind = f"--fst_type={fst_type} --arc_type={arc_type}"
        sh(
            f"fstcompile --acceptor --isymbols={name}.syms --keep_isymbols {kind} "
            f"{name}.txt {name}.fst",
            tmp_path,
        )
    sh(f"cp a.fst c.fst; farcreate --far_type={far_type} a.fst c.fst both.far", tmp_path)
    composed = run("compose", "-", tmp_path / "b.fst", stdin=(tmp_path / "both.far").read_bytes())
    assert run("best", stdin=composed.stdout_bytes).stdout == "blue sky\nblue sky\n"


def test_text_networks_are_read_back(run, demo, archives, tmp_path):
    run("build", "network", *demo, "-o", tmp_path / "demo.cn")
    again = ("build", "network", tmp_path / "demo.cn", "-o", tmp_path / "again.far")
    assert "have no effect" in run(*again, "--lowercase").stderr
    assert not run(*again).stderr
    composed = run("compose", tmp_path / "again.far", archives[1]).stdout_bytes
    assert run("best", stdin=composed).stdout == run("combine", *demo, "--no-rerank").stdout


def test_the_papers_figure_as_a_text_network(run, tmp_path):
    path = tmp_path / "figure.cn"
    path.write_text("this/10\nis/7 was/3\na/8 one/2\ndog/9 cat/1\n\n\nand/or/3 NULL/1\n#/2\n")
    assert (
        run("best", stdin=run("build", "network", path).stdout_bytes).stdout
        == "this is a dog\nand/or #\n"
    )
    path.write_text("this/10\nis was/3\n")
    assert "figure.cn, line 2: 'is'" in run("build", "network", path, status=1).stderr


def test_version_1_files_still_open(run):
    expected = (
        "The museum (closed on Mondays) is showing 140 drawings "
        "from private collections until March.\n"
    )
    assert run("best", SAMPLES / "network-1.far").stdout == expected
    assert (
        run("best", stdin=run("build", "network", SAMPLES / "network-1.cn").stdout_bytes).stdout
        == expected
    )


def test_ids_travel_through_an_archive(run, tmp_path):
    table = tmp_path / "samples.jsonl"
    table.write_text(
        "".join(
            json.dumps({"id": id, "samples": ["a b", "a b", "a c"]}) + "\n" for id in ("z/1", "a 2")
        )
    )
    assert three_commands(run, tmp_path, table) == "z/1\ta b\na 2\ta b\n"


def test_wrong_operands_are_named(run, demo, archives, tmp_path):
    network, output = archives[0], tmp_path / "out.far"
    for name, to in (("one.far", "far"), ("one.fst", "fst")):
        run("build", "network", *demo, "--segment", 2, "--to", to, "-o", tmp_path / name)
    (tmp_path / "short.far").write_bytes(network.read_bytes()[:3000])
    for operand, message in [
        (tmp_path / "one.fst", f"segment 1: {network} ∘ {tmp_path / 'one.fst'} is empty"),
        (tmp_path / "one.far", "do not hold the same segments"),
        (tmp_path / "short.far", "short.far is damaged or cut short"),
        (demo[0], "neither an OpenFst archive nor an FST"),
        (tmp_path / "none.far", "none.far: No such file"),
    ]:
        assert message in run("compose", network, operand, "-o", output, status=1).stderr
    assert not output.exists()


def test_one_segment_is_composed_with_operands_built_for_it_alone(run, demo, archives, tmp_path):
    expected = run("combine", *demo, "--no-rerank").stdout.splitlines()[5]
    for name in ("six.fst", "six.far"):
        run("build", "agreement", *demo, "--segment", 6, "-o", tmp_path / name)
        composed = run("compose", archives[0], tmp_path / name, "--segment", 6).stdout_bytes
        assert run("best", stdin=composed).stdout == expected + "\n"


def test_a_network_alone_gives_the_likeliest_words(run, tmp_path):
    said = [
        "one red cat sat down",
        "the red cat lay down",
        "the red cat sat up",
        "the old cat sat down",
    ]
    for number, line in enumerate(said):
        (tmp_path / f"{number}.txt").write_text(line + "\n")
    network = run("build", "network", tmp_path).stdout_bytes
    assert run("best", stdin=network).stdout == "the red cat sat down\n"
