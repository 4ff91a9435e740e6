import warnings

import pynini
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fstcomb
from fstcomb import InputWarning, Lattice
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import from_table

BOTH_WAYS = pytest.mark.parametrize("rerank", [True, False])
CARS = [
    "we sold the car today",
    "we sold the car now",
    "we sell the car today",
    "they sold the automobile yesterday",
]


def one(texts, **options):
    return fstcomb.combine([[text] for text in texts], **options)[0]


def is_balanced(text):
    marks = "".join(word for word in text.split() if word in ("(", ")", "[", "]", "<b>", "</b>"))
    while marks != (shorter := marks.replace("()", "").replace("[]", "").replace("<b></b>", "")):
        marks = shorter
    return not marks


tokens = st.sampled_from(["a", "b", "c", "d", "(", ")", "[", "]", "<b>", "</b>", ",", "7", "{x}"])


@st.composite
def variations(draw):
    base = ["a", "(", "b", "7", ")", ",", "<b>", "{x}", "</b>", "c"]
    edits = st.lists(
        st.tuples(st.integers(0, len(base) - 1), st.lists(tokens, max_size=2)), max_size=4
    ).map(dict)
    lines = draw(st.lists(edits, min_size=2, max_size=4))
    return [
        " ".join(w for at, word in enumerate(base) for w in own.get(at, [word])) for own in lines
    ]


@pytest.mark.parametrize("options", [{}, {"splice": "free"}, {"method": "vote"}])
@given(texts=variations())
def test_every_new_candidate_is_well_formed(options, texts):
    for candidate in one(texts, nbest=8, **options).candidates:
        if candidate.text in texts:
            continue
        words = candidate.text.split()
        closes = any("</b>" in text for text in texts)  # Else <b> is exempt, as <br> is.
        assert is_balanced(candidate.text if closes else candidate.text.replace("<b>", ""))
        assert words[0] in {text.split()[0] for text in texts} - {","}
        assert words[-1] in {text.split()[-1] for text in texts}
        # In a transcript, a system without the digits may have spelled the number out.
        is_sure = options != {"method": "vote"} or all("7" in text for text in texts)
        for unit in ["{x}"] + ["7"] * is_sure:
            if 2 * sum(text.count(unit) == 1 for text in texts) > len(texts):
                assert words.count(unit) == 1


@BOTH_WAYS
def test_votes_alone_would_leave_a_bracket_open(rerank):
    texts = [
        "it is (a red) big box of mine",
        "it is (a red big) box of mine",
        "it is (a red big box) of mine",
        "it is (a red big box of mine)",
    ]
    assert (
        one(texts, method="vote", well_formed=False, rerank=rerank).text
        == "it is (a red big box of mine"
    )
    assert one(texts, method="vote", rerank=rerank).text in texts


@BOTH_WAYS
@pytest.mark.parametrize("unit", ["{name}", "%s", "1,000"])
def test_votes_alone_would_lose_what_everyone_wrote(rerank, unit):
    words = ["so", "please", "come", "over", "here", "and", "stay", "for", "dinner", "tonight"]
    texts = [" ".join([*words[:at], unit, *words[at:]]) for at in (1, 4, 7, 9)]
    assert unit not in one(texts, method="vote", well_formed=False, rerank=rerank).text
    assert one(texts, method="vote", rerank=rerank).text.count(unit) == 1


def test_a_quote_that_all_leave_open_gives_a_systems_own_line():
    texts = ['"We  won the game', '"we won a game', '"We win the game']
    assert one(texts).text == texts[0]


@BOTH_WAYS
def test_terms_are_spliced_in_and_out(rerank):
    assert one(CARS, rerank=rerank).text == "we sold the car today"
    for options in ({"require": "Automobile"}, {"forbid": "car"}):
        text = one(CARS, rerank=rerank, splice="free", **options).text
        assert text.startswith("we sold the automobile")


def test_a_term_that_nobody_offers_is_reported_and_never_invented():
    with pytest.warns(InputWarning, match="no system offers the required term 'the lorry'"):
        assert one(CARS, require=["the lorry"]).text == "we sold the car today"
    with pytest.warns(InputWarning, match="segment 1: .*ban on 'sold'"):
        assert one(["we sold it", "I sold it"], forbid="sold").warnings


def test_a_glossary_applies_by_the_longest_source_term():
    glossary = {"Wagen": ["automobile", "motor car"], "Großer Wagen": "Big Dipper"}
    source = ["den wagen verkauft", "das Auto verkauft", "Großer Wagen"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = fstcomb.combine([[text] * 3 for text in CARS], glossary=glossary, source=source)
    assert ["automobile" in result.text for result in results] == [True, False, False]
    assert [str(each.message) for each in caught] == [
        "segment 3: no system offers the glossary's term 'Big Dipper'"
    ]


def test_a_glossary_the_wrong_way_round_is_noticed():
    with pytest.warns(InputWarning, match="none of the glossary's terms"):
        one(CARS, glossary={"automobile": "Wagen"}, source=["den Wagen verkauft"])


@BOTH_WAYS
def test_an_acceptor_of_words(rerank):
    arcs = [
        Arc(0, 1, "They", "They"),
        Arc(1, 1, "<rho>", "<rho>"),
        Arc(1, 2, "automobile", "automobile"),
    ]
    acceptor = from_table(ArcTable.of(arcs, {1: 0})).fst
    with pytest.warns(InputWarning, match="only an unwitnessed splice obeys"):
        result = one(CARS, constraints=[acceptor], rerank=rerank)
    assert result.text == "they sold the car today"
    sentence = Lattice.of("we sell the car now")
    assert (
        one(CARS, constraints=[sentence], rerank=rerank, splice="free").text == sentence.best().text
    )


def test_a_pynini_acceptor_of_bytes_sees_case_and_spacing():
    anything = pynini.union(*(f"[{code}]" for code in range(1, 256))).closure()
    texts = [*CARS, "We sold the Automobile, café"]
    text = one(texts, constraints=[anything + "the Automobile" + anything]).text
    assert "sold the Automobile" in text
    assert one(texts, constraints=[anything + "é"]).text.endswith("é")
