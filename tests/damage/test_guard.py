"""No output costs an input."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fstcomb

SYSTEMS = ("a.txt", "b.txt", "c.txt")


@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("tune a.txt b.txt --ref c.txt -j1 -o", "c.txt"),
        ("combine a.txt b.txt c.txt -j1 -o", "a.txt"),
        ("build network a.txt b.txt c.txt -j1 -o", "c.txt"),
        ("train lm a.txt -o", "a.txt"),
        ("train alignment a.txt b.txt -o", "b.txt"),
        ("translate model fr.txt -j1 -o", "fr.txt"),
        ("translate model fr.txt -j1 --lattices", "model/words.json"),
        ("translate model fr.txt -j1 -o", "model/rules/rules.npy"),
        ("translate model fr.txt -j1 -o", "model/rules/names.json"),
        ("best x.far -o", "x.far"),
    ],
)
def test_an_input_that_is_written_over_is_kept(run, command, victim):
    fstcomb.write_archive("x.far", [fstcomb.Lattice.of("a cat")])
    before = Path(victim).read_bytes()
    assert f"kept as {Path(victim).name}~" in run(*command.split(), victim).stderr
    assert Path(f"{victim}~").read_bytes() == before != Path(victim).read_bytes()


def test_a_backup_never_replaces_another(run):
    Path("a.txt~").write_text("my editor's")
    Path("link").symlink_to("a.txt")
    before = Path("a.txt").read_text()
    with pytest.warns(fstcomb.InputWarning, match=r"a\.txt\.~2~"):
        fstcomb.combine_files(SYSTEMS, "link")
    assert [Path(name).read_text() for name in ("a.txt~", "a.txt.~2~")] == ["my editor's", before]


def test_a_redirected_input_is_kept():
    before, command = Path("a.txt").read_text(), "-m fstcomb train lm - -o a.txt"
    with Path("a.txt").open() as stream:
        subprocess.run([sys.executable, *command.split()], stdin=stream, check=True)
    assert Path("a.txt~").read_text() == before


def test_an_earlier_runs_input_is_replaced_without_a_backup(run):
    run("combine", *SYSTEMS, "-j1")
    run("combine", "a.txt", "b.txt", "-j1", "-o", "c.txt")
    assert not list(Path().glob("*~"))


def test_a_folder_of_systems_leaves_the_runs_outputs_out(run):
    Path("all").mkdir()
    for name in SYSTEMS:
        shutil.copy(name, "all")
    for _ in range(2):
        command = ("combine", "all", "-j1", "-o", "all/best.txt", "--report", "all/page.html")
        assert "systems: 3" in run(*command).stderr
    assert not list(Path("all").glob("best.txt*~"))
    Path("all/best.txt").unlink()
    Path("all/page.html").unlink()
    assert "systems: 2" in run("combine", "all", "-j1", "-o", "all/c.txt").stderr
    assert Path("all/c.txt~").read_text() == Path("c.txt").read_text()


def test_a_folder_of_systems_leaves_redirected_output_out():
    Path("all").mkdir()
    for name in SYSTEMS:
        shutil.copy(name, "all")
    with Path("all/best.txt").open("w") as output:
        command = [sys.executable, "-m", "fstcomb", "combine", "all", "-j1"]
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True)
    assert "systems: 3" in done.stderr


def test_training_again_keeps_the_users_files_among_the_rules(run):
    source = shutil.copy("a.txt", "model/rules/bitext.txt")
    run("train", "translator", source, "b.txt", "-j1", "-o", "model")
    assert Path(source).read_text() == Path("a.txt").read_text()


def test_archives_with_other_ids_are_not_composed(run):
    for name, ids in {"x.far": "uv", "y.far": "vu"}.items():
        fstcomb.write_archive(name, {id: fstcomb.Lattice.of("cat") for id in ids})
    assert "not hold the same segments" in run("compose", "x.far", "y.far", status=1).stderr


def test_a_long_id_is_cut_short_in_a_files_name(run):
    fstcomb.write_archive("x.far", {"я" * 60: fstcomb.Lattice.of("cat")})
    run("compose", "x.far", "x.far", "--to", "att", "-o", "text")
    assert len(list(Path("text").glob("000000001_*"))) == 3


def test_more_candidates_than_a_machine_can_count(run):
    huge, many = (run("combine", *SYSTEMS, "-j1", "-n", n).stdout for n in (2**63, 10**6))
    assert huge == many


def test_the_best_paths_table_keeps_text_in_its_cell(run):
    lattice = fstcomb.build.network(["=1\tb\rc"] * 2)
    fstcomb.write_archive("x.far", {"k": lattice})
    result = run("best", "x.far")
    assert result.stdout == "k\t=1 b c\n"
    assert "as a formula" in result.stderr


def test_ids_stay_in_their_cell(run):
    fstcomb.write_archive("x.far", {"a\tb\nc\rd": fstcomb.Lattice.of("cat")})
    assert run("best", "x.far").stdout == "a b c d\tcat\n"


@pytest.mark.parametrize(("cell", "warns"), [("=1+1", True), ("@x", True), ("-5", False)])
def test_a_formula_in_tsv_points_to_csv(run, cell, warns):
    Path("x.jsonl").write_text(f'{{"id": "k", "samples": ["{cell}", "{cell}"]}}\n')
    result = run("combine", "x.jsonl", "-j1", "--to", "tsv")
    assert result.stdout == f"k\t{cell}\n"
    assert ("--to csv" in result.stderr) == warns
