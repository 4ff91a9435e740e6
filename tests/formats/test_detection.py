import pytest

from fstcomb.errors import InputError


@pytest.mark.parametrize(
    "content",
    [
        "one\ttwo\nthree\tfour\n",
        "Yes, it is, he said\nNo, it is not, she said\n",
        "ID, please.\nHere, take it.\nThanks, go on.\n",
        "Name, source\nof the river, and so on, he said\nand left\n",
        '{name} has left\n{"a": 1}\n',
        '{"greeting": "hello"}\n{"farewell": "bye"}\n',
        "[65]\n[66]\n",
        "a ||| b ||| c\n1 ||| 2\n",
        "<b>bold</b>\n<doc>\n<seg id=1>x</seg>\n",
        "He left (again)\nShe stayed (today)\n",
        "Smith (2019)\nJones (2020)\n",
        "a virus (COVID-19)\nanother (H5N1)\n",
        "1. Open the lid\n2. Pour\n3. Close\n",
        "2019 was dry\n2020 was wet\n",
        "B52 flew\nB52 landed\n",
        "(((a)))\n((('b')))\n",
        ";; so it begins\nand goes on\n",
    ],
)
def test_plain_text_stays_plain(read, content):
    corpus = read({"a.txt": content, "b.txt": content})
    assert corpus.format == "text"
    assert [segment.hypotheses[0].text for segment in corpus] == content.splitlines()


@pytest.mark.parametrize(
    ("content", "format"),
    [
        ("utt1 a cat\nutt2 a dog\n", "kaldi"),
        ("0001 a cat\n0002 a dog\n", "kaldi"),
        ("a cat (spk1-1)\na dog (spk1-2)\n", "trn"),
        ("1\ta cat\n2\ta dog\n", "tsv"),
        ("id\ttext\nx\ta cat\ny\ta dog\n", "tsv"),
        ("id,text\nx,a cat\ny,a dog\n", "csv"),
        ('{"id": 1, "text": "a cat"}\n{"id": 2, "text": "a dog"}\n', "jsonl"),
        ("0 ||| a cat ||| lm= 1 ||| -1\n1 ||| a dog ||| lm= 1 ||| -2\n", "nbest"),
        ("((('a',0,1),),(('cat',0,1),),)\n((('a',0,1),),(('dog',0,1),),)\n", "plf"),
        (";; x\nf 1 0.0 0.1 a\nf 1 0.1 0.1 cat\ng 1 0.0 0.1 a\ng 1 0.1 0.1 dog\n", "ctm"),
        ("<tstset>\n<DOC docid=d>\n<seg id=1>a cat</seg><seg id=2>a dog</seg>", "sgml"),
        (
            '<mteval><tstset><doc docid="d"><seg id="1">a cat</seg><seg id="2">a dog</seg>'
            "</doc></tstset></mteval>",
            "nist-xml",
        ),
        (
            '<?xml version="1.0"?><dataset><doc id="d"><hyp><p><seg id="1">a cat</seg>'
            '<seg id="2">a dog</seg></p></hyp></doc></dataset>',
            "wmt-xml",
        ),
    ],
)
def test_a_format_is_told_from_the_content(read, texts, content, format):
    corpus = read({"a": content, "b": content})
    assert (corpus.format, corpus.systems) == (format, ("a", "b"))
    assert list(texts(corpus).values()) == [["a cat"] * 2, ["a dog"] * 2]
    assert len(read(["a", "b"], format="text")) == len(content.splitlines())


def test_ids_in_a_short_file_need_every_system_to_show_them(read):
    assert (
        read({"a": "A1 is shut\nA2 is open\n", "b": "The A1 is shut\nA2 is open\n"}).format
        == "text"
    )


def test_a_lone_file_with_even_tabs_is_pointed_out(read):
    assert read({"a.txt": "the cat\ta cat\nthe dog\ta dog\n"}).format == "text"
    assert "--format tsv" in read.warnings


def test_formats_mix_and_match_by_id(read, texts):
    systems = {
        "a.trn": "x (one)\ny (two)\n",
        "b": "two q\none p\n",
        "c.csv": "id,text\ntwo,s\none,r",
    }
    corpus = read(systems, {"ref": "two\tY\none\tX\n"})
    assert texts(corpus) == {"one": ["x", "p", "r"], "two": ["y", "q", "s"]}
    assert [segment.references for segment in corpus] == [("X",), ("Y",)]


def test_a_system_that_lacks_an_id_abstains(read, texts):
    corpus = read({"a": "u2 b\nu3 c\n", "b": "u1 x\nu2 y\nu3\n"})
    assert texts(corpus) == {"u1": ["", "x"], "u2": ["b", "y"], "u3": ["c", ""]}
    assert "a lacks 1 of the 3 segments, such as 'u1'" in read.warnings


@pytest.mark.parametrize(
    ("systems", "references", "message"),
    [
        ({"a.trn": "x (u1)", "b.trn": "x (v1)"}, {}, "no id in common"),
        ({"a.trn": "x (u1)\ny (u1)"}, {}, "line 2: the id 'u1' is used for a second time"),
        ({"a.trn": "x (u1)\ny"}, {}, "line 2: this line does not end with an id"),
        ({"a.trn": "x (u1)\ny (u2)"}, {"r.trn": "x (u1)"}, "r.trn lacks 1 of the 2 segments"),
        ({"a.txt": ""}, {}, "a.txt is empty"),
    ],
)
def test_what_cannot_be_matched_is_refused(read, systems, references, message):
    with pytest.raises(InputError, match=message):
        read(systems, references)


def test_column_flags_need_a_table(read):
    with pytest.raises(InputError, match="no file is read as a table"):
        read({"a": "x\n", "b": "y\n"}, id_column="1")


def test_tercom_s_sample_has_four_references(read, shared):
    folder = shared / "formats" / "tercom"
    corpus = read([folder / "hyp.txt"], {"ref.txt": (folder / "ref.txt").read_bytes()})
    assert (corpus.format, [len(segment.references) for segment in corpus]) == ("trn", [4] * 100)
