"""Programs written against release 0.1, and what it stored. Never change one to make it pass."""

import pickle
import subprocess
import sys
from pathlib import Path

import click
import pynini
import pytest

import fstcomb
from fstcomb import Lattice
from fstcomb.cli import main

SAMPLES = Path(__file__).parents[1] / "samples" / "release-0.1"
FLAGS = [line.split("\t") for line in (SAMPLES / "flags.tsv").read_text("utf-8").splitlines()]
"""Each row: a command, a flag's names, how many values it takes, if it repeats, and its choices."""
SYSTEMS = {
    "a": ["a cat sat", "it rained"],
    "b": ["the cat sat", "it rains"],
    "c": ["the cat sits", None],
}
REFERENCES = [["the cat sat", "it rained"]]

pytestmark = pytest.mark.filterwarnings("ignore::fstcomb.InputWarning")


def first(systems=SYSTEMS, **options):
    return fstcomb.combine(systems, **options)[0]


@pytest.mark.parametrize("name", dict.fromkeys(row[0] for row in FLAGS))
def test_every_command_has_its_flags(name):
    command = main
    for word in name.split():
        command = command.get_command(None, word)
    rows = [row[1:] for row in FLAGS if row[0] == name]
    counts = [int(values) for names, values, *_ in rows if names == "ARGUMENT"]
    words = ["file"] * sum(2 if count < 0 else count for count in counts)
    assert command.make_parser(click.Context(command)).parse_args(words)[1] == []
    options = {flag: each for each in command.params for flag in each.opts + each.secondary_opts}
    for names, values, repeats, choices in rows:
        for flag in set(names.split()) - {"ARGUMENT"}:
            option = options[flag]
            assert values == ("" if option.is_flag else str(option.nargs)), flag
            assert option.multiple or not repeats, flag
            for choice in choices.split():
                option.type.convert(choice, option, None)


def test_systems_come_in_a_list_or_a_dict_and_may_have_samples():
    assert first().text == first(list(SYSTEMS.values())).text == "the cat sat"
    assert first([[["a cat", "the cat"]], ["the cat"], [None]]).text == "the cat"


@pytest.mark.parametrize(
    "options",
    [
        {"method": "network", "aligner": "itg", "costs": {"shift": 2}, "lang": "en"},
        {"method": "select", "lowercase": True, "grammar": False},
        {"method": "paraphrase", "parser": None, "wordnet": None, "mixed_lm": None},
        {"method": "vote", "rover": "meth1", "alpha": 1.0, "null_confidence": 0.5},
        {"lm": "news.arpa", "jobs": None},
        {"preset": "jhu", "lm": Path("news.arpa"), "jobs": 1},
    ],
)
def test_the_options_of_both_calls(options, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("train", "lm", "-", "-o", "news.arpa", stdin="the cat sat\nit rained\n")
    assert first(**options).text == "the cat sat"
    assert first(model=fstcomb.tune(SYSTEMS, REFERENCES, **options)).text == "the cat sat"


@pytest.mark.parametrize(
    "options",
    [
        {"require": ["sits"]},
        {"require": "sits", "well_formed": False},
        {"forbid": ["sat"], "rerank": False},
        {"glossary": {"sitzt": "sits"}, "source": ["die Katze sitzt", "es regnet"]},
        {"glossary": {"sitzt": ["sits", "perches"]}, "source": ["sie sitzt", ""]},
        {"constraints": [Lattice.of("the cat sits")]},
        {"constraints": [pynini.accep("the cat sits")]},
    ],
)
def test_the_constraints(options):
    assert first(**options).text == "the cat sits"


def test_a_model(tmp_path):
    fstcomb.tune(SYSTEMS, references=REFERENCES, metric="chrf").save(tmp_path / "model.json")
    model = fstcomb.Model.load(tmp_path / "model.json")
    assert sum(model.system_weights.values()) == pytest.approx(1, abs=1e-3)
    assert model.passthrough in (None, *SYSTEMS)
    measured = model.evaluation
    assert (measured.metric, measured.segments) == ("chrF", 2)
    assert "nc:6" in measured.signature
    best = measured.system_scores[measured.best_system]
    assert measured.gain == pytest.approx(measured.score - best, abs=0.01)
    assert measured.interval[0] <= measured.interval[1]
    assert first(model=str(tmp_path / "model.json")) == first(model=model)


def test_a_result_its_words_and_their_alternatives():
    result = first(nbest=2)
    assert isinstance(result, fstcomb.Result)
    assert (result.id, result.is_new, result.set_aside, result.warnings) == ("1", False, (), ())
    assert 0 < result.confidence < 1
    best, second = result.candidates
    assert best.text == result.text == "".join(word.space + word.text for word in result.words)
    assert best.score >= second.score
    word = result.words[0]
    assert isinstance(word, fstcomb.Word)
    assert (word.systems, word.start, word.duration) == (("b", "c"), None, None)
    assert 0 < word.confidence < 1
    (other,) = word.alternatives
    assert isinstance(other, fstcomb.Alternative)
    assert (other.text, other.systems) == ("a", ("a",))
    assert 0 < other.share < 0.5


def test_errors_and_warnings():
    with pytest.raises(ValueError, match="differ in length") as caught:
        fstcomb.combine([["one"], []])
    assert isinstance(caught.value, fstcomb.InputError)
    with pytest.warns(fstcomb.InputWarning, match="dog"):
        first(require=["dog"])


def test_a_lattice_and_its_paths():
    lattice = Lattice(Lattice.of(["the", "cat"]).fst) @ Lattice.of("the cat", cost=2).scaled(2)
    path = lattice.best(side="output")
    assert isinstance(path, fstcomb.Path)
    assert (path.text, path.cost) == ("the cat", 4)
    assert path.words == path.symbols == ("the", "cat")
    assert lattice.nbest(3, side="input") == [path]
    assert set(lattice.vocabulary) == {"the", "cat"}
    assert not lattice.is_empty
    assert (lattice @ Lattice.of("a dog")).is_empty


def unpickled(name):
    return pickle.loads((SAMPLES / f"{name}.pickle").read_bytes())


def test_pickled_lattices_open():
    paths = unpickled("lattice").nbest(3)
    assert [(path.text, path.cost) for path in paths] == [("the cat", 1.5), ("cat cat", 3.5)]
    assert unpickled("path") == paths[0]
    assert unpickled("bytes").fst.string() == "ab"


def test_pickled_results_open():
    results = unpickled("results")
    assert [result.text for result in results] == ["the cat sat", "it rains"]
    assert results[0].words[0].alternatives[0].text == "a"
    assert len(results[0].candidates) == 2
    assert "cat" in results._repr_html_()


def test_a_pickled_model_opens_in_a_program_that_imports_nothing_else(tmp_path):
    program = "import pickle, sys; pickle.load(sys.stdin.buffer).save('model.json')"
    stored = (SAMPLES / "model.pickle").read_bytes()
    subprocess.run([sys.executable, "-c", program], input=stored, cwd=tmp_path, check=True)
    for model in (unpickled("model"), fstcomb.Model.load(tmp_path / "model.json")):
        assert model.system_weights == {"b": 0.36238, "c": 0.32719, "a": 0.31043}
        assert [result.text for result in fstcomb.combine(SYSTEMS, model=model)] == SYSTEMS["b"]
