from pathlib import Path

import pytest
from lxml import etree

from fstcomb.errors import InputError
from fstcomb.formats.writing import write_results
from fstcomb.text.results import Result

WMT = '<dataset><doc id="d"><hyp system="a"><p><seg id="1">{}</seg></p></hyp></doc></dataset>'


def write_first(corpus, destination):
    write_results(corpus, (Result(id=s.id, text=s.hypotheses[0].text) for s in corpus), destination)
    return Path(destination).read_text()


def test_sgml_takes_bare_marks_as_text(read, texts):
    sgml = "<tstset><doc docid='d' sysid=s>\n<seg id=1> R&D <b>a < b</b> &amp;lt; </seg><seg id=2/>"
    corpus = read({"a.sgm": sgml.replace("2/", '"2"/')})
    assert (corpus.systems, texts(corpus)) == (
        ("s",),
        {"d:1": ["R&D <b>a < b</b> &lt;"], "d:2": [""]},
    )


def test_xml_keeps_tags_within_a_segment(read, texts):
    assert texts(read({"a.xml": WMT.format("a <b>b</b><br/> &amp; c")})) == {
        "d:1": ["a <b>b</b><br/> & c"]
    }


def test_a_declared_encoding_is_no_guess(read, texts):
    xml = '<?xml version="1.0" encoding="ISO-8859-2"?>' + WMT.format("Łódź")
    assert (texts(read({"a.xml": xml.encode("iso-8859-2")})), read.warnings) == (
        {"d:1": ["Łódź"]},
        "",
    )


@pytest.mark.parametrize("definition", ['"text"', 'SYSTEM "other.txt"'])
def test_entities_are_not_expanded(read, definition):
    read.save({"other.txt": "text"})
    with pytest.raises(InputError, match="the entity &e; is not expanded"):
        read({"a.xml": f"<!DOCTYPE dataset [<!ENTITY e {definition}>]>" + WMT.format("&e;")})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xml", WMT.format("\nR&D"), "line 2: this is not well-formed XML"),
        ("a.xml", WMT.format('x</seg><seg id="1">y'), "segment 'd:1' for a second time"),
        ("a.xml", "<dataset/>", "no <seg>"),
        ("a.sgm", "<tstset><doc>\n<seg>a\n<seg>b</seg>", "line 2: this <seg> is never closed"),
        ("a.sgm", "<refset><doc><seg>a</seg>", "only a source or references"),
    ],
)
def test_faults_are_named(read, name, content, message):
    with pytest.raises(InputError, match=message):
        read({name: content})


def test_nist_s_sets_find_their_own_roles(read, shared):
    corpus = read(sorted((shared / "formats" / "nist-sgml").iterdir()))
    first = next(iter(corpus))
    assert (len(corpus), corpus.systems) == (85, ("cmu-combo",))
    assert (first.references, first.source) == (("Illhaeusern... finally",), "Illhaeusern... enfin")


def test_plain_text_is_wrapped_in_the_source_s_documents(read, shared):
    source = (shared / "formats" / "nist-sgml" / "fr-en.src.sgm").read_text()
    corpus = read({"a.txt": "x\n" * 85}, source={"src.sgm": source})

    def outline(sgml):
        tags = (
            line.partition(">")[0].replace(' sysid="fstcomb"', "") for line in sgml.splitlines()
        )
        return [tag for tag in tags if tag and "set" not in tag]

    assert outline(write_first(corpus, "out.sgm")) == outline(source)


def test_wmt_s_file_goes_back_as_a_submission(read, shared):
    (path,) = (shared / "formats" / "wmt-xml").iterdir()
    corpus = read([path])
    assert corpus.systems == ("Liv4ever", "TAL-SJTU", "TartuNLP", "NiuTrans", "HuaweiTSC")
    assert [len(segment.references) for segment in corpus] == [1, 1, 1]
    write_first(corpus, "out")
    ours, theirs = etree.parse("out"), etree.parse(path)
    for query in ("/dataset/@id", "//collection/doc/@id", "//src/@lang", "//src/p/seg/text()"):
        assert ours.xpath(query) == theirs.xpath(query) != []
    hypotheses = "//hyp[@system='{}'][@lang='en']/p/seg/text()"
    assert ours.xpath(hypotheses.format("fstcomb")) == theirs.xpath(hypotheses.format("Liv4ever"))
