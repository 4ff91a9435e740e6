import math
import subprocess
from pathlib import Path

import kenlm
import pytest

from fstcomb.formats.models.arpa import read_arpa
from fstcomb.wfst.archive import write_archive
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import from_table

TEXT = 'The cat sat.\n\nThe cat sits.\nA dog said "the cat sat."\n'


@pytest.fixture(autouse=True)
def files(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("train", "lm", "-", "--order", 3, "-o", "lm.arpa.gz", stdin=TEXT)
    bins = [["A", "The"], ["cat"], ["sits", "sat"], ["Zebra"]]
    arcs = [
        (place, place + 1, word, word.lower(), 0.1 * rank)
        for place, words in enumerate(bins)
        for rank, word in enumerate(words)
    ]
    write_archive("network.far", [from_table(ArcTable.of(arcs, {4: 0}))])
    run("build", "unk", "network.far", "--lm", "lm.arpa.gz", "-o", "unk.far")


def best(run, *options):
    run("build", "lm", "network.far", "--lm", "lm.arpa.gz", "-o", "lm.far", *options)
    composed = run("compose", "network.far", "unk.far", "lm.far").stdout_bytes
    _, _, cost, text = run("best", "-n", 1, stdin=composed).stdout.strip().split("\t")
    return text, float(cost)


def test_training_uses_the_lattices_keys_unless_told_otherwise(run):
    assert " ".join(read_arpa("lm.arpa.gz").vocabulary[3:]) == "the cat sat . sits a dog said “ ”"
    result = run("train", "lm", "-", "--tokenized", "-o", "own", stdin="<s> The <unk> cat. </s>")
    assert read_arpa("own").vocabulary[3:] == ["The", "cat."]
    assert "0.5, 1 and 1.5" in result.stderr


@pytest.mark.parametrize("options", [[], ["--beam", 5]])
def test_the_pipeline_adds_kenlms_weighted_score(run, options):
    Path("lm.arpa").write_text(run("train", "lm", "-", "--order", 3, stdin=TEXT).stdout, "utf-8")
    model = kenlm.Model("lm.arpa")
    own = {"A cat sits": 0, "A cat sat": 0.1, "The cat sits": 0.1, "The cat sat": 0.2}
    cost, text = min(
        (cost - 2 * math.log(10) * model.score(f"{text.lower()} zebra"), f"{text} Zebra")
        for text, cost in own.items()
    )
    assert best(run, "--weight", 2, *options) == (text, pytest.approx(cost, abs=1e-3))


def test_the_backoff_form_and_a_weight_of_zero(run):
    assert best(run, "--form", "backoff")[0].startswith("The cat")
    assert best(run, "--weight", 0) == ("A cat sits Zebra", 0)


def test_openfst_reads_the_exact_form_as_a_deterministic_acceptor(run, needs):
    needs("fstinfo", "libfst-tools")
    run("build", "lm", "network.far", "--lm", "lm.arpa.gz", "-o", "lm.fst")
    lines = subprocess.check_output(["fstinfo", "lm.fst"], text=True).splitlines()
    facts = dict(line.rsplit(maxsplit=1) for line in lines)
    assert (facts["acceptor"], facts["input deterministic"], facts["input epsilons"]) == (*"yyn",)


def test_mistakes_are_explained_and_write_nothing(run):
    assert "no text" in run("train", "lm", "-", "-o", "x", stdin="\n", status=1).stderr
    build = ["build", "lm", "network.far", "-o", "x", "--lm"]
    assert "cannot read absent" in run(*build, "absent", status=1).stderr
    assert "neither an ARPA" in run(*build, "network.far", status=1).stderr
    assert "--beam" in run(*build, "lm.arpa.gz", "--form", "backoff", "--beam", 1, status=2).stderr
    assert not Path("x").exists()
