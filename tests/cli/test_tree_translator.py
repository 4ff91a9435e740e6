import json
from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner

from fstcomb.cli import main
from fstcomb.formats.models.phrase_table import Gap
from fstcomb.formats.models.scfg import read_rules
from fstcomb.translation.layered import LayeredDecoder, read_sources
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.trees import extraction

SAMPLE = Path(__file__).parent.parent / "translation" / "tree-translator-v1"
NOUNS = {"chat": "cat", "chien": "dog", "loup": "wolf"}
COLOURS = {"noir": "black", "blanc": "white", "gris": "grey"}
VERBS = {"dort": "sleeps", "mange": "eats"}
UNSEEN, TRANSLATED = "le loup gris dort .\n", "the grey wolf sleeps .\n"
PARSERS = {
    "flat": "(S (NP (DT the) (JJ {}) (NN {})) (VP (VBZ {})) (. .))",
    "deep": "(S (NP (DT The) (NML (JJ {}) (NN {}))) (VP (VBZ {})) (. .))",
}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """Made-up French and English, in which no wolf is grey, with two parsers' trees."""
    rows = [row for row in product(COLOURS, NOUNS, VERBS) if row[:2] != ("gris", "loup")]
    french = [*rows, ("noir", "renard", "dort")]
    english = [*((COLOURS[c], NOUNS[n], VERBS[v]) for c, n, v in rows), ("black", "fox", "sleeps")]
    folder = tmp_path_factory.mktemp("corpus")
    (folder / "fr").write_text("".join(f"le {n} {c} {v} .\n" for c, n, v in french))
    for name, form in {"en": "the {} {} {} .", "links": "0-0 1-2 2-1 3-3 4-4", **PARSERS}.items():
        (folder / name).write_text("".join(form.format(*row) + "\n" for row in english))
    return folder


def bitext(corpus, *trees):
    options = [word for name in trees for word in ("--trees", corpus / name)]
    return [corpus / "fr", corpus / "en", "--alignment", corpus / "links", *options]


def training(corpus, folder, *trees):
    return ["train", "translator", *bitext(corpus, *trees), "--decoder", "tree", "-o", folder]


@pytest.fixture(scope="module")
def trained(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("translator")
    assert CliRunner().invoke(main, map(str, training(corpus, folder, *PARSERS))).exit_code == 0
    return folder


def tree_of(folder, line):
    translator = LayeredDecoder(TranslationModel.open(folder))
    [source] = read_sources(translator.model, [line])
    return str(translator.tree(translator.translations(source).best()[0]))


def analysis(run, folder, text=UNSEEN):
    return json.loads(run("analyze", folder, "-", "--json", stdin=text).stdout)


def test_it_reorders_and_builds_the_tree(run, corpus, tmp_path):
    run(*training(corpus, tmp_path, "flat"))
    assert run("translate", tmp_path, "-", stdin=UNSEEN).stdout == TRANSLATED
    tree = f"(ROOT {PARSERS['flat']})"
    assert tree_of(tmp_path, UNSEEN) == tree.format("grey", "wolf", "sleeps")
    assert tree_of(tmp_path, "le (zorg) gris dort .") == tree.format(
        "grey", "-LRB-zorg-RRB-", "sleeps"
    )


def test_the_tree_takes_the_place_of_the_words(run, trained):
    tree = tree_of(trained, UNSEEN)
    assert run("translate", trained, "-", "--tree", stdin=UNSEEN).stdout == tree + "\n"
    listed = run("translate", trained, "-", "--tree", "-n", 2, stdin=UNSEEN).stdout
    assert listed.startswith(f"0 ||| {tree} ||| ")


def test_glue_gives_every_line_an_output(run, trained):
    text = f"\n. . dort le\n{'le chat noir ' * 70}\n"
    lines = run("translate", trained, "-", stdin=text).stdout.splitlines()
    assert [len(line.split()) for line in lines] == [0, 4, 210]
    assert tree_of(trained, "") == "(ROOT )"


def test_its_lattices_compose_and_its_lists_are_distinct(run, trained, tmp_path):
    lattices, lm = tmp_path / "x.far", tmp_path / "lm.far"
    listed = run("translate", trained, "-", "-n", 2, "--lattices", lattices, stdin=UNSEEN).stdout
    assert len({line.split(" ||| ")[1] for line in listed.splitlines()}) == 2
    run("build", "lm", lattices, "--lm", trained / "lm", "-o", lm)
    run("compose", lattices, lm, "-o", tmp_path / "both.far")
    assert run("best", tmp_path / "both.far").stdout == TRANSLATED


def test_tuning_weighs_the_parsers(run, corpus, tmp_path):
    run(*training(corpus, tmp_path, *PARSERS), "--dev", corpus / "fr", corpus / "en", "-j", 1)
    [layer] = json.loads((tmp_path / "translator.json").read_text())["layers"]
    assert layer["beam"] == 30
    assert {"given_root", "given_source", "given_target", "parser2"} < set(layer["weights"])


def test_the_rules_do_not_depend_on_the_jobs(run, corpus, trained, tmp_path, monkeypatch):
    monkeypatch.setattr(extraction, "_BATCH_TREES", 8)
    run(*training(corpus, tmp_path, *PARSERS), "-j", 2)
    assert list(TranslationModel.open(tmp_path).store) == list(TranslationModel.open(trained).store)
    assert not list(tmp_path.glob(".*"))


def test_the_analysis_counts_what_separate_grammars_hold(run, corpus, trained, tmp_path):
    def fits(side, words):
        if not side or not words:
            return not side
        if isinstance(side[0], Gap):
            return any(fits(side[1:], words[n:]) for n in range(1, len(words) + 1))
        return side[0] == words[0] and fits(side[1:], words[1:])

    def is_phrase(side):
        return len("".join(" " if isinstance(s, Gap) else "w" for s in side).split()) == 1

    grammars, words = [], UNSEEN.split()
    for name in PARSERS:
        run(*training(corpus, tmp_path / name, name))
        store = TranslationModel.open(tmp_path / name).store
        grammars.append({(*r[:2], r.label) for r in store if r.scores["parser1"]})
    found = analysis(run, trained)
    flat, deep = grammars
    for row, rules in zip(found["coverage"], (flat, deep, flat | deep), strict=True):
        assert row["rules"] == len(rules)
        assert row["phrasal"] == sum(is_phrase(r[0]) and is_phrase(r[1]) for r in rules)
        assert row["useful"] == sum(any(fits(r[0], words[n:]) for n in range(5)) for r in rules)
    shares = [100 * len(flat - deep) / len(flat), 100 * len(deep - flat) / len(deep)]
    assert found["complementarity"] == [[0, shares[0]], [shares[1], 0]]
    assert found["agreement"][0][1] == pytest.approx(100 * 2 * 3 / (3 + 4))
    assert all(0 < parser["used"] < parser["edges"] for parser in found["parsers"])
    assert "1+2" in run("analyze", trained, "-", stdin=UNSEEN).stdout


def test_trees_are_repaired_or_skipped_and_counted(run, corpus, tmp_path):
    lines = (corpus / "flat").read_text().splitlines()
    lines[0] = lines[0].replace("(NN cat)", "(NN c) (NN at)")
    lines[1] = lines[1].replace("cat", "cow")
    lines[2] = "(())"
    (tmp_path / "faulty").write_text("\n".join(lines[:-1]))
    messages = run(*training(corpus, tmp_path / "out", tmp_path / "faulty", "deep")).stderr
    assert "skipped, without a tree: 3" in messages
    tallies = [
        [p["trees"], p["repaired"], p["skipped"]]
        for p in analysis(run, tmp_path / "out")["parsers"]
    ]
    assert tallies == [[len(lines) - 3, 1, 3], [len(lines), 0, 0]]


def test_a_file_may_hold_the_best_few_trees(run, corpus, trained, tmp_path):
    (tmp_path / "both").write_text("".join((corpus / name).read_text() for name in PARSERS))
    run(*training(corpus, tmp_path / "out", tmp_path / "both"), "--kbest", 2)
    ours, theirs = (
        TranslationModel.open(folder).store.arrays for folder in (tmp_path / "out", trained)
    )
    assert (ours.scores[:, :-1] == theirs.scores[:, :-2]).all()


@pytest.mark.parametrize("style", ["moses", "joshua", "cdec"])
def test_an_exported_grammar_translates_alike(run, corpus, trained, tmp_path, style):
    grammar = tmp_path / "grammar"
    run("train", "rules", *bitext(corpus, *PARSERS), "--to", style, "-o", grammar)
    for read, rule in zip(read_rules(grammar), TranslationModel.open(trained).store, strict=True):
        assert read._replace(scores={}) == rule._replace(scores={})
        assert list(read.scores.values()) == pytest.approx(list(rule.scores.values()), abs=1e-4)
    options = ["--table", grammar, "--lm", trained / "lm", "--decoder", "tree"]
    run("train", "translator", *options, "-o", tmp_path / "out")
    assert run("translate", tmp_path / "out", "-", stdin=UNSEEN).stdout == TRANSLATED
    assert tree_of(tmp_path / "out", UNSEEN).startswith("(ROOT (S (NP ")
    assert "has no rules from parsers" in run("analyze", tmp_path / "out", "-", status=1).stderr


def test_the_glue_grammar_takes_every_label(run, corpus, tmp_path):
    rules = run(
        "train", "rules", *bitext(corpus, "flat"), "--to", "joshua", "--glue", tmp_path / "g"
    )
    for label in {line.split()[0][1:-1] for line in rules.stdout.splitlines()}:
        side = f"[GOAL,1] [{label},2]"
        assert f"[GOAL] ||| {side} ||| {side} ||| -1\n" in (tmp_path / "g").read_text()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--decoder tree", 2, "needs --parser or --trees"),
        ("--trees flat", 2, "only --decoder tree"),
        ("--decoder layered --parser a --parser b", 2, "only --decoder tree"),
        ("--decoder tree --trees absent", 1, "no trees at absent"),
        ("--decoder tree --trees fr", 1, "fr, line 1"),
        ("--decoder tree --trees empty", 1, "no tree for any sentence"),
    ],
)
def test_mistakes_name_their_fix(run, corpus, tmp_path, monkeypatch, options, status, message):
    monkeypatch.chdir(corpus)
    Path("empty").mkdir(exist_ok=True)
    words = ["train", "translator", *bitext(corpus), "-o", tmp_path / "out", *options.split()]
    assert message in run(*words, status=status).stderr
    assert not list(tmp_path.iterdir())


def test_files_to_compare_need_as_many_trees(run, corpus, tmp_path):
    (tmp_path / "short").write_text("(S (DT the))")
    result = run("analyze", "--trees", corpus / "flat", "--trees", tmp_path / "short", status=1)
    assert "short ends after 1 trees" in result.stderr


def test_a_folder_of_version_1_still_opens(run):
    assert tree_of(SAMPLE, "chat noir") == "(ROOT (NP (JJ black) (NN cat)))"
    assert analysis(run, SAMPLE, "chat\n")["parsers"][0]["trees"] == 2
