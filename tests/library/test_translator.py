"""Language models, translators and the grammar check, called from Python."""

import math
import pickle
from itertools import product
from pathlib import Path

import kenlm
import pytest

from fstcomb import InputError, LanguageModel, Lattice, Translator, build, check, read_archive
from fstcomb.run.translations import Outputs

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

SAMPLE = Path(__file__).parent.parent / "translation" / "translator-v1"
NOUNS, COLOURS = {"chat": "cat", "chien": "dog"}, {"noir": "black", "gris": "grey"}
PAIRS = NOUNS | COLOURS
PAIRS |= {f"{n} {c}": f"{COLOURS[c]} {NOUNS[n]}" for n, c in product(NOUNS, COLOURS)}
FRENCH, ENGLISH = list(PAIRS), list(PAIRS.values())


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_bitext(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in {"fr": FRENCH, "en": ENGLISH}.items():
        Path(name).write_text("\n".join(lines) + "\n")


@pytest.fixture
def translator():
    return Translator.train(FRENCH, ENGLISH, "fr-en")


def contents(folder):
    files = filter(Path.is_file, Path(folder).rglob("*"))
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_lists_paths_and_the_command_train_alike(run):
    Translator.train(FRENCH, ENGLISH, "lists", decoder="hiero", dev=(FRENCH, ENGLISH))
    with Path("en").open() as lines:
        Translator.train(Path("fr"), lines, Path("paths"), decoder="hiero", dev=("fr", "en"))
    run("train", "translator", "fr", "en", "-o", "cli", "--decoder", "hiero", "--dev", "fr", "en")
    assert contents("lists") == contents("paths") == contents("cli")


def test_a_saved_model_scores_in_kenlm_as_its_automaton_does():
    model = LanguageModel.train(ENGLISH, order=3)
    model.save("first.arpa.gz")
    LanguageModel.load("first.arpa.gz").save("second.arpa")
    for text in ("black cat", "cat gnu grey"):
        expected = -math.log(10) * kenlm.Model("second.arpa").score(text)
        for given in (model, "second.arpa"):
            words = Lattice.of(text)
            rescored = words @ build.unk(words, given) @ build.lm(words, given, weight=2)
            assert rescored.best().cost == pytest.approx(2 * expected, abs=1e-3)


def test_a_translator_takes_a_language_model_itself():
    model = LanguageModel.train(["cat black"] * 9 + ["black cat"], order=2)
    Translator.train(FRENCH, ENGLISH, "own", lm=model)
    model.save("expected")
    assert Path("own/lm").read_bytes() == Path("expected").read_bytes()


def test_the_builders_give_what_the_commands_write(run, translator):
    for name in ("reordering", "phrases"):
        run("build", name, "fr-en", "fr", "-o", "x.far")
        *_, (_, written) = read_archive("x.far")
        for given in (translator, "fr-en"):
            built = getattr(build, name)(given, FRENCH[-1])
            assert built.fst.write_to_string() == written.fst.write_to_string()


def test_each_item_gets_one_translation(translator):
    lines = ["chien gris\n", "", "chat\nnoir"]
    assert translator.translate(iter(lines)) == ["grey dog", "", "black cat"]


def test_it_pickles_and_outlasts_a_change_of_folder(translator, monkeypatch):
    translator.translate(FRENCH)
    monkeypatch.chdir("fr-en")
    copy = pickle.loads(pickle.dumps(translator))
    assert copy.translate(["chat noir"], traces={"a": ["dark cat"], "b": ["dark cat"]}) == [
        "dark cat"
    ]


def test_the_first_format_opens():
    assert Translator.load(SAMPLE).translate(["chat noir"]) == ["black cat"]


def test_tuning_changes_the_object_and_its_folder(translator):
    backwards = [" ".join(line.split()[::-1]) for line in ENGLISH[4:]]
    source, wanted = [" ".join(FRENCH[4:])], [" ".join(backwards)]
    assert translator.translate(source) != wanted
    translator.tune(source, [wanted])
    assert translator.translate(source) == Translator.load("fr-en").translate(source) == wanted


def test_a_run_of_given_lines_resumes_only_with_the_same_lines(translator, monkeypatch, capsys):
    def write(lines, **options):
        traces = {"a": iter(ENGLISH * 10), "b": "b.txt"}
        translator.translate_file(lines, "out", traces=traces, without="selection", **options)

    Path("b.txt").write_text(text := Path("en").read_text() * 10)
    monkeypatch.setattr("fstcomb.formats.checkpoint._BATCH_SECONDS", 0)
    of_segment = Outputs.of_segment

    def interrupted(outputs, engine, numbered):
        if numbered[0] == 70:
            raise KeyboardInterrupt
        return of_segment(outputs, engine, numbered)

    with monkeypatch.context() as patch:
        patch.setattr(Outputs, "of_segment", interrupted)
        with pytest.raises(KeyboardInterrupt):
            write(FRENCH * 10)
    with pytest.raises(InputError, match="INPUT"):
        write(FRENCH[::-1] * 10, resume=True)
    Path("b.txt").write_text(text.upper())
    with pytest.raises(InputError, match=r"changed: b\.txt"):
        write(FRENCH * 10, resume=True)
    Path("b.txt").write_text(text)
    write(iter(FRENCH * 10), resume=True)
    assert "resuming after" in capsys.readouterr().err
    assert Path("out").read_text().splitlines() == ENGLISH * 10


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        (lambda t: t.translate(["chat", None]), "line 2: None is not text"),
        (lambda t: t.translate("chat noir"), "give a list of lines"),
        (lambda t: t.translate(FRENCH, without="path"), "--trace"),
        (lambda t: t.translate(FRENCH, traces="en", without="paths"), "'paths' is no stage"),
        (lambda t: t.translate(FRENCH, traces={"a": ["cat"]}), "a has 1 lines"),
        (lambda t: t.translate(FRENCH, traces=[ENGLISH]), "as a dict"),
        (lambda t: t.translate(FRENCH, traces="en", tree=True), "no tree"),
        (lambda t: t.translate_file(FRENCH, "out", nbest=0), "from 1"),
        (lambda t: t.tune(FRENCH, []), "at least one translation"),
        (lambda t: t.tune(FRENCH, [ENGLISH[1:]]), "translation 1  7 lines"),
        (lambda t: t.load("fr-en", beam=0), "from 1"),
        (lambda t: t.train(FRENCH, None, "x"), "two files"),
        (lambda t: t.train(FRENCH, ENGLISH, "x", max_length=0), "from 1 to 100"),
        (lambda t: t.train(FRENCH, ENGLISH, "x", decoder="neural"), "cannot be 'neural'"),
        (lambda t: build.reordering(t, "chat", *t.order_costs(["chat noir"], {"a": ["x"]})), "row"),
        (lambda t: build.lm(Lattice.of("a"), "fr-en/lm", form="phi"), "no form"),
        (lambda t: build.lm(Lattice.of("a"), "fr-en/lm", weight=math.nan), "numbers"),
        (lambda t: LanguageModel.train([]), "no text"),
    ],
)
def test_mistakes_are_named(translator, call, problem):
    with pytest.raises(InputError, match=problem):
        call(translator)


def test_a_misspelt_option_is_refused(translator):
    with pytest.raises(TypeError, match="trace"):
        translator.translate(FRENCH, trace="en")


def test_check_numbers_the_lines_of_a_list():
    found = check(["The dog barks.", "", "The dogs barks."])
    assert [(line, [fault.words for fault in faults]) for line, faults in found] == [
        (1, []),
        (2, []),
        (3, [("dogs", "barks")]),
    ]
