import json
from itertools import islice, product

import pytest

from fstcomb.resources import resource
from fstcomb.syntax import checker, lexicon
from fstcomb.syntax.checker import english_checker
from fstcomb.syntax.parsers import english_parser
from fstcomb.syntax.parses import read_parses
from fstcomb.text.files import read_lines
from tests.brackets import read_tree

FUSED = "(S (NP (JJ Many) (JJ young) (NN student)) (VP (VBP play) (NP (NN basketball))))"


def faults(sentence):
    (parse,) = english_parser().parse([sentence])
    return [f"{f.feature}: {' '.join(f.words)}" for f in english_checker().faults(parse.tree)]


@pytest.mark.parametrize(
    ("good", "bad", "fault"),
    [
        (
            "Many young students play basketball",
            "Many young student play basketball",
            "number: Many student",
        ),
        ("He goes to school.", "He go to school.", "number: He go"),
        ("I am happy.", "I is happy.", "person: I is"),
        ("Does he like it?", "Do he like it?", "number: Do he"),
        ("There is a problem.", "There are a problem.", "number: are problem"),
        ("John and Mary are here.", "John and Mary is here.", "number: John is"),
        ("The man who lives here is old.", "The man who live here is old.", "number: man live"),
        ("A lot of cars are red.", "A lot of cars is red.", "number: cars is"),
        ("Each student has a book.", "Each students has a book.", "number: Each students"),
        ("It was a two year wait.", "I waited two year.", "number: waited year"),
        ("He went to the store.", "Him went to the store.", "case: Him went"),
        ("She gave it to him.", "She gave it to he.", "case: to he"),
        ("He wants to hurt himself.", "He wants to hurt herself.", "reflexive-gender: He herself"),
        ("We hurt ourselves.", "We hurt themselves.", "reflexive-person: We themselves"),
        ("She hurt herself.", "She hurt themselves.", "reflexive-number: She themselves"),
        ("She can go home.", "She can goes home.", "form: can goes"),
        ("She has eaten the cake.", "She has ate the cake.", "form: has ate"),
        ("They are going home.", "They are go home.", "form: are go"),
        ("He did not go.", "He did not went.", "form: did went"),
        ("He refused to accept it.", "He refused to accepted it.", "form: to accepted"),
    ],
)
def test_one_slip_is_one_fault(good, bad, fault):
    assert (faults(good), faults(bad)) == ([], [fault])


@pytest.mark.parametrize(
    "sentence",
    [
        "They insist that she go.",
        "If I were you, I would leave.",
        "Let me know if the team are ready.",
        "Everyone enjoyed themselves a few days ago.",
        "You had better go.",
        "These sheep have proved that this sheep has learnt.",
    ],
)
def test_exceptions_are_sound(sentence):
    assert faults(sentence) == []


def test_the_reading_chosen_is_as_good_as_the_best_of_all(monkeypatch):
    tree = read_tree(
        "(S (NP (DT this) (NNS dogs)) (VP (VBP have) (VP (VBD were) (VP (VB put) (NP (PRP he))))))"
    )
    english = english_checker()
    chosen = len(english.faults(tree))
    options = [lexicon.readings(english._grammar, leaf.label, leaf.word) for leaf in tree.leaves()]
    counts = set()
    for choice in product(*options):
        fixed = dict(zip(tree.words(), choice, strict=True))
        monkeypatch.setattr(checker, "readings", lambda _, __, word, fixed=fixed: [fixed[word]])
        counts.add(len(english.faults(tree)))
    assert chosen == min(counts) < max(counts)


def test_most_minimal_pairs_are_told_apart(shared):
    lines = [line for path in shared.glob("blimp/*.tsv") for line in list(read_lines(path))[::20]]
    parses = english_parser().parse(text for line in lines for text in line.split("\t"))
    counts = [len(english_checker().faults(parse.tree)) for parse in parses]
    right = sum(bad > good for good, bad in zip(counts[::2], counts[1::2], strict=True))
    assert right >= 0.8 * len(lines) > 0


def test_few_gold_trees_are_flagged(shared):
    paths = shared.glob("treebanks/mctb/*.gold.ptb")
    trees = [parse.tree for path in paths for _, parse in islice(read_parses(path), 200, 400)]
    assert 0 < sum(bool(english_checker().faults(tree)) for tree in trees) <= 0.05 * len(trees)


def test_check_prints_a_line_for_each_fault(run):
    text = "(Reuters) Dogs bark.\n\nThis dogs can barks.\n"
    assert run("check", "-", stdin=text).stdout == "3: number: This dogs\n3: form: can barks\n"
    records = map(json.loads, run("check", "-", "--json", stdin=text).stdout.splitlines())
    assert [(r["line"], len(r["errors"])) for r in records] == [(1, 0), (2, 0), (3, 2)]


@pytest.mark.parametrize(
    "trees",
    [FUSED, "# c\n1\tMany\t_\tADJ\t_\t_\t2\tamod\t_\t_\n2\tstudent\t_\tNOUN\t_\t_\t0\troot\t_\t_"],
)
def test_check_reads_trees(run, trees):
    assert run("check", "-", stdin=trees).stdout == "1: number: Many student\n"


def edited_grammar(folder, old, new):
    path = folder / "mine.toml"
    path.write_text(resource("grammars/english.toml").read_text("utf-8").replace(old, new), "utf-8")
    return path


def test_an_edited_grammar_takes_effect(run, tmp_path):
    rules = edited_grammar(tmp_path, '"many several', '"several')
    assert run("check", "-", "--rules", rules, stdin=FUSED).stdout == "1: number: student play\n"


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("version = 1", "version = 2", "version = 1"),
        ("[features]", "[features", "line"),
        ("[forms]", "[shapes]", "no table or entry 'forms'"),
        ("dep.case = nominative", "dep.case = ergative", "'ergative'"),
        ("dep.case = nominative", "dep.kase = nominative", "'kase'"),
        ("dep.case = nominative", "subject.case = nominative", "'subject.case'"),
        ("ROOT -> ^S", "ROOT -> S", "one head"),
    ],
)
def test_slips_in_a_grammar_are_named(run, tmp_path, old, new, problem):
    rules = edited_grammar(tmp_path, old, new)
    assert problem in run("check", "-", "--rules", rules, stdin=FUSED, status=1).stderr
