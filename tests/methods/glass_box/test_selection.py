"""Sentence selection by a word model and a mixed one (Huang and Papineni 2007, §3.4)."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest

import fstcomb
from fstcomb.combining.preparation import prepared
from fstcomb.formats.memory import segments_of
from fstcomb.formats.models.arpa import read_arpa
from fstcomb.methods.network.features import MIXED_LM
from fstcomb.syntax.parsers import english_parser

SENTENCES = {
    "The dog barks": "(S (DT The) (NN dog) (VBZ barks))",
    "The barks dog": "(S (DT The) (VBZ barks) (NN dog))",
    "The hen": "(S (DT The) (NN hen))",
    "Zorblat": "(S (NN Zorblat))",
}


def arpa(unigrams, bigrams):
    sections = [[f"{p} {word} 0" for word, p in unigrams.items()]]
    sections.append([f"{p} {words}" for words, p in bigrams.items()])
    head = [f"ngram {n}={len(lines)}" for n, lines in enumerate(sections, 1)]
    return "\\data\\", *head, "\\1-grams:", *sections[0], "\\2-grams:", *sections[1], "\\end\\"


@pytest.fixture
def options(write):
    edges = {"<unk>": -3, "<s>": -99, "</s>": -1, "the": -1}
    write("word.lm", *arpa(edges | {"dog": -2, "barks": -2}, {"the barks": -0.5}))
    write("mixed.lm", *arpa(edges | {"NN": -1, "VBZ": -1}, {"the NN": -0.25, "NN VBZ": -0.5}))
    return {
        "lm": "word.lm",
        "mixed_lm": "mixed.lm",
        "parser": f"trees:{write('t', *SENTENCES.values())}",
    }


@pytest.mark.parametrize(
    ("feature", "expected"),
    [
        ("lm", {"The barks dog": 1 + 0.5 + 2 + 1, "The dog barks": 1 + 2 + 2 + 1}),
        (MIXED_LM, {"The dog barks": 1 + 0.25 + 0.5 + 1, "The barks dog": 1 + 1 + 1 + 1}),
    ],
)
def test_equations_10_and_11(options, feature, expected):
    systems = [["The dog barks"], ["The barks dog"]]
    model = prepared(*segments_of(systems), None, {"method": "select", **options})
    model = replace(model, weights=dict.fromkeys(model.weights, 0) | {feature: 1 / math.log(10)})
    [result] = fstcomb.combine(systems, model=model, nbest=2)
    assert [each.text for each in result.candidates] == list(expected)
    assert [-each.score for each in result.candidates] == pytest.approx(
        list(expected.values()), abs=1e-3
    )


def test_train_lm_keeps_the_frequent_words_and_tags_the_rest(run, write, options):
    text = write("text", "The dog barks", "The hen")
    run("train", "lm", text, "--mixed", "--keep", 1, "--parser", options["parser"], "-o", "m")
    assert set(read_arpa("m").vocabulary) == {"<unk>", "<s>", "</s>", "the", "NN", "VBZ"}


def test_a_real_tagger_tells_which_sentence_is_sound_and_tuning_keeps_it(run, write):
    nouns = ["farmer", "teacher", "doctor", "painter", "sailor", "lawyer", "baker", "driver"]
    parser = "--parser", english_parser().name
    text = write("text", *(f"The {noun} sleeps in the garden." for noun in nouns))
    run("train", "lm", text, "--mixed", "--keep", 3, *parser, "-o", "m.arpa")
    good, bad = "The dog eats in the kitchen.", "The eats dog the in kitchen."
    files = write("a.txt", *[bad] * 4, *[good] * 4), write("b.txt", *[good] * 4, *[bad] * 4)
    options = "--method", "select", "--mixed-lm", "m.arpa", *parser
    assert run("combine", *files, *options).stdout == f"{good}\n" * 8
    run("tune", *files, "--ref", write("ref", *[good] * 8), *options, "-o", "m.json")
    assert run("combine", *files, "--model", "m.json").stdout == f"{good}\n" * 8


def test_a_word_model_given_as_the_mixed_one_is_noticed(run, write, options):
    words = "combine", write("a", "The hen"), write("b", "The dog barks"), "--mixed-lm", "word.lm"
    assert "lacks" in run(*words, "--method", "select", "--parser", options["parser"]).stderr
    assert "add --method select" in run(*words, status=1).stderr


def test_the_default_method_imports_none_of_it():
    code = "import sys, fstcomb; fstcomb.combine([['a b'], ['a c']]); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "fstcomb.methods.network.search" in modules
    assert [word for word in ("glass_box", "mixed", "fstcomb.syntax") if word in modules] == []
