import json
import pickle
import shutil
from pathlib import Path

import pytest
from lxml import etree

from fstcomb.formats.translations.trace import read_trace
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.glass_box.combiner import GlassBox
from fstcomb.methods.glass_box.traced_input import TracedInput
from fstcomb.methods.glass_box.tracing import DecodingJob
from fstcomb.text.files import TextFile
from fstcomb.translation.model import TranslationModel

TESTS = Path(__file__).parent.parent.parent
SCHEMA = etree.XMLSchema(file=str(TESTS.parent / "docs" / "trace.xsd"))
SOURCE = ["La silla roja está aquí.", "", "La mesa vieja de McCoy está fuera."]
# Each is wrong in a place of its own. The translator has never seen "seat", "of" or "McCoy".
OUTPUTS = {
    "a.txt": ["A red seat is here.", "", "The old table of McCoy is out."],
    "b.txt": ["The red seat is near.", "", "The aged table of McCoy is outside."],
    "c.txt": ["The pink seat is here.", "", "The old table of McCoy stands outside."],
}
COMBINED = "The red seat is here.\n\nThe old table of McCoy is outside.\n"
TRACES = [word for name in OUTPUTS for word in ("--trace", name)]
NO_SELECTION = "--without", "selection"


@pytest.fixture
def translate(run, translators, write):
    write("in", *SOURCE)
    for name, lines in OUTPUTS.items():
        write(name, *lines)
    return lambda *words, **rest: run("translate", translators("phrase"), "in", *words, **rest)


def phrases(path, segment=0):
    SCHEMA.assertValid(etree.parse(path))
    [best, *_] = read_trace(TextFile(path)).segments[segment].hypotheses
    return [(span, text) for span, text, _ in best.phrases]


@pytest.mark.parametrize("decoder", ["monotone", "phrase", "btg", "hiero", "layered"])
def test_each_decoder_writes_what_it_did(run, translators, translate, decoder):
    plain = run("translate", translators(decoder), "in").stdout
    assert run("translate", translators(decoder), "in", "--write-trace", "A.xml").stdout == plain
    engine, segments = read_trace(TextFile("A.xml"))
    assert (engine, [s.hypotheses[0].text for s in segments]) == (decoder, plain.splitlines())
    found = phrases("A.xml")
    assert sorted(at for span, _ in found for at in range(*span)) == list(range(6))
    for word, position in {"chair": 1, "red": 2, "here": 4}.items():
        [(start, end)] = [span for span, text in found if word in text.split()]
        assert start <= position < end < start + 5
    assert translate("--trace", "A.xml").stdout == plain


@pytest.mark.parametrize("decoder", ["hiero", "tree"])
def test_a_rule_with_gaps_is_cut_into_phrases(run, write, translators, decoder):
    rules = ["[X] ||| a [X,1] de [X,2] ||| [X,2] of [X,1] y ||| 0 0 0 0 ||| 0-3 2-1"]
    write("grammar", *rules, "[X] ||| b ||| u ||| 0 0 0 0", "[X] ||| c ||| v ||| 0 0 0 0")
    options = "--table", "grammar", "--lm", translators("phrase") / "lm", "--decoder", decoder
    run("train", "translator", *options, "-o", "m")
    run("translate", "m", "-", "--write-trace", "A.xml", stdin="a b de c\n")
    assert phrases("A.xml") == [((3, 4), "v"), ((2, 3), "of"), ((1, 2), "u"), ((0, 1), "y")]


def test_black_boxes_are_combined_in_their_own_words_case_and_spacing(translate):
    assert translate(*TRACES).stdout == COMBINED
    assert translate(*TRACES, *NO_SELECTION).stdout == COMBINED
    assert "chair" in translate().stdout


def test_with_every_stage_off_the_translator_is_left(translate):
    switches = [word for stage in STAGES for word in ("--without", stage)]
    assert translate(*TRACES, *switches).stdout == translate().stdout


def test_path_imitation_alone_changes_the_order(translate, write):
    write("in", "la mesa está aquí")
    trace = "--trace", write("a.txt", "here |3-3| the table is |0-2|")
    switches = [word for stage in STAGES if stage != "path" for word in ("--without", stage)]
    assert translate(*trace, *switches).stdout == "here the table is\n"
    assert translate(*trace, *switches, "--without", "path").stdout == "the table is here\n"


def test_the_reordering_lattice_favours_the_systems_order(run, translate, translators, write):
    write("in", "la mesa está aquí")
    trace = "--trace", write("a.txt", "here |3-3| the table is |0-2|")
    for options, order in ((trace, "3:aquí 0:la 1:mesa 2:está"), ((), "0:la 1:mesa 2:está 3:aquí")):
        run("build", "reordering", translators("phrase"), "in", *options, "-o", "r.far")
        assert run("best", "r.far").stdout == order + "\n"


def test_plain_output_converts_to_a_trace_that_combines_alike(run, translate, translators):
    for name in "abc":
        run("trace", translators("phrase"), "in", f"{name}.txt", "-o", f"{name}.xml")
    assert phrases("b.xml")[:3] == [((0, 1), "The"), ((2, 3), "red"), ((1, 2), "seat")]
    assert ((4, 5), "McCoy") in phrases("b.xml", 2)
    assert translate(*(word.replace(".txt", ".xml") for word in TRACES)).stdout == COMBINED


def test_a_real_moses_list_converts(run, shared, translators, write):
    listed = shared / "formats" / "moses-nbest" / "promix.segments.nbest"
    run("trace", translators("phrase"), write("in", " ".join("abcdefghi")), listed, "-o", "A.xml")
    assert phrases("A.xml")[-2:] == [((4, 6), "on both"), ((6, 9), "sides of the Atlantic")]
    [(*_, hypotheses, _)] = read_trace(TextFile("A.xml")).segments
    assert (hypotheses[0].cost, len(hypotheses[0].scores)) == (16.9717, 14)


def test_an_engine_may_cut_the_source_in_its_own_way(translators, write):
    words = "<w>la</w><w>me</w><w>sa,</w><w>aquí.</w>"
    path = '<p al="3-3">Here,</p><p al="0-2">the desk.</p>'
    write("A.xml", f'<tr><s id="1">{words}</s><hyp><t>{path}</t></hyp></tr>')
    folder = translators("phrase")
    [evidence] = TracedInput.read(
        TranslationModel.open(folder), ["La mesa, aquí."], ["A.xml"]
    ).corpus
    assert evidence.words == ("la", "mesa", ",", "aquí", ".")
    [(_, words, blocks)] = evidence.outputs
    assert words == ("here", ",", "the", "desk", ".")
    assert blocks == [((0, 2), (3, 5)), ((2, 5), (0, 3))]


def test_the_listed_features_add_up_to_the_score(translate):
    model = TESTS / "samples" / "redecoder-1.json"
    weights = json.loads(model.read_text("utf-8"))["weights"]
    lines = translate(*TRACES, "--model", model, *NO_SELECTION, "-n", 3).stdout.splitlines()
    assert lines[0].startswith("0 ||| The red seat is here. ||| ")
    for line in lines:
        _, _, features, score = line.split(" ||| ")
        names, values = features.split()[::2], features.split()[1::2]
        pairs = zip(names, values, strict=True)
        total = sum(weights[name[:-1].replace("_", " ")] * float(value) for name, value in pairs)
        assert total == pytest.approx(float(score), abs=0.02)


def test_the_sample_model_of_version_1_combines(translate):
    assert translate(*TRACES, "--model", TESTS / "samples" / "redecoder-1.json").stdout == COMBINED


def test_tuning_learns_whom_to_believe(run, translate, translators, write):
    things = {"casa": "house", "mesa": "table", "puerta": "door"}
    pairs = [(f, e) for _ in range(4) for f, e in things.items()]
    write("dev/in", *(f"La {f} está aquí." for f, _ in pairs))
    write("ref", *(f"The {e} stands right here." for _, e in pairs))
    for folder, lines in {"dev/out": pairs, "out": [("silla", "chair")]}.items():
        for name, verb in {"a": "stands right", "b": "is", "c": "is"}.items():
            write(f"{folder}/{name}.txt", *(f"The {e} {verb} here." for _, e in lines))
    folder = shutil.copytree(translators("phrase"), "moved")
    run("train", "redecoder", folder, "dev/in", "ref", "--trace", "dev/out", "-o", "m.json")
    shutil.rmtree(folder)
    write("in", "La silla está aquí.")
    assert translate("--trace", "out").stdout == "The chair is here.\n"
    for options in ((), NO_SELECTION):
        tuned = translate("--trace", "out", "--model", "m.json", *options)
        assert tuned.stdout == "The chair stands right here.\n"
    refused = translate("--trace", write("d.txt", "x"), "--model", "m.json", status=1)
    assert "does not know the system d" in refused.stderr


def test_a_whole_table_brings_its_phrases(translate, write):
    write("in", "la mesa")
    write("b.table", "mesa ||| desk ||| 1 1 1 1")
    options = "--trace", write("a.txt", "the table"), "--without", "pruning", *NO_SELECTION, "-n", 9
    assert "desk" not in translate(*options).stdout
    assert "the desk" in translate(*options, "--table", "b.table").stdout


def test_a_folder_without_word_links_serves_too(run, write):
    write("in", "chat noir"), write("a.txt", "dark cat"), write("b.txt", "dark cat")
    folder = TESTS / "translation" / "translator-v1"
    traces = "--trace", "a.txt", "--trace", "b.txt"
    assert run("translate", folder, "in", *traces, *NO_SELECTION).stdout == "dark cat\n"


def test_blank_runaway_and_endless_lines(translate, write):
    write("in", "La mesa está aquí.", "La casa está fuera.", "la mesa " * 200)
    write("a.txt", "", "the house " * 3000, "")
    write("b.txt", "", "The home is outside.", "the desk " * 200)
    result = translate("--trace", "a.txt", "--trace", "b.txt", *NO_SELECTION)
    assert result.stdout == f"The table is here.\nThe home is outside.\n{'the desk ' * 200}\n"
    assert "not re-decoded: 1, the first being line 3" in result.stderr


def test_blank_lines_at_the_end_do_not_count(translate, write):
    write("in", *SOURCE, "")
    write("a.txt", *OUTPUTS["a.txt"], "", "")
    assert translate(*TRACES).stdout == COMBINED + "\n"


def test_the_result_is_the_same_in_any_process(translate, translators, write):
    write("in", *SOURCE * 25)
    for name, lines in OUTPUTS.items():
        write(name, *lines * 25)
    assert translate(*TRACES, "-j", 2).stdout == COMBINED * 25
    folder = translators("phrase")
    traced = TracedInput.read(TranslationModel.open(folder), SOURCE * 25, list(OUTPUTS))
    combiner = GlassBox(traced, traced.settings(None, (), {}))
    copy, evidence = pickle.loads(pickle.dumps((combiner, traced.corpus[0])))
    assert copy(evidence, DecodingJob()).hypotheses[0].text == "The red seat is here."


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            ["<tr>", '<s id="0"><w>otra</w></s><s/><s/>', "</tr>"],
            "X, line 2, segment 0: its source",
        ),
        (["<tr><s/>", "</tr>"], "X lacks segment 2, which is line 3 of the input"),
        (
            ["<tr><s/><s/><s/>", "<s><w>y</w></s></tr>"],
            "X, line 2, segment 3: the input has only 3 lines",
        ),
        (
            ["0 ||| a |0-1| b |1-5| ||| 0 ||| 0"],
            "X, line 1, segment 0: the spans 0-1 and 1-5 overlap",
        ),
        (
            ["0 ||| a ||| 0 ||| 0", "2 ||| a |0-8| ||| 0 ||| 0"],
            "X, line 2, segment 2: the span 0-8",
        ),
        (["3 ||| a ||| 0 ||| 0"], "X, line 1, segment 3: the input has only 3 lines"),
        (["one", "two"], "X has 2 lines, and the input 3"),
    ],
)
def test_a_trace_that_does_not_fit_names_its_file_and_segment(translate, write, lines, message):
    result = translate(*TRACES, "--trace", write("X", *lines), "-o", "out", status=1)
    assert message in result.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "options",
    [
        ("--without", "path"),
        ("--model", "m.json"),
        (*TRACES, "-n", 2),
        (*TRACES, *NO_SELECTION, "--lm", "lm"),
        ("--write-trace", "x", "-o", "x"),
    ],
)
def test_options_that_would_do_nothing_are_refused(translate, options):
    assert "Error: " in translate(*options, status=2).stderr


def test_subsampling_writes_both_sides(run, write):
    files = write("es", "la casa", "un perro", "la mesa"), write("en", "A", "B", "C")
    result = run("train", "subsample", *files, write("in", "La mesa."), "-o", "x", "y")
    assert (Path("y").read_text(), result.stderr) == ("A\nC\n", "kept 2 of 3 pairs\n")
    write("en", "A")
    assert "3 lines" in run("train", "subsample", *files, "in", "-o", "x", "y", status=1).stderr
