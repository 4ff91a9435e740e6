import json

import pytest
from sacrebleu.metrics import BLEU, CHRF, TER

from fstcomb.wfst.archive import write_archive
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import from_table

TEXTS = {
    "ref": ["The cat sat on the mat.", "It rained all day in Paris."] * 10,
    "old": ["A cat sat on a mat.", ""] * 10,
    "new": ["the cat sat on the mat.", "In Paris it rained all day."] * 10,
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in TEXTS.items():
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))


def write_choices(count):
    def choice(*lines):
        arcs = []
        for cost, line in enumerate(lines):
            states = [0, *range(len(arcs) + 2, len(arcs) + len(line.split()) + 1), 1]
            arcs += [(*states[i : i + 2], w, w, cost) for i, w in enumerate(line.split())]
        return from_table(ArcTable.of(arcs, {1: 0}))

    lattices = map(choice, TEXTS["new"][:count], TEXTS["ref"])
    write_archive("x.far", lattices)


def test_json_has_sacrebleus_scores_and_signatures(run):
    report = json.loads(run("score", "old", "new", "--ref", "ref", "--json").stdout)
    old, new = report["systems"]
    for name, theirs in {"bleu": BLEU(), "chrf": CHRF(), "ter": TER()}.items():
        expected = [theirs.corpus_score(TEXTS[x], [TEXTS["ref"]]).score for x in ("old", "new")]
        assert [old[name]["score"], new[name]["score"]] == pytest.approx(expected)
        assert new[name]["difference"] == pytest.approx(expected[1] - expected[0])
        assert report["signatures"][name] == str(theirs.get_signature())
    assert new["chrf"]["low"] > 0
    assert "p_value" not in old["chrf"]


def test_the_table_marks_significant_differences(run):
    arguments = ["old", "new", "--ref", "ref", "--metric", "wer", "--lowercase"]
    assert run("score", *arguments).stdout.splitlines() == [
        "system     WER",
        "old      66.67",
        "new      41.67* p=0.001",
        "",
        "p is against old, by paired bootstrap (bs:1000|seed:12345); * marks p < 0.05.",
        "WER   nrefs:1|case:lc|tok:none",
    ]


def test_the_oracle_finds_the_reference_in_the_lattice(run):
    write_choices(20)
    report = json.loads(run("score", "new", "--ref", "ref", "--oracle", "x.far", "--json").stdout)
    scores = [report["oracles"][0][name]["score"] for name in ("bleu", "chrf", "ter", "wer")]
    assert scores == pytest.approx([100, 100, 0, 0])


def test_an_archive_of_other_segments_is_refused(run):
    write_choices(3)
    result = run("score", "new", "--ref", "ref", "--oracle", "x.far", status=1)
    assert "the 3 lattices of x.far do not match the 20 segments" in result.stderr


def test_references_are_required(run):
    assert "--ref" in run("score", "new", status=1).stderr


def test_workers_of_a_long_table_are_scored_on_their_own_segments(run, tmp_path):
    (tmp_path / "crowd.tsv").write_text("id\twho\ttext\nx\tw1\ta b\ny\tw1\tc c\ny\tw2\tc d\n")
    (tmp_path / "gold.tsv").write_text("id\twho\ttext\ny\tgold\tc d\nx\tgold\ta b\n")
    columns = ["--id-column", "id", "--system-column", "who", "--text-column", "text"]
    result = run("score", "crowd.tsv", "--ref", "gold.tsv", *columns, "--metric", "wer")
    assert [line.split() for line in result.stdout.splitlines()[:3]] == [
        ["system", "segments", "WER"],
        ["w1", "2", "25.00"],
        ["w2", "1", "0.00"],
    ]
