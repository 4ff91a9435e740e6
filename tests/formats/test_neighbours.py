"""Other tools' files are read rightly or refused, and never taken for lines by default."""

import bz2
import lzma
import math
import unicodedata
from ast import literal_eval
from copy import deepcopy
from pathlib import Path

import openpyxl
import pytest
from lxml import etree
from sacrebleu.dataset.wmt_xml import WMTXMLDataset
from sacremoses import MosesTokenizer

import fstcomb
from fstcomb.errors import InputError, InputWarning
from fstcomb.formats.translations.plf import parse_lattice
from fstcomb.syntax.parsers import Parser
from fstcomb.text.files import read_lines

SAID = [
    "we sow the beans along the southern wall in april",
    "the old gate has to be painted before winter comes",
    "somebody left a rake lying across the narrow path",
]
OTHER = [
    "quarterly profits exceeded forecasts by sixteen percent",
    "investors welcomed news of a merger with its rival",
    "shares closed higher following heavy trading volumes",
]


def lines(texts, form="{}"):
    return "".join(form.format(text) + "\n" for text in texts)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.yml", "de:\n  hoe: Hacke\n", "YAML"),
        ("a.properties", "hoe=Hacke\n", "Java's properties"),
        ("a.txt", '"hoe" = "Hacke";\n"shed" = "Schuppen";\n', "Apple's strings"),
        ("a.xml", '<?xml version="1.0"?>\n<tmx version="1.4"/>', "TMX"),
        ("a.ts", '<?xml version="1.0"?>\n<!DOCTYPE TS>\n<TS version="2.1"/>', "Qt"),
        ("a.xml", '<?xml version="1.0"?>\n<alto/>', "ALTO"),
        ("a.xml", "<garden>\n<bed>beans</bed>\n</garden>", "XML of a kind"),
        ("a.txt", "[Script Info]\nTitle: Beans\n", "ASS"),
        ("a.html", "<!DOCTYPE html>\n<p>Beans</p>\n", "HTML"),
    ],
)
def test_a_known_kind_is_refused_unless_lines_are_asked_for(read, name, content, kind):
    with pytest.raises(InputError, match=rf"(?s){name} seems to be .*{kind}.*--format text"):
        read({name: content})
    assert len(read({name: content}, format="text")) == len(content.splitlines())


@pytest.mark.parametrize(
    "form",
    [
        "{} ||| 0-0 1-1 2-1",
        "{} ||| 0.9,0.1 0.2,0.8 ||| WordScores= -0.1 -2e-05",
        "-0.25\t{}",
        "0.8125\t{}",
        "-1.5 ||| {}",
        "{}\t-3.25",
        "-5.3E-01\t{}\t",
    ],
)
@pytest.mark.parametrize("name", ["a.txt", "a.tsv"])
def test_what_a_decoder_adds_to_a_line_is_dropped(read, texts, form, name):
    corpus = read({name: lines([*SAID, ""], form)})
    assert texts(corpus) == {str(n): [text] for n, text in enumerate([*SAID, ""], 1)}


@pytest.mark.parametrize("form", ["{} ||| or so", "-0.25 {}", "<b>{}</b>", "msgid {}"])
def test_prose_that_resembles_it_stays(read, texts, form):
    assert texts(read({"a.txt": lines(SAID, form)}))["1"] == [form.format(SAID[0])]


def test_fairseq_logs_are_put_in_order(read, texts):
    log = (
        "2021-03-04 10:00:00 | INFO | fairseq_cli.generate | loading\n"
        "S-2\tdrei\nT-2\tthree\nH-2\t-0.5\tth@@ ree\nD-2\t-0.5\tthree\nP-2\t-0.1 -0.2\n"
        "S-0\teins\nT-0\tone\nH-0\t-1\tone\nD-0\t-1\tone\nH-0\t-2\tan\nD-0\t-2\tan\n"
        "Generate test with beam=2: BLEU4 = 1.0\n"
    )
    corpus = read({"a.log": log, "b.txt": "one\ntwo\nthree\n"}, {"a.log": log}, {"a.log": log})
    assert texts(corpus) == {"0": ["one", "an", "one"], "1": ["", "two"], "2": ["three", "three"]}
    first = next(iter(corpus))
    assert (first.source, first.references) == ("eins", ("one",))
    assert first.hypotheses[0].share == pytest.approx(2 / 3)


def test_moses_escapes_go_from_lists_and_from_the_references_beside_them(read):
    text = '[ it \'s " cold " & wet | <dark> ]'
    escaped = MosesTokenizer().escape_xml(text)
    (segment,) = read({"a.nbest": f"0 ||| {escaped} ||| lm= -1 ||| -1\n"}, {"ref.txt": escaped})
    assert (segment.hypotheses[0].text, *segment.references) == (text, text)


def test_a_table_has_the_bitexts_own_escapes_and_reads_either_spelling(read, run):
    read.save({"fr": "l&apos; orge\n", "en": "barley &apos;s\n", "links": "0-1 1-0\n"})
    run("train", "phrases", "fr", "en", "--alignment", "links", "-o", "table", "-j1")
    assert "l&apos; ||| &apos;s ||| " in Path("table").read_text()
    fstcomb.LanguageModel.train(["barley 's"], order=2).save("en.arpa")
    run("train", "translator", "--table", "table", "--lm", "en.arpa", "-o", "mt", "-j1")
    said = run("translate", "mt", "-", "-j1", stdin="l&apos; orge\nl' orge\n").stdout
    assert said == "barley 's\n" * 2


def test_plf_takes_several_scores():
    paths = parse_lattice("((('a',0.9,0.1,1),('the',0.5,0.4,1),),)").nbest(2)
    assert {p.text: math.exp(-p.cost) for p in paths} == pytest.approx({"the": 0.2, "a": 0.09})


def test_plf_for_moses_has_probabilities(read, run):
    paths = read.save({"a.txt": "a red bean\n", "b.txt": "the red bean\n", "c.txt": "the bean\n"})
    for command in (["combine"], ["build", "network"]):
        line = run(*command, *paths, "--to", "plf-moses", "-j1").stdout
        totals = [sum(chance for _, chance, _ in node) for node in literal_eval(line)]
        assert totals == pytest.approx([1] * len(totals))
        logs = parse_lattice(run(*command, *paths, "--to", "plf", "-j1").stdout)
        costs = {path.text: path.cost for path in logs.nbest(20)}
        gaps = [path.cost - costs[path.text] for path in parse_lattice(line).nbest(20)]
        assert gaps == pytest.approx(gaps[:1] * len(costs), abs=1e-4)


def test_references_between_tabs(read):
    corpus = read({"a.txt": lines(SAID)}, {"refs": lines(SAID, "{0}\tso {0}")})
    assert [segment.references for segment in corpus] == [(s, f"so {s}") for s in SAID]
    read({"a.txt": lines(SAID)}, {"refs": lines(SAID, "Ann said:\t{0}")})
    assert "each line of refs has a tab" in read.warnings


@pytest.mark.parametrize(("module", "suffix"), [(bz2, "bz2"), (lzma, "xz")])
def test_bzip2_and_xz(read, module, suffix):
    long = lines(SAID * 3000).encode()
    (path,) = read.save({f"a.{suffix}": module.compress(long) + module.compress(b"end")})
    assert list(read_lines(path)) == [*SAID * 3000, "end"]
    with pytest.raises(InputError, match="damaged or unfinished"):
        read({path: module.compress(long)[:-9]})
    fstcomb.LanguageModel.train(SAID, order=2).save(f"en.arpa.{suffix}")
    assert module.decompress(Path(f"en.arpa.{suffix}").read_bytes()).startswith(b"\\data\\")
    assert "rake" in fstcomb.LanguageModel.load(f"en.arpa.{suffix}")


def test_a_tree_is_found_by_its_multiword_tokens(read):
    rows = [(1, "Geh", 0), ("2-3", "zum", "_"), (2, "zu", 4), (3, "dem", 4), (4, "Beet", 1)]
    conllu = "".join(f"{n}\t{word}\t_\tX\t_\t_\t{head}\tdep\t_\t_\n" for n, word, head in rows)
    read.save({"de.conllu": conllu})
    said = ["Geh zum Beet", "Geh zu dem Beet"]
    parses = Parser("trees:de.conllu").parse(said, tokenised=True)
    assert [" ".join(parse.tree.words()) for parse in parses] == said


def test_a_workbook_is_a_table(read, texts):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Outputs")
    for row in (
        ["Trial"],
        [],
        ["id", "oak", "elm"],
        [7, 'a "red",\nbean', "a bean"],
        [8, 12, 12.5],
    ):
        sheet.append(row)
    book.save("trial.xlsx")
    assert texts(read(["trial.xlsx"])) == {"7": ['a "red",\nbean', "a bean"], "8": ["12", "12.5"]}
    assert "the sheet 'Outputs' is read, and not 'Sheet'" in read.warnings
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        read({"cut.xlsx": Path("trial.xlsx").read_bytes()[:300]})


def test_folders_of_ocr_lines(read, texts):
    for n, text in enumerate(SAID):
        read.save({f"a/{n}.pred.txt": text, f"a/{n}.gt.txt": text.upper(), f"b/{n}.txt": text[1:]})
        read.save({f"a/{n}.png": b"\x89PNG\xff\0"})
    corpus = fstcomb.read(["a", "b"], references="a")
    assert list(texts(corpus).values()) == [[text, text[1:]] for text in SAID]
    assert [segment.references for segment in corpus] == [(text.upper(),) for text in SAID]


def test_folders_of_documents_are_matched_by_line(read, texts):
    for folder in ("a", "b", "src"):
        form = folder + " {}"
        read.save({f"{folder}/x.txt": lines(SAID, form), f"{folder}/y.txt": lines(OTHER, form)})
    assert texts(read(["a", "b"]))["y:2"] == [f"a {OTHER[1]}", f"b {OTHER[1]}"]
    assert [s.source for s in fstcomb.read(["a", "b"], source="src")][2] == f"src {SAID[2]}"
    fstcomb.combine_files(["a", "a", "b"], "best/")
    assert Path("best/y.txt").read_text() == lines(OTHER, "a {}")


@pytest.mark.parametrize("header", ["id,start,end,text", "id,start_time,end_time,transcript"])
def test_numbered_spans_are_matched_by_time(read, texts, header):
    one = f"{header}\n0,0,4,{SAID[0]}\n1,4,8,{SAID[1]}\n"
    other = f"{header}\n0,0,8,{SAID[0]} {SAID[1]}\n1,8,9,so\n"
    corpus = read({"a.csv": one, "b.csv": other})
    assert corpus.is_recorded
    assert next(iter(texts(corpus).values()))[0].startswith(f"{SAID[0]} {SAID[1]}")
    assert list(texts(read({"a.csv": one, "b.csv": one}))) == ["0", "1"]


def test_spans_need_a_column_of_text(read):
    with pytest.raises(InputError, match="there is no column 'text'"):
        read({"a.tsv": "start\tend\tspeaker\n0\t2\tann\n2\t4\tbob\n"})
    assert read({"a.csv": f"start,end,sentence\n0,4,{SAID[0]}\n"}).is_recorded


def test_rows_with_one_id_need_one_source(read):
    rows = "id,system,source,text\n1,oak,Wir säen,we sow\n1,elm,Das Tor ist zu,it is shut\n"
    with pytest.raises(InputError, match="the id '1' have different sources"):
        read({"a.csv": rows})


def test_strangers_and_silence_are_pointed_out(read):
    read({"a.txt": lines(SAID), "b.txt": lines(SAID, "so {}")})
    assert not read.warnings
    read({"a.txt": lines(SAID), "b.txt": lines(OTHER)})
    assert "the systems (a, b) share next to nothing" in read.warnings
    read({"a.txt": lines(SAID), "b.txt": lines(SAID), "c.txt": lines(OTHER)})
    assert "next to nothing in c is like the other systems" in read.warnings
    read({"a.tsv": "id\tsystem\ttext\n1\toak\t\n1\telm\t\n"})
    assert "every system's text is empty" in read.warnings


def test_score_warns_of_unicode_forms():
    with pytest.warns(InputWarning, match="differ in Unicode form"):
        fstcomb.score([unicodedata.normalize("NFD", "wir säen")], [["wir säen"]])


def test_test_sets_name_their_language(read):
    paths = read.save({"a.txt": "we sow\n", "b.txt": "we sow\n"})
    document = '<dataset><doc id="d" origlang="de"><src lang="de"><p><seg id="1">wir säen</seg>'
    read.save({"src.xml": document + "</p></src></doc></dataset>"})
    fstcomb.combine_files(paths, "out.xml", source="src.xml", lang="en")
    # sacreBLEU's copy of WMT's own unwrapping wants a reference beside the hypothesis.
    tree = etree.parse("out.xml")
    reference = deepcopy(tree.find(".//hyp"))
    reference.tag = "ref"
    tree.find("doc").append(reference)
    tree.write("all.xml")
    assert WMTXMLDataset._unwrap_wmt21_or_later("all.xml")["fstcomb"] == ["we sow"]
    fstcomb.combine_files(paths, "out.xml", lang="zh")
    assert etree.parse("out.xml").find(".//hyp").get("lang") == "zh"
    fstcomb.combine_files(paths, "out.sgm", lang="en")
    assert etree.parse("out.sgm").getroot().get("trglang") == "en"
    with pytest.warns(InputWarning, match="give it with --lang"):
        fstcomb.combine_files(paths, "out.xml")
