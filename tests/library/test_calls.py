"""The calls do what the commands do."""

import json
from pathlib import Path

import pytest
import sacrebleu

import fstcomb
from fstcomb import Lattice
from fstcomb.cli import main
from fstcomb.formats.memory import corpus_of

pytestmark = pytest.mark.filterwarnings("ignore::fstcomb.InputWarning")


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def reference(demo):
    return demo[0].parents[1] / "reference.txt"


def lines(path):
    return Path(path).read_text("utf-8").splitlines()


def test_files_lists_and_the_command_agree(demo, run):
    command = run("combine", *demo, "-j1")
    summary = fstcomb.combine_files(iter(demo), Path("out.txt"))
    assert (Path("out.txt").read_text("utf-8"), f"{summary}\n") == (command.stdout, command.stderr)
    results = fstcomb.combine(fstcomb.read(demo[0].parent))
    assert results == fstcomb.combine({path.stem: lines(path) for path in demo})
    assert summary.new == sum(result.is_new for result in results)


def test_a_table_keeps_its_ids_and_columns_go_by_number():
    Path("t.csv").write_text("x,a cat,the cat,the cat\n")
    corpus = fstcomb.read("t.csv", header=False, id_column=1, text_columns=[2, 3, 4])
    assert [(result.id, result.text) for result in fstcomb.combine(corpus)] == [("x", "the cat")]


def test_tuning_on_files_is_the_commands(demo, reference, run):
    run("tune", *demo, "--ref", reference, "-o", "command.json", "-j1")
    fstcomb.tune(fstcomb.read(demo, references=reference)).save("call.json")
    assert lines("call.json") == lines("command.json")
    with pytest.raises(fstcomb.InputError, match="to `read`"):
        fstcomb.tune(fstcomb.read(demo), [lines(reference)])
    with pytest.raises(fstcomb.InputError, match="not paths"):
        fstcomb.combine_files(fstcomb.read(demo), "out.txt")


def test_a_stream_works_only_when_asked_and_warns_at_its_end(demo, recwarn):
    corpus = fstcomb.read(demo)
    stream = fstcomb.combine(corpus, stream=True, require="unheard")
    first = next(stream)
    assert not recwarn
    with pytest.warns(fstcomb.InputWarning, match="unheard"):
        assert [first, *stream] == fstcomb.combine(corpus)
    with pytest.raises(TypeError, match="unknown option 'metod'"):
        fstcomb.combine(corpus, stream=True, metod="vote")


def test_constraints_may_be_files():
    systems = [["a cat sat"], ["the cat sat"], ["the cat sits"]]
    Path("terms").write_text("sits\n")
    Path("glossary.tsv").write_text("sitzt\tsits\n")
    fstcomb.write_archive("only.fst", {"": Lattice.of("the cat sits")})
    for options in (
        {"require": [Path("terms"), "cat"]},
        {"glossary": "glossary.tsv", "source": ["sie sitzt"]},
        {"constraints": "only.fst"},
    ):
        assert fstcomb.combine(systems, **options)[0].text == "the cat sits"


def test_alignments_are_lists_or_files():
    systems, links = {"a": ["a cat"], "b": ["cat the"]}, {"a": ["0-0 1-1"], "b": ["0-1 1-0"]}
    given = {"method": "paraphrase", "source": ["le chat"], "nbest": 5}
    for name, own in links.items():
        Path(f"{name}.align").write_text(own[0] + "\n")
    forms = (links, list(links.values()), ["a.align", Path("b.align")])
    found = [fstcomb.combine(systems, alignments=form, **given) for form in forms]
    assert found[0] == found[1] == found[2]
    for form in forms:
        (segment,) = corpus_of(systems, alignments=form)
        assert [each.links for each in segment.hypotheses] == [[[0], [1]], [[1], [0]]]
    for wrong, complaint in (
        ({"a": ["0-5"]}, "alignments of a, line 1: the link 0-5"),
        ({"z": ["0-0"]}, "do not fit"),
        ({"a": []}, "do not fit"),
        ([["0-0"]], "of b do not fit"),
    ):
        with pytest.raises(fstcomb.InputError, match=complaint):
            fstcomb.combine(systems, alignments=wrong, **given)
    with pytest.raises(fstcomb.InputError, match="the link 0-5"):
        fstcomb.tune([["a", "b"]], [["a", "b"]], alignments=[["0-5", ""]], method="paraphrase")


def test_scores_are_sacrebleus(demo, reference):
    output, references = lines(demo[0]), [lines(reference), lines(demo[1])]
    score = fstcomb.score(iter(output), references)
    assert score["bleu"] == pytest.approx(sacrebleu.corpus_bleu(output, references).score)
    assert score["chrf"] == pytest.approx(sacrebleu.corpus_chrf(output, references).score)
    assert score["ter"] == pytest.approx(sacrebleu.corpus_ter(output, references).score)
    assert score.signatures["bleu"].startswith("nrefs:2|")
    with pytest.raises(fstcomb.InputError, match="where a list belongs"):
        fstcomb.score(output, references[0])


def test_results_and_several_outputs_are_scored(demo, reference, run):
    corpus = fstcomb.read(demo, references=reference)
    results = fstcomb.combine(corpus)
    wer = fstcomb.score([result.text for result in results], [lines(reference)], metrics="wer")
    assert fstcomb.score(results, corpus, metrics="wer") == wer
    assert fstcomb.score({"ours": results}, corpus, metrics=["wer"]) == {"ours": wer}
    printed = json.loads(run("score", *demo, "--ref", reference, "--json", "-j1").stdout)
    listed = fstcomb.score({path.stem: lines(path) for path in demo}, [lines(reference)])
    last = printed["systems"][-1]
    assert listed[last["name"]].comparisons["bleu"].p_value == last["bleu"]["p_value"]


@pytest.mark.parametrize("ids", [["z", "a b/é", "000000001", "4"], ["2", "1"], []])
def test_an_archive_keeps_any_ids_in_their_order(ids):
    fstcomb.write_archive("x.far", {id: Lattice.of("word", n) for n, id in enumerate(ids)})
    read = [(id, lattice.best().cost) for id, lattice in fstcomb.read_archive("x.far")]
    assert read == [(id, n) for n, id in enumerate(ids)]
    fstcomb.write_archive("y.far", list(fstcomb.read_archive("x.far"))[::-1])
    assert list(dict(fstcomb.read_archive("y.far"))) == ids[::-1]


def test_an_archive_goes_through_python_unchanged(demo, run):
    run("build", "network", *demo, "--segment", 3, "-o", "x.far", "-j1")
    fstcomb.write_archive("y.far", dict(fstcomb.read_archive("x.far")))
    assert Path("x.far").read_bytes() == Path("y.far").read_bytes()


@pytest.mark.parametrize("lattices", [{"a": "a cat"}, {"": Lattice.of("a"), "b": Lattice.of("b")}])
def test_what_is_no_archive_is_not_written(lattices):
    with pytest.raises(fstcomb.InputError):
        fstcomb.write_archive("x.far", lattices)
    assert not list(Path().iterdir())


def commands(group, prefix=""):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        is_group = hasattr(command, "list_commands")
        yield from commands(command, f"{name} ") if is_group else [prefix + name]


def test_every_help_shows_an_example_and_everyday_options_first(run):
    for name in commands(main):
        text = run(*name.split(), "--help").stdout
        assert f"fstcomb {name} " in text.partition("Example:")[2], name
    titles = [line for line in run("combine", "-h").stdout.splitlines() if line.endswith(":")]
    titles = [title for title in titles if not title.startswith("    ")]
    assert titles[:3] == ["  Example:", "Everyday options:", "Output:"]
