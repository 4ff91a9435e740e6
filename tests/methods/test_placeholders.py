"""The source's placeholders and tags, and ICU messages. All the examples are made up."""

import pytest

import fstcomb
from fstcomb import InputError, InputWarning

METHODS = pytest.mark.parametrize(
    "options",
    [
        {},
        {"rerank": False},
        {"method": "select"},
        {"method": "vote"},
        {"method": "paraphrase"},
        {"preset": "jhu"},
    ],
    ids=str,
)


def one(texts, source=None, **options):
    return fstcomb.combine([[text] for text in texts], source=source and [source], **options)[0]


@METHODS
@pytest.mark.parametrize(
    ("source", "right", "wrong"),
    [
        ("Bye {guest}!", "Adieu {guest}!", "Adieu {Gast}!"),
        ("Bye {guest}!", "Adieu {guest}!", "Adieu {lieber Gast}!"),
        ("Bye { $guest }!", "Adieu { $guest }!", "Adieu { $Gast }!"),
        ("%1$s has %2$d cats", "%1$s hat %2$d Katzen", "% 1 $ s hat % 2 $ d Katzen"),
        ("%s has %d cats", "%s hat %d Katzen", "%d Katzen hat %s"),
        ("%s asked %s", "%2$s fragte %1$s", "%s fragte"),
        ("%d%% done", "%d%% fertig", "%d% fertig"),
        ("%,d steps", "%,d Schritte", "%, d Schritte"),
        ("Copy %1 to %2", "%1 nach %2", "%1 nach % 2"),
        ("%1 files", "有%1个文件", "有个文件"),
        ("Bye $USER$", "Adieu $USER$", "Adieu $NUTZER$"),
        ("See $t(menu.help)", "Sieh $t(menu.help)", "Sieh $t(Menü.Hilfe)"),
        ('Bye <x id="N" equiv-text="name"/>!', 'Adieu <x id="N"/>!', "Adieu!"),
        ("Go <b>home</b> now", "Geh <b>heim</b> jetzt", "Geh heim jetzt"),
        ("<b><i>Go</i></b>", "<b><i>Geh</i></b>", "<b><i>Geh</b></i>"),
        ('<a href="/x">Go</a>', '<a href="/x">Geh</a>', '<a href="/y">Geh</a>'),
        ('See <img alt="cat">', 'Sieh <img alt="Katze">', "Sieh Katze"),
        ("Go home", "Geh heim", "Geh <b>heim</b>"),
        (
            "{n, plural, one {# cat} other {# cats}}",
            "{n, plural, one {# kot} few {# koty} other {# kota}}",
            "{n, Plural, one {# kot} other {# kota}}",
        ),
        (
            "{who, select, her {She} other {They}} left",
            "{who, select, her {Sie} other {Alle}} ging",
            "{who, select, ihr {Sie} other {Alle}} ging",
        ),
    ],
)
def test_the_source_overrules_the_majority(options, source, right, wrong):
    result = one([wrong, right, wrong], source, **options)
    assert (result.text, result.warnings) == (right, ())


def test_a_system_with_a_wrong_placeholder_still_votes_on_the_words():
    texts = ["Hallo {guest}, geh bitte heim", *["Hallo {Gast}, komm bitte heim"] * 2]
    assert one(texts, "Hi {guest}", method="vote").text == "Hallo {guest}, komm bitte heim"
    assert one(texts, "Hi {guest}", method="vote", well_formed=False).text == texts[1]


@pytest.mark.parametrize("texts", [["Adieu {Gast}"] * 2, ["Adieu {Gast}", "Tschüss {Gast}"]])
def test_where_no_system_has_them_right_there_is_a_warning(texts):
    with pytest.warns(InputWarning, match=r"segment 1: no system has .* right: \{guest\}$"):
        assert one(texts, "Bye {guest}").text in texts


@pytest.mark.parametrize(
    "source",
    ["Une hausse de 5%d'ici mai", "<soupire> Bon", "a < b, 3 % de", "Mayısa kadar %1 değil %5"],
)
def test_prose_binds_nothing(source):
    texts = ["<sighs> Up 5% by May", "<sigh> Up 5% in May", "<sighs> Down 5% in May"]
    assert one(texts, source) == one(texts)


@METHODS
def test_a_long_segment_has_each_placeholder_once_wherever_it_is_cut(options):
    words = [f"w{n}" + "." * (n % 20 == 19) for n in range(260)]
    places = [(10, "{a}"), (250, "{a}"), (130, "{b}"), (130, "{b}"), (130, "{b}")]
    texts = [" ".join([*words[:at], name, *words[at:]]) for at, name in places]
    text = one(texts, "Some {a}.", **options).text
    assert (text.count("{a}"), text.count("{b}"), text.count("w")) == (1, 0, 260)


@pytest.mark.parametrize("options", [{}, {"rerank": False}, {"method": "vote"}], ids=str)
@pytest.mark.parametrize("source", [None, "{n, plural, one {# cat} other {# cats}}"])
def test_a_plural_keeps_one_systems_branches(options, source):
    texts = [
        "{n, plural, one {# kot} few {# koty} many {# kotów} other {# kota}}",
        "{n, plural, one {# kot} many {# kotów} other {# koty}}",
        "{n, plural, one {# kot} few {# koty} other {# kotów}}",
        "{n, plural, one {# kot} other {# koty}}",
    ]
    assert {each.text for each in one(texts, source, nbest=9, **options).candidates} <= set(texts)


def test_words_are_voted_inside_the_same_branches():
    message = "{{n, plural, one {{{} Katze schläft}} other {{# {} Katzen {}}}}}".format
    texts = [
        message("Die", "alte", "schlafen"),
        message("Eine", "junge", "schlafen"),
        message("Eine", "alte", "ruhen"),
    ]
    assert one(texts, method="vote").text == message("Eine", "alte", "schlafen")


def test_an_acceptor_is_never_cut_short(monkeypatch):
    monkeypatch.setattr("fstcomb.build.acceptors.product._MOST_STATES", 3)
    with pytest.raises(InputError, match=r"constraints on 'a b c d'... need over 3 states"):
        one(["a b c d", "a b c e"], rerank=False)
