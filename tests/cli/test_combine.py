import json
import subprocess
import sys

import pytest


@pytest.fixture
def longer(demo, tmp_path):
    """The demo, twenty times over, so that there are several chunks of work."""
    folder = tmp_path / "systems"
    folder.mkdir()
    for path in demo:
        (folder / path.name).write_bytes(path.read_bytes() * 20)
    return folder


def test_the_result_goes_to_stdout_and_the_summary_to_stderr(run, demo):
    result = run("combine", *demo)
    assert result.stdout == (demo[0].parents[1] / "reference.txt").read_text("utf-8")
    assert "segments: 8   systems: 4   new outputs: 7" in result.stderr
    assert sum(float(line.split()[1]) for line in result.stderr.splitlines()[2:]) == pytest.approx(
        1, abs=0.01
    )


def test_the_output_depends_on_neither_jobs_nor_hash_seeds(longer):
    outputs = {
        subprocess.run(
            [sys.executable, "-m", "fstcomb", "combine", longer, "--json", "--jobs", jobs],
            env={"PYTHONHASHSEED": jobs},
            check=True,
            capture_output=True,
        ).stdout
        for jobs in ("1", "3")
    }
    assert [output.count(b"\n") for output in outputs] == [160]


def test_a_short_file_writes_nothing(run, longer, tmp_path):
    (longer / "short.txt").write_text("one line\n")
    result = run("combine", longer, "-o", tmp_path / "out.txt", status=1)
    assert "short.txt" in result.stderr
    assert "160 lines" in result.stderr
    assert list(tmp_path.iterdir()) == [longer]


def test_bad_usage_has_status_2(run, demo):
    assert "NAME=NUMBER" in run("combine", *demo, "--cost", "shift", status=2).stderr


def test_term_files_and_a_glossary(run, demo, tmp_path):
    (tmp_path / "require.txt").write_text("peasant\n\nunicorn\n")
    (tmp_path / "glossary.csv").write_text("Radwege;wheel ways\nTeig;batter\n")
    options = ["--require", tmp_path / "require.txt", "--glossary", tmp_path / "glossary.csv"]
    result = run(
        "combine", *demo, *options, "--source", demo[0].parents[1] / "source.txt", "--json"
    )
    records = list(map(json.loads, result.stdout.splitlines()))
    assert "the peasant said" in records[2]["text"]
    assert records[6]["text"].endswith("on new wheel ways.")
    assert records[5]["warnings"] == ["no system offers the glossary's term 'batter'"]
    assert "warning: no system offers the required term 'unicorn'" in result.stderr


def test_tune_with_a_language_model_that_moves_with_the_model(run, longer, demo, tmp_path):
    reference, before, after = tmp_path / "reference.txt", tmp_path / "before", tmp_path / "after"
    reference.write_bytes((demo[0].parents[1] / "reference.txt").read_bytes() * 20)
    before.mkdir()
    run("train", "lm", reference, "-o", before / "lm.arpa")
    printed = run(
        "tune", longer, "--ref", reference, "--lm", before / "lm.arpa", "-o", before / "model.json"
    ).stdout
    assert "combination     200.00" in printed
    assert "95% interval" in printed
    before.rename(after)
    assert run("combine", longer, "--model", after / "model.json").stdout == reference.read_text(
        "utf-8"
    )


def test_a_language_model_breaks_a_tie(run, tmp_path):
    for name, word in (("a", "tree"), ("b", "free")):
        (tmp_path / f"{name}.txt").write_text(f"the {word} stands here\n")
    for word in ("tree", "free"):
        (tmp_path / "text").write_text(f"the {word} stands\nthe {word} is here\n")
        run("train", "lm", tmp_path / "text", "-o", tmp_path / "lm.arpa")
        for method in (
            ["--method", "network"],
            ["--method", "vote"],
            ["--preset", "jhu"],
            ["--no-rerank"],
        ):
            result = run(
                "combine",
                tmp_path / "a.txt",
                tmp_path / "b.txt",
                "--lm",
                tmp_path / "lm.arpa",
                *method,
            )
            assert result.stdout == f"the {word} stands here\n"
