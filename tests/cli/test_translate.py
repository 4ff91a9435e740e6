import json
import shutil
from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner

from fstcomb.cli import main
from fstcomb.formats.models.scfg import read_rules

SAMPLE = Path(__file__).parent.parent / "translation" / "translator-v1"
NOUNS = {"chat": "cat", "chien": "dog", "loup": "wolf", "cheval": "horse"}
COLOURS = {"noir": "black", "blanc": "white", "gris": "grey"}
VERBS = {"dort": "sleeps", "mange": "eats", "court": "runs"}
UNSEEN = "Le loup gris dort, à Paris.\n"
TRANSLATED = "The grey wolf sleeps, in Paris.\n"


@pytest.fixture(scope="module")
def bitext(tmp_path_factory):
    """Made-up French and English, in which no wolf is grey."""
    pairs = [(f"Le {n} {v}.", f"The {NOUNS[n]} {VERBS[v]}.") for n, v in product(NOUNS, VERBS)]
    pairs += [*NOUNS.items(), *COLOURS.items(), *VERBS.items()]
    for n, c, v in product(NOUNS, COLOURS, VERBS):
        if (n, c) != ("loup", "gris"):
            upper, lower = f"Le {n} {c} {v}", f"The {COLOURS[c]} {NOUNS[n]} {VERBS[v]}"
            pairs += [(f"{upper}.", f"{lower}."), (f"{upper}, à Paris.", f"{lower}, in Paris.")]
    folder = tmp_path_factory.mktemp("bitext")
    for name, lines in zip(("fr", "en"), zip(*pairs, strict=True), strict=True):
        (folder / name).write_text("\n".join(lines) + "\n", "utf-8")
    return folder / "fr", folder / "en"


@pytest.fixture(scope="module")
def trained(bitext, tmp_path_factory):
    folder = tmp_path_factory.mktemp("translator")
    words = ["train", "translator", *map(str, bitext), "-o", str(folder)]
    assert CliRunner().invoke(main, words).exit_code == 0
    return folder


def edit(folder, **fields):
    settings = json.loads((folder / "translator.json").read_text("utf-8"))
    settings["layers"][-1].update(fields)
    (folder / "translator.json").write_text(json.dumps(settings), "utf-8")


@pytest.mark.parametrize("decoder", ["monotone", "phrase", "btg", "hiero", "layered"])
def test_only_the_monotone_decoder_cannot_swap(run, bitext, tmp_path, decoder):
    run("train", "translator", *bitext, "-o", tmp_path, "--decoder", decoder)
    output = run("translate", tmp_path, "-", stdin=UNSEEN).stdout
    assert (output == TRANSLATED) == (decoder != "monotone")


def test_every_line_gets_a_line_at_any_number_of_jobs(run, trained):
    text = f"\nLe Zorglub dort.\n{'le chat dort ' * 70}\n" + UNSEEN * 70
    output = run("translate", trained, "-", "--jobs", 1, stdin=text).stdout
    assert output.splitlines()[:2] == ["", "The Zorglub sleeps."]
    assert output.count("\n") == 73
    assert run("translate", trained, "-", "--jobs", 2, stdin=text).stdout == output


def test_nbest_features_add_up_to_the_score(run, trained):
    lines = run("translate", trained, "-", "-n", 5, stdin=UNSEEN + "|||\n").stdout.splitlines()
    rows = [line.split(" ||| ") for line in lines]
    assert {len(row) for row in rows} == {4}
    assert len({text for number, text, _, _ in rows if number == "0"}) == 5
    weights = json.loads((trained / "translator.json").read_text("utf-8"))["layers"][0]["weights"]
    for _, _, features, score in rows:
        fields = features.split()
        terms = (weights[n[:-1]] * float(v) for n, v in zip(fields[::2], fields[1::2], strict=True))
        assert sum(terms) == pytest.approx(float(score), abs=1e-2)


def test_tuning_mends_bad_weights(run, trained, tmp_path):
    folder = shutil.copytree(trained, tmp_path / "copy")
    edit(folder, weights={"distortion": 2})
    assert run("translate", folder, "-", stdin=UNSEEN).stdout != TRANSLATED
    (tmp_path / "src").write_text(UNSEEN, "utf-8")
    (tmp_path / "ref").write_text(TRANSLATED, "utf-8")
    run("train", "weights", folder, tmp_path / "src", tmp_path / "ref")
    assert run("translate", folder, tmp_path / "src").stdout == TRANSLATED


def test_layers_are_tuned_in_turn_with_trees_from_a_file(run, bitext, tmp_path):
    src, ref, trees = (tmp_path / name for name in ("src", "ref", "trees"))
    src.write_text("Le loup gris dort.\n")
    ref.write_text("The grey wolf sleeps.\n")
    trees.write_text("(S (NP (DT Le) (NN loup) (JJ gris)) (VP (VBZ dort)) (. .))\n")
    options = ["--layers", "btg:chunk,monotone", "--parser", f"trees:{trees}", "--dev", src, ref]
    log = run("train", "translator", *bitext, "-o", tmp_path / "m", *options).stderr
    assert log.index("layer 1, btg, round 1") < log.index("layer 2, monotone, round 1")
    assert run("translate", tmp_path / "m", src).stdout == ref.read_text()
    assert "no tree for" in run("translate", tmp_path / "m", "-", stdin=UNSEEN, status=1).stderr


def test_build_compose_best_agrees_with_translate(run, trained, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").write_text(UNSEEN, "utf-8")
    run("build", "reordering", trained, "in", "-o", "r.far")
    run("build", "phrases", trained, "in", "-o", "p.far")
    run("compose", "r.far", "p.far", "-o", "rp.far")
    run("build", "unk", "rp.far", "--lm", trained / "lm", "-o", "unk.far")
    run("build", "lm", "rp.far", "--lm", trained / "lm", "-o", "lm.far")
    run("compose", "rp.far", "unk.far", "lm.far", "-o", "all.far")
    run("translate", trained, "in", "--lattices", "out.far")
    composed, decoded = (
        run("best", far, "-n", 1, "--side", "output").stdout.split("\t")
        for far in ("all.far", "out.far")
    )
    assert composed[3] == decoded[3] == "the grey wolf sleeps , in paris .\n"
    assert float(composed[2]) == pytest.approx(float(decoded[2]), abs=1e-3)


@pytest.mark.parametrize(
    ("step", "decoder"),
    [
        (["phrases"], "phrase"),
        *((["rules", "--to", to], "hiero") for to in ("moses", "joshua", "cdec")),
    ],
)
def test_separate_steps_make_the_same_translator(run, bitext, tmp_path, monkeypatch, step, decoder):
    monkeypatch.chdir(tmp_path)
    for path in bitext:
        text = path.read_text("utf-8").lower().replace(",", " ,").replace(".", " .")
        Path(path.name).write_text(text, "utf-8")
    run("train", "alignment", "fr", "en", "-o", "links")
    run("train", *step, "fr", "en", "--alignment", "links", "-o", "table.gz")
    run("train", "translator", "fr", "en", "-o", "whole", "--decoder", decoder)
    options = ["--table", "table.gz", "--lm", "whole/lm", "--decoder", decoder]
    run("train", "translator", "-o", "parts", *options)
    whole, parts = (
        run("translate", folder, "-", "-n", 1, stdin=UNSEEN).stdout.split(" ||| ")
        for folder in ("whole", "parts")
    )
    assert whole[1] == parts[1] == "the grey wolf sleeps , in paris ."
    assert float(whole[3]) == pytest.approx(float(parts[3]), abs=1e-3)
    assert (("chat",), ("cat",)) in {rule[:2] for rule in read_rules("table.gz")}


def test_the_first_format_still_opens(run):
    assert run("translate", SAMPLE, "-", stdin="chat noir\n").stdout == "black cat\n"


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"decoder": "neural"}, "layer 1: decoder cannot be 'neural'"),
        ({"unit": "chunk"}, "the last layer"),
        ({"window": 40}, "at most 31"),
        ({"beem": 3}, "no such field"),
        ({"weights": {"lm": "high"}}, "finite number"),
    ],
)
def test_bad_configuration(run, trained, tmp_path, fields, problem):
    edit(folder := shutil.copytree(trained, tmp_path / "copy"), **fields)
    assert problem in run("translate", folder, "-", stdin="", status=1).stderr


def test_bad_folders(run, trained, tmp_path):
    assert "not a translator" in run("translate", tmp_path, "-", status=1).stderr
    folder = shutil.copytree(trained, tmp_path / "copy")
    (folder / "rules" / "scores.npy").write_bytes(b"")
    assert "damaged" in run("translate", folder, "-", status=1).stderr
    (folder / "translator.json").write_text('{"format": "fstcomb translator", "version": 9}')
    assert "format version 9" in run("translate", folder, "-", status=1).stderr


def test_failed_training_leaves_everything_as_it_was(run, bitext, trained, tmp_path):
    def error(*arguments):
        return run("train", "translator", *arguments, status=1).stderr

    (notes := tmp_path / "notes").write_text("0-0 0-99\n")
    assert "differ in length" in error(bitext[0], notes, "-o", tmp_path / "new")
    assert "0-99 lies outside" in error(notes, notes, "--alignment", notes, "-o", tmp_path / "new")
    assert "has 1 lines" in error(*bitext, "--alignment", notes, "-o", trained)
    assert "is not a translator" in error(*bitext, "-o", tmp_path)
    assert list(tmp_path.iterdir()) == [notes]
    assert run("translate", trained, "-", stdin=UNSEEN).stdout == TRANSLATED


def test_training_again_keeps_other_files(run, bitext, trained, tmp_path):
    folder = shutil.copytree(trained, tmp_path / "copy")
    (folder / "notes").write_text("mine")
    run("train", "translator", *bitext, "-o", folder, "--decoder", "hiero")
    assert (folder / "notes").read_text() == "mine"
    assert "glue=" in run("translate", folder, "-", "-n", 1, stdin=UNSEEN).stdout
