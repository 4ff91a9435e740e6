import gzip
import math
import sys

import pytest

from fstcomb.errors import InputError, InputWarning
from fstcomb.formats.models.arpa import read_arpa, write_arpa
from fstcomb.lm.kneser_ney import kneser_ney
from fstcomb.lm.model import ArrayModel, LanguageModel

ARPA = """\\data\\
ngram 1=5
ngram 2=2

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.7\ta\t-0.25
-0.9\t1\u00a0000

\\2-grams:
-0.1\t<s> a
-0.2\ta </s>

\\end\\
"""
SENTENCES, SCORES = [["a"], ["a", "x"], ["1\\u{a0}000"]], [-0.3, -3.35, -2.4]


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        (tmp_path / "lm").write_bytes(text.encode() if isinstance(text, str) else text)
        return LanguageModel.load(tmp_path / "lm")

    return from_text


def scores(model, sentences=SENTENCES):
    return model.costs(sentences) / -math.log(10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        ARPA,
        ARPA.replace("\t", "  "),
        ARPA.replace("<unk>", "<UNK>"),
        ARPA.replace("\n", " \r\n"),
        ARPA.replace("\n\n", "\n").rstrip(),
        ARPA.replace("-99", "-inf"),
        "Made by a toolkit, for \\data\\ lovers.\n\\1-grams:\n\n" + ARPA,
        "\ufeff" + ARPA,
        gzip.compress(ARPA.encode(), mtime=0),
    ],
    ids=["plain", "spaces", "UNK", "CRLF", "tight", "inf", "preamble", "BOM", "gzip"],
)
def test_dialects_give_the_same_model(load, text):
    assert scores(load(text)) == pytest.approx(SCORES)


def test_without_unk_an_unknown_word_scores_minus_100(load):
    with pytest.warns(InputWarning, match="no <unk>"):
        model = load(ARPA.replace("-2\t<unk>\n", "").replace("1=5", "1=4"))
    assert scores(model, [["x"]]) == pytest.approx([-101.5])


def test_an_ngram_is_reached_although_its_prefix_and_suffix_were_pruned(load):
    model = load(ARPA.replace("\\end", "\\3-grams:\n-0.05\ta a a\n\\end"))
    expected = [-0.1 - 0.95 - 0.05 - 0.2, -0.1 - 0.95 - 0.2]
    assert scores(model, [["a"] * 3, ["a"] * 2]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("2=2", "2=3", "promises 3 2-grams, but has 2"), ("-0.1", "0.1", "above 0")],
)
def test_doubtful_files_load_with_a_warning(load, old, new, message):
    with pytest.warns(InputWarning, match=message):
        load(ARPA.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<s> a", "<s> b", "line 13: 'b' is not among the 1-grams\nList it"),
        ("-0.2\ta </s>", "-0.2\ta", "line 14: cannot read .* as a 2-gram\nA line here has"),
        ("-0.7", "-0,7", "line 9: cannot read"),
        ("-0.7", "nan", "line 9: cannot read"),
        ("\\2-grams", "\\3-grams", "line 12: .3-grams: is out of place"),
        ("\\end\\", "", "cut short"),
        ("\\data\\", "", "neither an ARPA file"),
        (ARPA, "", "neither an ARPA file"),
        (ARPA, "\\data\\\n\\end\\", "no 1-grams"),
        (ARPA, "mmap lm http", "KenLM cannot read"),
    ],
    ids=lambda text: text[:12],
)
def test_errors_name_the_line_and_the_fix(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(ARPA.replace(old, new))


def test_a_binary_without_kenlm_names_the_extra(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "kenlm", None)
    with pytest.raises(InputError, match=r"pip install '.\[lm\]'"):
        load("mmap lm http")


def test_a_file_of_many_blocks_round_trips_and_keeps_its_line_numbers(tmp_path):
    sentences = [[f"%s{number % 997}", "\\end\\", f"é{number % 89}"] for number in range(3000)]
    ngrams, path = kneser_ney(sentences, 3).ngrams, tmp_path / "lm.arpa"
    write_arpa(ngrams, path)
    assert scores(LanguageModel.load(path), sentences) == pytest.approx(
        scores(ArrayModel(ngrams), sentences)
    )

    lines = path.read_text("utf-8").split("\n")
    lines[6999] = "nonsense"
    path.write_text("\n".join(lines), "utf-8")
    with pytest.raises(InputError, match="line 7000: "):
        read_arpa(path)
