"""Paragraphs, lists and headings whose systems disagree on their shape. All are made up."""

import pytest

import fstcomb


def combined(*lines, **options):
    return fstcomb.combine([[line] for line in lines], **options)[0].text


@pytest.mark.parametrize("splice", ["safe", "sentences"])
@pytest.mark.parametrize(
    "lines",
    [
        [
            "The shop opens at six. Dr. Lee is selling bread. It is cheap, too.",
            "The shop opens at six. It is cheap, too. Doctor Lee sells bread there.",
            "The shop opens at six. Bread is sold by Dr. Lee. That is cheap!",
        ],
        [
            "At six the shop opens. Dr. Lee is selling bread. That is cheap!",
            "Dr. Lee is selling bread. At six the shop opens. That is cheap!",
            "The store opens at six. Dr. Lee is selling bread. It is cheap, too.",
        ],
    ],
)
def test_swapped_sentences_come_out_once(lines, splice):
    text = combined(*lines, splice=splice).lower()
    assert [text.count(word) for word in ("opens", "bread", "cheap")] == [1, 1, 1]


@pytest.mark.parametrize("method", ["network", "select"])
def test_a_system_that_stops_early_is_no_majority(method):
    short, whole = "The shop opens at six.", "The shop opens at six. Dr. Lee is selling bread."
    other = "The shop will open at 6. Doctor Lee sells bread there."
    assert combined(short, other, whole, method=method) == whole
    assert combined(short, whole, method=method) == whole


def test_a_list_keeps_one_kind_of_marker():
    text = combined(
        "1. Wash the rice.\n2. Boil some water.\n3. Serve it warm.",
        "- Rinse the rice.\n- Boil the water.\n- Serve hot.",
        "1. Wash the rice.\n2. Heat the water.\n3. Serve hot.",
    )
    assert [line.split()[0] for line in text.split("\n")] == ["1.", "2.", "3."]


def test_a_heading_keeps_one_style_of_capitals():
    lines = "New Rules for Small Firms", "New rules for small businesses"
    assert combined(*lines, "New Regulations for Small Businesses") == lines[1]


def test_two_shapes_of_minus_vote_together():
    lines = [f"It is {sign}5 degrees today." for sign in ("-", "−", "")]
    assert combined(*lines) in lines[:2]


def test_a_term_is_kept_in_every_sentence():
    usual, right = (f"Open the {word}. Close the {word}." for word in ("app", "application"))
    assert combined(usual, usual, right, require="application") == right


def test_a_korean_term_matches_before_its_particle():
    lines = "앱을 여세요.", "앱을 여세요.", "애플리케이션을 여세요."
    assert combined(*lines, forbid="앱", lang="ko") == lines[2]


@pytest.mark.parametrize(
    "chatty",
    [
        "German: Der Laden öffnet um sechs.\nEnglish: The shop opens at six.",
        "Original: Der Laden öffnet um sechs.\nTranslation: The shop opens at six.",
        "Der Laden öffnet um sechs.\n\nThe shop opens at six.",
        "Here is the translation:\n\n---\n\nThe shop opens at six.\n\n---\n\nLet me know if so.",
    ],
)
def test_an_echo_of_the_source_and_a_frame_are_cut(chatty):
    assert (
        combined(*[chatty] * 3, source=["Der Laden öffnet um sechs."]) == "The shop opens at six."
    )


def test_a_sentence_about_a_translation_is_no_preamble():
    line = "Here is the translation you asked for: please check it by Friday."
    source = ["Anbei die gewünschte Übersetzung, bitte bis Freitag prüfen."]
    assert combined(line, line, source=source) == line


@pytest.mark.parametrize("mark", ["**", "`", "'"])
def test_marks_that_span_sentences_stay_paired(mark):
    texts = [f"{mark}Do not open the lid. It {end}.{mark}" for end in ("is hot", "gets warm")]
    texts += ["Never lift the cover. It is very hot.", "Keep it closed. It is very hot."]
    assert fstcomb.combine([[text] for text in texts])[0].text.count(mark) in (0, 2)


def test_a_stop_and_an_article_do_not_pair_two_different_ends():
    texts = [
        "Der Gemeinderat verabschiedete am Dienstag den neuen Etat. Die Opposition stimmte "
        "geschlossen dagegen. Ab Januar erhöhen sich die Kitagebühren.",
        "Der Stadtrat hat am Dienstag den neuen Haushalt beschlossen. Von der Opposition kamen nur "
        "Gegenstimmen. Ab Januar erhöhen sich die Kitagebühren.",
        "Der Gemeinderat verabschiedete am Dienstag den neuen Etat. Alle Oppositionsparteien "
        "lehnten ihn ab. Die Gebühren für Kindergärten steigen im Januar.",
    ]
    assert fstcomb.combine([[text] for text in texts])[0].text.count(".") == 3


def test_a_sentence_without_a_pronoun_keeps_the_form_of_address():
    texts = ["Ouvre le menu. Saisis ton code.", "Ouvre le menu. Tape ensuite ton code."]
    texts += [
        f"{start}. Saisissez votre code." for start in ("Ouvrez le menu", "Lancez-le", "Allez-y")
    ]
    output = fstcomb.combine([[text] for text in texts])[0].text
    assert output.startswith("Ouvre ") == ("ton" in output)
