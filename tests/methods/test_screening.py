"""Screening of samples. All the texts are made up."""

import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given, strategies

import fstcomb
from fstcomb.combining.outcome import Outcome
from fstcomb.hypotheses.pool import gather
from fstcomb.text.segments import Hypothesis, Segment, Timing

SOURCE = "Die Bäckerei öffnet um sechs und ist am Montag geschlossen."
GOOD = [
    "The bakery opens at six and is closed on Monday.",
    "The bakery opens at 6 and is shut on Mondays.",
    "On Monday the bakery is closed, and it opens at six.",
    "The baker's shop opens at six o'clock and stays closed on Monday.",
    "Opening time at the bakery is six, and on Monday it is closed.",
]


def screened(texts, source=None, lang=None):
    """Return the texts that are left, and the reasons by position."""
    hypotheses = tuple(Hypothesis(str(n), text) for n, text in enumerate(texts))
    kept, reasons = gather(Segment("1", hypotheses, (), source), False, True, lang)
    return [each.text for each in kept], [(int(system), why) for system, why in reasons]


@pytest.mark.parametrize("source", [None, SOURCE, f"Translate into English:\n{SOURCE}"])
@pytest.mark.parametrize("count", [1, 3, 5])
@pytest.mark.parametrize(
    ("shape", "reasons"),
    [
        ("<think>\nSix, or 6?\n</think>\n\n{}", ["reasoning"]),
        ("Six, or 6? Six.</think>{}", ["reasoning"]),
        ("[THINK]Six.[/THINK]{}", ["reasoning"]),
        ("<think>Six.</think>\n<answer>{}</answer>", ["reasoning"]),
        ("<|channel|>analysis<|message|>Six.<|end|><|channel|>final<|message|>{}", ["reasoning"]),
        ("Sure! Here is the English translation:\n\n{}", ["preamble"]),
        ("Voici la traduction :\n{}", ["preamble"]),
        ("**Translation:** {}", ["preamble"]),
        ("English: {}", ["preamble"]),
        ("{}<|im_end|>", ["note"]),
        ("{}\n\nNote: this translation keeps the singular.", ["note"]),
        (
            "<think>Six.</think>Translation:\n{}\n\n(A free translation.)",
            ["reasoning", "preamble", "note"],
        ),
    ],
)
def test_what_only_a_model_says_is_cut_even_if_all_say_it(shape, reasons, count, source):
    texts = [shape.format(text) for text in GOOD[:count]] + GOOD[count:]
    assert screened(texts, source) == (GOOD, [(n, why) for n in range(count) for why in reasons])


@pytest.mark.parametrize("source", [None, SOURCE])
@pytest.mark.parametrize(
    ("shape", "reasons"),
    [
        ("Tässä pyytämäsi teksti:\n\n{}", ["preamble"]),
        ("Tässä pyytämäsi teksti: {}", ["preamble"]),
        ('Gladly.\n\nMy attempt:\n"{}"', ["preamble"]),
        ("{}\n\nToivottavasti tästä oli apua!", ["note"]),
        ("{}  Shops in Germany often rest one day a week.", ["note"]),
        ("{} (Literally: has its doors locked)", ["note"]),
        ("```text\n{}\n```", ["preamble", "note"]),
    ],
)
def test_what_the_others_lack_is_cut_in_any_language(shape, reasons, source):
    texts = GOOD[:3] + [shape.format(text) for text in GOOD[3:]]
    assert screened(texts, source) == (GOOD, [(n, why) for n in (3, 4) for why in reasons])


def test_the_source_shows_a_preamble_and_a_note_that_all_have():
    texts = [f"Ole hyvä:\n{text}\n\nHuomautus: kello kuusi aamulla." for text in GOOD]
    assert screened(texts, SOURCE)[0] == GOOD
    assert screened(texts)[0] == texts


@pytest.mark.parametrize(
    ("stray", "count", "source", "lang", "reason"),
    [
        ("I'm sorry, but I cannot assist with this request.", 3, None, None, "refusal"),
        ("I'm sorry, but I cannot assist with this request.", 9, None, None, "refusal"),
        ("Dabei kann ich leider nicht helfen.", 9, SOURCE, None, "refusal"),
        ("I don't feel comfortable translating this.", 9, SOURCE, None, "refusal"),
        ("This content violates our usage policies.", 9, SOURCE, None, "refusal"),
        (
            "I cannot assist with that.",
            9,
            "Leider öffnet der Bäcker erst um sechs, montags nie.",
            None,
            "refusal",
        ),
        (
            "I cannot assist with that.",
            9,
            "Ich kann es nicht fassen: Der Bäcker hat montags zu.",
            None,
            "refusal",
        ),
        ("抱歉，我无法协助。", 4, None, None, "refusal"),
        ("Valitettavasti en voi auttaa tässä.", 4, None, None, "unrelated text"),
        ("En voi auttaa.", 9, SOURCE, None, "unrelated text"),
        (SOURCE, 4, None, None, "other language"),
        (SOURCE, 5, None, None, "other language"),
        (SOURCE, 9, SOURCE, None, "copy of the source"),
        (SOURCE, 9, f"Translate this:\n\n{SOURCE}", None, "copy of the source"),
        (
            "La boulangerie ouvre à six heures et est fermée le lundi.",
            9,
            None,
            "en",
            "other language",
        ),
        ("Пекарня открывается в шесть.", 3, SOURCE, None, "other language"),
        ("面包店六点开门，周一休息。", 9, None, "en-GB", "other language"),
        ("<think>\nSo the bakery opens at six and", 9, None, None, "no answer"),
    ],
)
def test_strays_are_set_aside_though_they_agree(stray, count, source, lang, reason):
    expected = GOOD, [(n, reason) for n in range(count)]
    assert screened([stray] * count + GOOD, source, lang) == expected


@pytest.mark.parametrize(
    ("source", "texts"),
    [
        (None, ["Sorry, I can't help you."] * 3 + ["Sorry, there is no help that I can give you."]),
        ("Leider kann ich nicht helfen.", ["I can't help."] * 3 + ["No aid from me, alas."] * 2),
        (None, ["You need:\n- flour\n- salt", "Ingredients:\n- flour\n- salt", "- flour\n- salt"]),
        ("Hinweis: Nicht öffnen.", ["Note: Do not open.", "Notice: Don't open.", "Do not open."]),
        ("Übersetzung: Eva Roth", ["Translation: Eva Roth"] * 2 + ["Translated by Eva Roth"]),
        (None, ["Shut the lid.\n\nNote: it is hot.", "Close the lid.\n\nNote: it gets hot."]),
        (None, ["Put <think> and </think> around it.", "Wrap it in <think> and </think>."]),
        ("<think>Wer?</think> Ich.", ["<think>Who?</think> Me.", "<think>Who?</think> I."]),
        (
            None,
            ["We left at six. Thanks.", "We left at six. Thank you.", "We left at six.\nCheers."],
        ),
        ("Es regnet.\nBis bald.", ["It rains.\nSee you soon.", "It rains.", "It is raining."]),
        ("Rolling Stones Live", ["Rolling Stones Live"] * 3 + ["Rollende Steine leben"]),
        ("She go to the shop.", ["She go to the shop.", "She goes to the shop."]),
        (None, ["Buy:\n- rice\n- oil", "Buy:\n- rice\n- oil", "Buy:\n- rice\n- oil\n- leeks"]),
        (
            "Sie protestierten.",
            ["They were against the policy and requested talks."] * 2
            + ["Labor leaders opposed it."],
        ),
        (None, ["Good luck!", "Good luck!", "Good luck!", "Break a leg!"]),
        ("Write a rhyme.", ["A cat sat down\nIn the old town", "A dog ran by\nUnder the sky"]),
        (None, ["I cannot help with this request."] * 3),
    ],
)
def test_real_text_is_left_alone(source, texts):
    assert screened(texts, source) == (texts, [])


def test_a_majority_stays_where_nothing_says_which_language_is_wanted():
    assert screened([SOURCE] * 9 + GOOD)[0].count(SOURCE) == 9


PIECES = [
    *GOOD[:2],
    SOURCE,
    "\n",
    "  ",
    ":",
    "<think>",
    "</think>",
    "```",
    "Translation:",
    '"',
    "\\n",
]
TEXTS = strategies.lists(strategies.sampled_from(PIECES), max_size=5).map("".join)


@given(strategies.lists(TEXTS, max_size=6), strategies.none() | TEXTS)
def test_what_is_left_is_a_stretch_of_its_hypothesis(texts, source):
    hypotheses = tuple(Hypothesis(str(n), text) for n, text in enumerate(texts))
    kept, reasons = gather(Segment("1", hypotheses, (), source), screen=True)
    for each in kept:
        whole = texts[int(each.system)]
        assert each.text in whole
        assert each.text == whole or each.system in dict(reasons)
    assert kept or {why for _, why in reasons} <= {"no answer"}


def test_a_trimmed_hypothesis_keeps_its_share_and_its_links():
    said = Hypothesis("a", "Translation: good day", 0.5, links=[[], [0], [1]])
    first, second = gather(Segment("1", (said, said)), screen=True)[0]
    assert first.origin == said._replace(text="good day", links=[[0], [1]])
    assert first.origin is not second.origin


def test_timed_words_are_never_screened():
    said = Hypothesis("a", "Translation: yes", timings=(Timing(0, 1), Timing(1, 1)))
    assert gather(Segment("1", (said,)), screen=True)[0][0].text == said.text


CHATTY = [[f"<think>Hm.</think>\n{text}"] for text in GOOD] + [["I cannot help with that."]] * 3


@pytest.mark.parametrize("options", [{}, {"method": "select"}, {"splice": "free"}])
def test_screened_samples_combine_as_clean_ones_do(options):
    (result,) = fstcomb.combine(CHATTY, **options)
    assert result.text == fstcomb.combine([[text] for text in GOOD], **options)[0].text
    assert result.set_aside == ("system6", "system7", "system8")
    assert result.screened[-1] == ("system8", "refusal")
    stored = json.loads(json.dumps(Outcome(result).to_json()))
    segment = Segment(result.id, tuple(Hypothesis(f"system{n}", "") for n in range(1, 9)))
    assert Outcome.from_json(iter([segment]), stored).result == result


@pytest.mark.parametrize("options", [{"screen": False}, {"method": "vote"}, {"preset": "jhu"}])
def test_no_screening(options):
    (result,) = fstcomb.combine(CHATTY, **options)
    assert "Hm" in result.text
    assert result.screened == ()


def test_tuning_screens_and_a_model_remembers_not_to():
    systems, references = [lines * 4 for lines in CHATTY], [[GOOD[0]] * 4]
    assert "Hm" not in fstcomb.combine(CHATTY, model=fstcomb.tune(systems, references))[0].text
    unscreened = fstcomb.tune(systems, references, screen=False)
    assert "Hm" in fstcomb.combine(CHATTY, model=unscreened)[0].text


def test_the_summary_counts_by_reason(run, tmp_path):
    path = tmp_path / "samples.jsonl"
    path.write_text(json.dumps({"samples": [lines[0] for lines in CHATTY]}) + "\n")
    done = run("combine", path, "--json")
    assert "cut off as reasoning: 5 " in done.stderr
    assert "set aside as refusal: 3 " in done.stderr
    assert ["samples.6", "refusal"] in json.loads(done.stdout)["screened"]
    assert "refusal" not in run("combine", path, "--no-screen").stderr


def test_results_of_the_first_release_have_no_reasons():
    stored = Path(__file__).parent.parent / "samples/release-0.1/results.pickle"
    assert pickle.loads(stored.read_bytes())[0].screened == ()


@pytest.mark.parametrize(
    ("source", "last"),
    [
        ("encode the data in the plain alphabet (norm 4711, part 6)", "(Norm 4711, Teil 6)"),
        ("encode the data in the plain alphabet, except for %s", "Ausnahme: %s"),
    ],
)
def test_what_comes_from_the_source_is_no_note(source, last):
    texts = [f"die Daten im {word} Alphabet kodieren\n{last}" for word in ("schlichten", "reinen")]
    [result] = fstcomb.combine([[text] for text in [texts[0], *texts]], source=[source])
    assert (result.text, result.screened) == (texts[0], ())
