import json
import re
import subprocess
import sys

import pytest
import sacrebleu

import fstcomb


def data_of(report):
    return json.loads(re.search(r'json">(.*?)</script>', report.read_text("utf-8"), re.DOTALL)[1])


def test_scores_are_sacrebleus(run, demo, tmp_path):
    reference, report = demo[1], tmp_path / "r.html"
    output = run("combine", *demo, "--ref", reference, "--report", report).stdout
    scores = data_of(report)["overview"]["scores"]
    references = [reference.read_text("utf-8").splitlines()]
    outputs = [output, *(file.read_text("utf-8") for file in demo)]
    for row, text in zip([scores["combination"], *scores["systems"]], outputs, strict=True):
        metrics = (sacrebleu.corpus_bleu, sacrebleu.corpus_chrf, sacrebleu.corpus_ter)
        expected = [metric(text.splitlines(), references).score for metric in metrics]
        assert row["values"][:3] == pytest.approx(expected, abs=0.006)


def test_the_same_bytes_at_any_jobs_and_the_same_output_as_without(run, demo, tmp_path):
    files = [tmp_path / file.name for file in demo]
    for file, original in zip(files, demo, strict=True):
        file.write_bytes(original.read_bytes() * 9)
    plain = run("combine", *files).stdout
    for jobs in (1, 2):
        report = tmp_path / f"{jobs}.html"
        assert run("combine", *files, "--jobs", jobs, "--report", report).stdout == plain
    assert (tmp_path / "1.html").read_bytes() == report.read_bytes()
    assert not re.search(r"https?:|\b(src|href)=|url\(", report.read_text("utf-8"))


def test_of_a_crowd_the_busiest_workers_are_compared(run, tmp_path):
    rows = ["id\tworker\ttext"]
    for task in range(100):
        rows += [f"t{task}\t{name}\tthe same words here" for name in ("twin1", "twin2")]
        rows += [f"t{task}\tw{task}-{n}\tquite other things" for n in range(10)]
    table, report = tmp_path / "crowd.tsv", tmp_path / "r.html"
    table.write_text("\n".join(rows))
    run("combine", table, "--method", "vote", "--jobs", 1, "--report", report)
    overview = data_of(report)["overview"]
    assert (len(overview["systems"]), len(overview["compared"])) == (1002, 30)
    assert sum(system["weight"] for system in overview["systems"]) == pytest.approx(1, abs=1e-3)
    first, second = (overview["compared"].index(name) for name in ("twin1", "twin2"))
    assert overview["agreement"][first][second] == 100
    assert sorted(filter(None, overview["agreement"][first]))[-2:-1] < [30]


@pytest.mark.parametrize("name", ["missing/r.html", "."])
def test_an_unwritable_path_fails_before_the_work(run, demo, tmp_path, monkeypatch, name):
    monkeypatch.setattr("fstcomb.run.files.assembled", None)
    failed = run("combine", *demo, "--report", tmp_path / name, status=1)
    assert "cannot write" in failed.stderr
    assert not list(tmp_path.iterdir())


def test_the_report_overwrites_neither_a_system_nor_the_output(run, demo, tmp_path):
    system = tmp_path / "a.txt"
    system.write_text("precious\n")
    assert "overwrite" in run("combine", "--report", system, *demo, status=1).stderr
    assert system.read_text() == "precious\n"
    run("combine", *demo, "-o", tmp_path / "r.html", "--report", tmp_path / "r.html", status=2)
    run("combine", *demo, "--report", "-", status=2)


def test_nothing_is_imported_for_displays_that_are_not_used(demo):
    command = [sys.executable, "-v", "-m", "fstcomb", "combine", *demo]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = set(re.findall(r"import 'fstcomb\.([\w.]+)'", log))
    assert "wfst.lattice" in imported
    assert not imported & {"report", "wfst.drawing", "text.notebook"}


def reported(tmp_path, systems, **options):
    """Return the report's data, for one segment."""
    files = [tmp_path / f"{name}.txt" for name in systems]
    for file, text in zip(files, systems.values(), strict=True):
        file.write_text(text + "\n")
    fstcomb.combine_files(files, tmp_path / "out", report=tmp_path / "r.html", **options)
    return data_of(tmp_path / "r.html")


@pytest.mark.parametrize("splice", ["safe", "sentences", "free"])
def test_each_borrowing_is_in_its_writers_text_and_a_safe_splice_has_witnesses(
    run, shared, tmp_path, splice
):
    files = sorted((shared / "combination/wmt22-de-en/tune/systems").glob("*.txt"))
    lines = [file.read_text("utf-8").split("\n")[:60] for file in files]
    for number, own in enumerate(lines):
        (tmp_path / f"{number}.txt").write_text("\n".join(own) + "\n", "utf-8")
    inputs = sorted(tmp_path.glob("*.txt"))
    run("combine", *inputs, "--splice", splice, "--jobs", 1, "--report", tmp_path / "r.html")

    def letters(text):
        return re.sub(r"\W", "", text).casefold()

    within = []
    for at, segment in enumerate(data_of(tmp_path / "r.html")["segments"]):
        pieces, borrowings = [word[0] for word in segment["words"]], segment["borrowings"]
        ends = [*(start for start, *_ in borrowings[1:]), len(pieces)]
        assert (len(borrowings) > 1) == segment.get("isNew", False)
        for (start, writers, witnesses, opens), end in zip(borrowings, ends, strict=True):
            assert writers
            for first, last, systems in ((start, end, writers), (start - 1, start + 1, witnesses)):
                text = letters("".join(pieces[first:last]))
                assert all(text in letters(lines[system][at]) for system in systems)
            within += [witnesses] * bool(start and not opens)
    assert bool(within) == (splice != "sentences")
    assert all(within) or splice == "free"


def test_a_pair_that_nobody_wrote_has_no_witness(tmp_path):
    texts = ["red fox", "red owl", "red elk", "old hen", "big hen", "wet hen"]
    data = reported(tmp_path, dict(zip("abcdef", texts, strict=True)), method="vote")
    assert data["segments"][0]["borrowings"] == [[0, [0, 1, 2], [], 0], [1, [3, 4, 5], [], 0]]


def test_a_scorers_scores_of_the_output_and_the_hypotheses(tmp_path):
    def judge(source, candidates):
        return [text.count("pier") + 2 * text.count("shut") for text in candidates]

    systems = {"a": "The dock is old. It is shut.", "b": "The pier is old. It is closed."}
    (segment,) = reported(tmp_path, systems, scorer=judge)["segments"]
    assert segment["verdict"] == 3
    assert [verdict for *_, verdict in segment["hypotheses"]] == [2, 1]
    assert segment["borrowings"] == [[0, [1], [], 0], [5, [0], [0, 1], 1]]


def test_a_run_without_a_report_looks_for_no_splices(run, demo, monkeypatch):
    monkeypatch.setattr("fstcomb.combining.combiner.borrowings", None)
    assert run("combine", *demo, "--json", "--jobs", 1).stdout
