import sys

import openpyxl
import pytest

import fstcomb
from fstcomb.errors import InputError, InputWarning
from fstcomb.formats.localisation.term_lists import read_glossary

pytestmark = pytest.mark.filterwarnings("ignore:.*skipped as a title")
SHED = {"shed": ["Schuppen"], "hoe": ["Hacke"]}


@pytest.mark.parametrize(
    ("content", "lang"),
    [
        ("shed,Schuppen\nhoe,Hacke\n", None),
        ("shed,Schuppen,EN,DE\nhoe,Hacke,EN,DE\n", None),
        ("shed,Schuppen,en,de\nshed,remise,en,fr\nhoe,Hacke,en,de\n", "de-AT"),
        ("shed,Schuppen,EN,DE,old\nhoe,Hacke,EN,DE,\n", None),
        ("Club terms,\n,\nSource,Target\nshed,Schuppen\nhoe,Hacke\n", None),
        ("Club terms\nshed,Schuppen\nhoe,Hacke\n", None),
        ("ID;Target term;Source term;Notes\n1;Schuppen;shed;old\n2;Hacke;hoe;\n3;;rake;\n", None),
        ("en-US,de-DE,pos,description\nshed,Schuppen,noun,A hut\nhoe,Hacke,noun,\n", None),
        ("English,French,German\nshed,remise,Schuppen\nhoe,houe,Hacke\n", "de"),
        ("Term [de],Term [en]\nSchuppen,shed\nHacke,hoe\n", "german"),
        ("source,target,target_lang\nshed,Schuppen,de\nhoe,houe,fr\nhoe,Hacke,de\n", "de"),
    ],
)
def test_glossaries_as_they_are_exported(read, content, lang):
    assert read_glossary(*read.save({"terms.csv": content}), None, lang) == SHED


def test_a_glossary_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Club terms"], [], ["en", "de"], ["shed", "Schuppen"], ["hoe", "Hacke"]):
        book.active.append(row)
    book.save(tmp_path / "terms.xlsx")
    assert read_glossary(str(tmp_path / "terms.xlsx"), None) == SHED


def test_a_languages_name_may_be_a_term(read):
    path = read.save({"terms.tsv": "German\tDeutsch\nhoe\tHacke\n"})
    assert read_glossary(*path, None) == {"German": ["Deutsch"], "hoe": ["Hacke"]}


@pytest.mark.parametrize(
    "content", ["en,de,fr\nhoe,Hacke,houe\n", "hoe,Hacke,EN,DE\nhoe,houe,EN,FR\n"]
)
def test_several_languages_need_lang(read, content):
    with pytest.raises(InputError, match="--lang"):
        read_glossary(*read.save({"terms.csv": content}), None)


def combined(rare, usual, **options):
    return fstcomb.combine([[usual], [usual], [rare]], **options)[0].text


@pytest.mark.parametrize(
    ("lang", "source", "glossary", "rare", "usual"),
    [
        ("de", "In the houses", {"house": "Haus"}, "In den Häusern", "In den Gebäuden"),
        ("de", "Of the seedbed", {"seedbed": "Saatbeet"}, "Des Saatbeets", "Des Ackers"),
        (
            "pl",
            "In red cities",
            {"red city": "czerwone miasto"},
            "W czerwonych miastach",
            "W grodach",
        ),
        ("uk", "In the book", {"book": "книга"}, "У книзі", "У томі"),
    ],
)
def test_terms_match_their_inflected_forms(lang, source, glossary, rare, usual):
    assert combined(rare, usual, source=[source], glossary=glossary, lang=lang) == rare
    assert combined(rare, usual, require=[*glossary.values()], lang=lang) == rare
    assert combined(usual, rare, forbid=[*glossary.values()], lang=lang) == usual
    assert combined(usual, rare, forbid=[*glossary.values()]) == rare


def test_a_word_with_the_same_stem_is_no_form():
    assert combined("Wir sortieren", "Wir ordnen", forbid="Ordner", lang="de") == "Wir ordnen"


def test_without_the_extra_a_warning_gives_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "simplemma", None)
    with pytest.warns(InputWarning, match=r"pip install '\.\[l10n\]'"):
        assert combined("Las casas", "Los pisos", require="casa", lang="spanish") == "Las casas"
