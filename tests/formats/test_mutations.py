"""Whatever happens to a valid file, it is read and written, or refused with our own error."""

import gzip
import os
import random

import pytest

from fstcomb.errors import InputError
from fstcomb.formats.writing import write_results
from fstcomb.text.results import Result

DOC = '<doc docid="d" id="d">{}<p>\n<seg id="1">a &amp; b</seg>\n<seg id="2">c</seg></p>{}</doc>'
VALID = {
    "a.txt": "the café\n\na dog\n",
    "a.gz": gzip.compress(b"the cat\na dog\n", mtime=0),
    "wide.txt": "id\ta\tb\n1\tthe cat\ta cat\n".encode("utf-16"),
    "text": "utt1 the cat\nutt2\nutt3 a dog\n",
    "a.trn": "the cat (utt1)\n (utt2)\n",
    "wide.csv": 'id,source,a,b\n1,die Katze,"the ""cat"", sat",a cat\n2,Hund,"a\ndog",dog\n',
    "lists.csv": 'id;samples\n1;"[""a"", ""b""]"\n2;[\'c\', \'d\']\n',
    "long.tsv": 'doc\tid\tworker\ttext\tref\nd\t1\tx\ta cat\tcat\nd\t1\ty\t"the" cat\tcat\n',
    "bare.tsv": "u1\tthe cat sat.\ta cat sat.\nu2\ta dog\tthe dog\n",
    "a.jsonl": '{"id": 1, "samples": ["a", {"text": "b"}], "refs": {"A": "c"}}\n{"id": 2}\n',
    "a.json": '{"x": ["a cat", "b"],\n "y": ["the cat", null]}',
    "a.nbest": "0 ||| a |0-1| ||| f= 1 ||| -1.5\n0 ||| b ||| f= 1 ||| -2\n1 ||| c ||| ||| 0\n",
    "a.plf": "((('a',0.5,1),('b\\'',{'f':-1e-3},2),),(('c',1),),)\nplain\n()\n",
    "a.ctm": ";; note\nf 1 0.0 0.5 a 0.9\nf 1 2.0 0.5 b\ng 1 0.1 0.2 c NA\n",
    "a.stm": "f 1 s 0 2.5 <O> a { b / @ }\nf 1 s 3 4 ignore_time_segment_in_scoring\ng 1 s 0 1 c",
    "a.sgm": f'<tstset setid="s">\n{DOC.format("<hl></hl>", "&#65;")}</tstset>',
    "nist.xml": f'<mteval><tstset sysid="s">{DOC.format("", "")}</tstset></mteval>',
    "wmt.xml": '<?xml version="1.0" encoding="utf-8"?><dataset><collection>'
    + DOC.format('<src/><hyp system="s" lang="en">', "</hyp>")
    + "</collection></dataset>",
}
PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'\\,;|<>&()[]{}:-.019\xe9\xff"),
    *[b"nan", b"inf", b"1e999", b"9" * 5000, b"|||", b"null", b"true", b"[]", b"{}", b"\\ud800"],
    *[b"<seg>", b"</doc>", b"&#0;", "\u2028".encode(), "²".encode(), b"\xef\xbb\xbf", b"id"],
]


def mutated(content, choose):
    for _ in range(choose.randint(1, 3)):
        start = choose.randrange(len(content) + 1)
        end = start + choose.choice([0, 1, 1, 3, 12, len(content)])
        middle = choose.choice([b"", content[start:end] * 2, *choose.choices(PIECES, k=3)])
        content = content[:start] + middle + content[end:]
    return content


@pytest.mark.parametrize("name", VALID)
def test_mutations_raise_only_our_error(read, name):
    choose, refusals = random.Random(name), []
    valid = VALID[name] if isinstance(VALID[name], bytes) else VALID[name].encode()
    rounds = int(os.environ.get("FSTCOMB_MUTATIONS", 200))
    for content in [valid, *(mutated(valid, choose) for _ in range(rounds))]:
        files = (
            [{"b.ctm": VALID["a.ctm"]}, {name: content}] if name == "a.stm" else [{name: content}]
        )
        try:
            corpus = read(*files)
            results = [Result(id=s.id, text="".join(h.text for h in s.hypotheses)) for s in corpus]
            write_results(corpus, results, "out")
        except InputError as error:
            refusals.append((content, str(error)))
    assert len(refusals) < rounds
    assert all(content != valid and "\n" in message for content, message in refusals)
