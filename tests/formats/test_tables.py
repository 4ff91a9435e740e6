import csv
import io
import json
import random

import pytest

from fstcomb.errors import InputError

SOURCE = ["Die Katze saß auf der Matte.", "Er zahlte drei Euro dafür.", "Sie sagte nichts dazu."]
DEEPL = ["The cat sat on the mat.", "He paid three euros, I think; no more.", 'She said "nothing".']
BING = ["A cat sat on the mat.", "He paid three euros for it.", "She said nothing."]
EXPECTED = [list(pair) for pair in zip(DEEPL, BING, strict=True)]


def table(header, *columns, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows([*filter(None, [header]), *zip(*columns, strict=True)])
    return stream.getvalue()


def wide(**dialect):
    return table(["id", "source", "deepl", "bing"], [1, 2, 3], SOURCE, DEEPL, BING, **dialect)


@pytest.mark.parametrize("name", ["t.csv", "t.tsv"])
@pytest.mark.parametrize(
    "content",
    [
        wide(),
        wide(delimiter=";"),
        wide(delimiter="|"),
        wide(delimiter="\t"),
        wide(delimiter="\t", quoting=csv.QUOTE_ALL),
        wide(delimiter="\t", quoting=csv.QUOTE_NONE, quotechar=None),
        wide(delimiter="\t").encode("utf-16"),
        wide(delimiter=";").encode("cp1252"),
        wide(lineterminator="\r"),
        wide(lineterminator=",,\n"),
        wide(lineterminator="\n\n,,,\n"),
        "sep=;\n" + wide(delimiter=";"),
        "Results of March,,,\nExported by,me\n\n" + wide(),
        "```csv\n" + wide() + "```\n",
        wide().replace("\n1,", "\n1.0,").replace("deepl", " deepl "),
    ],
)
def test_a_table_reads_alike_however_it_was_saved(read, texts, name, content):
    corpus = read({name: content})
    assert texts(corpus) == dict(zip("123", EXPECTED, strict=True))
    assert (corpus.systems, [segment.source for segment in corpus]) == (("deepl", "bing"), SOURCE)


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        *((name, BING) for name in ["Reference", "ref_B", "refA", "gold", "human", "target"]),
        *((name, SOURCE) for name in ["src", "Source text", "prompt", "German", "Vorlage", "text"]),
        *((name, "789") for name in ["Segment ID", "line", "", "Unnamed: 0", "bleu"]),
        ("topic", ["news", "news", "chat"]),
    ],
)
@pytest.mark.parametrize("first", [True, False])
def test_other_columns_are_never_systems(read, heading, column, first):
    columns = [(heading, column), ("deepl", DEEPL), ("bing", BING)][:: 1 if first else -1]
    corpus = read({"t.csv": table([name for name, _ in columns], *(c for _, c in columns))})
    assert sorted(corpus.systems) == ["bing", "deepl"]


def test_what_is_combined_is_said_unless_flags_settle_it(read):
    files = {"t.csv": table(["id", "deepl", "bing", "anna"], "123", DEEPL, BING, BING)}
    read(files)
    assert "hypotheses are read from deepl, bing, anna, and not from id" in read.warnings
    corpus = read(files, text_columns=("DeepL", "3"), reference_columns=("anna",))
    assert (corpus.systems, read.warnings) == (("deepl", "bing"), "")
    assert [segment.references for segment in corpus] == [(text,) for text in BING]


def test_a_table_without_a_header_keeps_every_row(read, texts):
    corpus = read({"t.tsv": "the cat sat.\ta cat sat.\n\t\nthe dog\ta dog\n"})
    assert list(texts(corpus).values()) == [
        ["the cat sat.", "a cat sat."],
        ["", ""],
        ["the dog", "a dog"],
    ]


def test_an_empty_row_that_could_be_a_segment_is_pointed_out(read):
    assert len(read({"t.csv": "sys1,sys2\na b,a c\n,\nd e,d f\n"})) == 2
    assert "line 3" in read.warnings


def test_quotes_in_tsv_are_text(read, texts):
    corpus = read({"t.tsv": 'u1\t"Stop\nu2\t"Why?"\nu3\tnow"\n'})
    assert texts(corpus) == {"u1": ['"Stop'], "u2": ['"Why?"'], "u3": ['now"']}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("the cat,a cat\nthe dog,a dog\n", {}, "--header or --no-header"),
        (table(["transcript", "x", "y"], BING, DEEPL, BING), {}, "a system or a reference"),
        (table(["x", "y"], SOURCE, DEEPL), {}, "little in common"),
        ("id,a,b\n1,x,y\n1,x,z\n", {}, "lines 2 and 3 have the same id"),
        ("item,who,said\nq1,ann,a cat\nq1,bob,a cat\n", {}, "--system-column"),
        ("u1\ta cat\t7\nu2\ta dog\t7\nu1\ta cat\t8\n", {}, "--system-column 3"),
        ("id,a,b\n1,x,y\n2,x, too,y\n", {}, "line 3: this row has 4 cells"),
        ('id,a,b\n1,"x,y\n2,x,y\n', {}, "line 2: a quoted cell"),
        ("id,system,text\n1,a,x\n,b,y\n", {}, "line 3: this row has no id"),
        ("system,text\na,x\nb,y\n", {}, "none of segment ids"),
        ("id,source,ref\n1,x,y\n", {}, "no column is left"),
        ("id,a,b\n", {}, "no rows"),
        ("id,a,b\n1,x,y\n", {"text_columns": ("c",)}, "no column 'c'\n  its columns are id, a, b"),
        ("id,a,b\n1,x,y\n", {"text_columns": ("id",), "id_column": "1"}, "the same column"),
    ],
)
def test_doubt_is_refused_with_its_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read({"t.csv": content}, **options)


def test_a_long_table_reads_alike_in_any_order(read):
    rows = ["s1,ann,a cat", "s1,bob,the cat", "s1,ann,a hat", "s2,cy,a dog", "s2,bob,"]
    for seed in range(5):
        random.Random(seed).shuffle(rows)
        corpus = read({"t.csv": "\n".join(["id,system,text", *rows])})
        assert {s.id: [h[:3] for h in s.hypotheses] for s in corpus} == {
            "s1": [("ann", "a cat", 0.5), ("ann", "a hat", 0.5), ("bob", "the cat", 1)],
            "s2": [("bob", "", 1), ("cy", "a dog", 1)],
        }
        assert (corpus.systems, corpus.has_ids, read.warnings) == (("ann", "bob", "cy"), True, "")


def test_batches_of_a_long_table_share_their_workers(read):
    header = "task,worker,text\n"
    corpus = read({"a.csv": header + "1,x,a\n1,y,b\n", "b.csv": header + "2,y,c\n2,z,d\n1,z,e\n"})
    assert [[h.system for h in s.hypotheses] for s in corpus] == [["y", "z"], ["x", "y", "z"]]


def test_ids_that_restart_in_each_document(read, texts):
    rows = "system,doc,seg_id,target\na,x,1,p\nb,x,1,q\na,y,1,r\nb,y,1,s\n"
    assert texts(read({"t.csv": rows})) == {"x:1": ["p", "q"], "y:1": ["r", "s"]}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.jsonl", lines(EXPECTED)),
        (
            "t.jsonl",
            lines({"prompt": "x", "model": "m", "samples": p, "n": [1, 2]} for p in EXPECTED),
        ),
        ("t.jsonl", lines({"choices": [{"message": {"content": t}} for t in p]} for p in EXPECTED)),
        ("t.jsonl", lines({"hyps": {"x": a, "y": b}, "refs": {"A": b}} for a, b in EXPECTED)),
        (
            "t.jsonl",
            lines(
                {"hyps": [{"system": "x", "text": a}, {"system": "y", "text": b}]}
                for a, b in EXPECTED
            ),
        ),
        ("t.jsonl", lines({"id": n, "text": t} for n, p in enumerate(EXPECTED) for t in p)),
        ("t.json", json.dumps({"deepl": DEEPL, "bing": BING}, indent=1)),
        ("t.json", json.dumps({"data": [{"x": a, "y": b} for a, b in EXPECTED]})),
        ("t.json", json.dumps({f"utt{n}": pair for n, pair in enumerate(EXPECTED)})),
        ("t.csv", table(["id", "samples"], "123", map(json.dumps, EXPECTED))),
        ("t.csv", table(["id", "samples"], "123", map(repr, EXPECTED))),
    ],
)
def test_samples_and_json_in_their_usual_shapes(read, texts, name, content):
    corpus = read({name: content})
    assert list(texts(corpus).values()) == EXPECTED
    assert len(corpus.systems) == 2


def test_samples_are_named_alike_in_any_file(read):
    names = [read({name: lines(EXPECTED)}).systems for name in ("dev.jsonl", "test.jsonl")]
    assert names == [("samples.1", "samples.2")] * 2


@pytest.mark.parametrize("line", ['{"text": "a",}', '{"text": "\\ud83d"}', "true", "[" * 100_000])
def test_bad_json_is_named_by_line(read, line):
    with pytest.raises(InputError, match=r"t\.jsonl, line 2"):
        read({"t.jsonl": '{"text": "a"}\n' + line})


def test_crowdspeech(read, shared):
    crowd = [shared / "crowdspeech" / "dev-clean.crowd.tsv.gz"]
    truth = {"truth.tsv": (shared / "crowdspeech" / "dev-clean.gt.tsv").read_bytes()}
    corpus = read(crowd, truth, id_column="1", text_columns=("2",), system_column="3")
    assert (len(corpus), len(corpus.systems), read.warnings) == (2703, 748, "")
    assert all(len(segment.references) == 1 for segment in corpus)
    with pytest.raises(InputError, match="--system-column"):
        read(crowd)


def test_an_answer_beside_samples_is_no_system(read, texts):
    corpus = read({"t.jsonl": lines({"samples": pair, "answer": pair[0]} for pair in EXPECTED)})
    assert list(texts(corpus).values()) == EXPECTED
    assert "and not from answer" in read.warnings
