"""Voting on what was said, however it was written. Every example is made up."""

import random
import re

import pytest
from whisper_normalizer.english import EnglishTextNormalizer

import fstcomb
from fstcomb.methods.vote.forms import common_form
from fstcomb.methods.vote.languages import language
from fstcomb.text.tokens import tokenize


def vote(*lines, **options):
    return fstcomb.combine([[line] for line in lines], method="vote", **options)[0].text


def common(line, lang="en"):
    return common_form(tokenize(line), language(lang)).words


@pytest.mark.parametrize(
    "forms",
    [
        ["$420 million", "420 million dollars", "four hundred and twenty million dollars"],
        ["$420,000,000", "four hundred twenty million dollars"],
        ["€2.5 billion", "two point five billion euros", "two and a half billion euros"],
        ["$1.25", "a dollar twenty five", "one dollar and twenty-five cents"],
        ["$0.07", "seven cents", "7 cents"],
        ["$9.00", "nine dollars"],
        ["2021", "twenty twenty-one", "two thousand and twenty one"],
        ["1905", "nineteen oh five", "nineteen hundred and five"],
        ["the 1980s", "the nineteen eighties", "the 1980's"],
        ["23rd", "twenty-third", "twenty third"],
        ["12.5%", "twelve point five percent", "12.5 per cent"],
        ["-3", "minus three"],
        ["0.5", ".5", "point five"],
        ["6:45", "six forty five"],
        ["100 and 200", "one hundred and two hundred"],
        ["year-on-year", "year on year"],
        ["we're", "we are", "We’re"],
        ["can't", "cannot", "can not"],
        ["it's been", "it has been"],
        ["Mr. Lee", "mister lee"],
        ["U.K.", "u k"],
        ["Q3 R&D", "q three r and d"],
        ["so, um, yes", "so yes"],
    ],
)
def test_english_forms_of_the_same_speech_are_the_same(forms):
    assert all(common(form) == common(forms[0]) for form in forms)


def test_different_numbers_stay_different():
    lines = ["15", "fifty", "$15", "15%", "15th", "1.5", "15 million", "15,000", "one five", "-15"]
    assert len({tuple(common(line)) for line in lines}) == len(lines)


def test_spelled_numbers_have_the_values_that_whispers_normaliser_gives():
    chance, normalised = random.Random(0), EnglishTextNormalizer()
    digits = ["two", "three", "four", "five", "six", "seven", "eight", "nine"]

    def below_1000():
        tens = f"{chance.choice(['twenty', 'forty', 'ninety'])} {chance.choice(['', *digits])}"
        rest = chance.choice([chance.choice(digits), "eleven", "sixteen", tens])
        hundreds = f"{chance.choice(digits)} hundred"
        return chance.choice([rest, hundreds, f"{hundreds} {rest}", f"{hundreds} and {rest}"])

    for _ in range(300):
        line = below_1000() + chance.choice(["", " thousand", f" thousand {below_1000()}"])
        assert common(line) == normalised(line).split(), line


@pytest.mark.parametrize(
    ("lang", "written", "said"),
    [
        ("fr", "325", "trois cent vingt-cinq"),
        ("fr", "2,5 millions", "deux millions cinq cent mille"),
        ("de", "1.200", "eintausendzweihundert"),
        ("spanish", "2020", "dos mil veinte"),
    ],
)
def test_other_languages_get_numbers(lang, written, said):
    assert common(written, lang) == common(said, lang)
    assert common(written, None) != common(said, None)


@pytest.mark.parametrize(
    ("forms", "wrong"),
    [
        (["$15 million", "15 million dollars", "fifteen million dollars"], "fifty million dollars"),
        (["the SEC", "the S.E.C.", "the s e c"], "the fcc"),
        (["real-time", "realtime", "real time"], "meal time"),
    ],
)
def test_three_ways_of_writing_outvote_two_systems_that_agree(forms, wrong):
    lines = [f"they told us of {form} last week" for form in [wrong, wrong, *forms]]
    assert vote(*lines, lang="en") in lines[2:]


@pytest.mark.parametrize("lang", [None, "en", "fr"])
def test_a_number_comes_out_as_one_system_wrote_it(lang):
    chance = random.Random(0)
    amounts = [
        *("$640 million", "640 million dollars", "six hundred forty million dollars", "$614"),
        *("six hundred and fourteen million", "6 40 million", "$640,000,000", "sixty 4 million"),
    ]
    for _ in range(60):
        chosen = chance.sample(amounts, chance.randint(3, 6))
        text = vote(*(f"and it cost {amount} in the end" for amount in chosen), lang=lang)
        assert re.fullmatch("and it cost (.*) in the end", text)[1] in chosen


def test_dropping_a_word_does_not_join_two_numbers():
    lines = ["from 20 to 5 now", "from 20 now", "from 5 now", "from 20 now", "from 5 now"]
    assert vote(*lines, lang="en") in lines


def test_figures_are_in_digits_and_small_numbers_in_words():
    lines = ["We lost 1 of 240 crates.", *["we lost one of two hundred forty crates"] * 2]
    assert vote(*lines, lang="en") == "We lost one of 240 crates."


@pytest.mark.parametrize("lang", [None, "en"])
@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (  # One system writes case and marks, and another shouts.
            [
                "Hello there, Omar. I plant leeks in June.",
                "HELLO THERE OMAR I PLANT LEEKS IN JUNE",
                "hello there omar i plant leaks in june",
            ],
            "Hello there, Omar. I plant leeks in June.",
        ),
        (  # The sentence's first word is from systems that have no capitals.
            ["It rained. Day stayed in.", "it rained they stayed in", "IT RAINED THEY STAYED IN"],
            "It rained. They stayed in.",
        ),
        (  # A full stop that loses takes its capital with it.
            ["We saw. The boat go.", "We saw the boat go.", "We saw the boat go."],
            "We saw the boat go.",
        ),
        (  # A comma and a full stop both count against no mark.
            ["Stop now. We are here.", "Stop now, we are here.", "Stop now we are here."],
            "Stop now, we are here.",
        ),
        (  # The mark outlives the word that it followed.
            ["We left so. It was late.", "we left it was late", "we left it was late"],
            "We left. It was late.",
        ),
        (
            ["So we went home.", "we went home early", "we went home early"],
            "We went home early.",
        ),
        (
            ["The U.K. market grew.", "the u k market grew", "The U.K. market grew."],
            "The U.K. market grew.",
        ),
        (["THE CAT SAT", "THE CAT SAT DOWN", "A CAT SAT DOWN"], "THE CAT SAT DOWN"),
        (["THE CAT SAT", "the cat sat down", "A CAT SAT DOWN"], "the cat sat down"),
    ],
)
def test_case_and_marks_are_voted_by_those_who_write_them(lines, expected, lang):
    assert vote(*lines, lang=lang) == expected


def test_i_has_its_capital_when_only_lower_case_systems_heard_it():
    lines = ["Then a left.", "then i left", "then i left"]
    assert vote(*lines, lang="en") == "Then I left."


def test_what_only_an_upper_case_engine_heard_is_not_shouted():
    systems = {
        "cased": ["We met Omar and I left.", ""],
        "upper": ["WE MET OMAR AND I LEFT", "AND I SAW OMAR AGAIN"],
    }
    assert fstcomb.combine(systems, method="vote")[1].text == "and I saw Omar again"


def test_a_doubled_full_stop_loses():
    lines = ["We flew to the U.K.. It rained.", "We flew to the U.K. It rained."]
    assert vote(*lines, "we flew to the uk it rained", lang="en") == lines[1]


def test_a_stutter_that_one_engine_wrote_is_dropped():
    lines = ["The the roof is done.", "The roof is done.", "THE ROOF IS DONE"]
    assert vote(*lines, lang="en") == lines[1]


def test_a_sentence_gets_its_capital_where_a_recording_is_cut(run, tmp_path):
    words = [f"{a}{b}" for a in "bcdfghjk" for b in ("ab", "ed", "ik", "om", "ut")]
    text = f"{' '.join(words).capitalize()}. {' '.join(reversed(words))}."
    for name, own in {"a": text, "b": text.replace("bed", "bad")}.items():
        (tmp_path / f"{name}.srt").write_text(f"1\n00:00:00,000 --> 00:00:30,000\n{own}\n")
    assert "kut. Kut kom" in run("combine", tmp_path, "--method", "vote", "--to", "text").stdout


def test_the_exported_network_has_the_output_as_its_best_path():
    said = [
        "So, um, it cost $5 in the U.S.",
        "so it cost five dollars in the us",
        "SO IT LOST FIVE",
    ]
    best = fstcomb.build.network(said, method="vote", lang="en").best().text
    assert best == vote(*said, lang="en")
    assert best.startswith("So, it cost $5")


def test_odd_tokens_never_break_the_vote():
    odd = (
        "the I uh Um. , . ? ... .. - -5 .5 $ 5% five a and point 3:30 1.2.3 U.S. we're ' ( ] <unk>"
    )
    chance, tokens = random.Random(0), [*odd.split(), "猫", "¿Qué", "ß", "٣", "#", "<eps>", "\\"]
    for _ in range(200):
        base = chance.choices(tokens, k=chance.randint(1, 7))
        lines = [
            " ".join(chance.choice([token, token, token, chance.choice(tokens)]) for token in base)
            for _ in range(3)
        ]
        options = {"lang": chance.choice([None, "en", "fr"]), "rerank": chance.random() < 0.7}
        written = {key for line in lines for key in tokenize(line).keys}
        assert written >= set(tokenize(vote(*lines, **options)).keys) != set(), lines


def test_a_filler_stays_only_if_most_wrote_it():
    hesitant, fluent = "Well, um, we won.", "Well, we won."
    assert (
        vote(hesitant, "well um we won", "well we won", "well we won", fluent, lang="en") == fluent
    )
    assert vote(hesitant, hesitant, fluent, lang="en") == hesitant
    assert vote("Um.", "um", "a", lang="en") == "Um."


def test_a_required_form_is_in_the_lattice():
    lines = ["We sold 40 vans.", "We sold 40 vans.", "we sold forty vans"]
    assert vote(*lines, lang="en", require="forty") == "We sold forty vans."


def made_up_call(sentences, seed):
    """Return the truth, and three engines: only the one that writes for readers is careful."""
    chance = random.Random(seed)
    words = [a + b for a in ("ka", "lo", "mi", "nu", "pe", "ro") for b in ("rst", "vw", "xz", "bc")]
    truth = [chance.choices(words, k=9) for _ in range(sentences)]

    def heard(rate):
        return [
            [
                words[words.index(w) - chance.choice((1, 2))] if chance.random() < rate else w
                for w in s
            ]
            for s in truth
        ]

    def written(lines):
        return " ".join(" ".join(line).capitalize() + "." for line in lines)

    plain = [" ".join(map(" ".join, heard(0.2))) for _ in range(2)]
    return written(truth), {
        "careful": written(heard(0.01)),
        "low": plain[0],
        "up": plain[1].upper(),
    }


def test_a_long_recording_keeps_its_sentences_across_the_cuts():
    truth, engines = made_up_call(120, seed=0)
    text = vote(*engines.values())
    assert text.count(".") == truth.count(".")
    assert re.fullmatch(r"([A-Z][a-z]+( [a-z]+)*\. ?)+", text)


@pytest.mark.filterwarnings("error")
def test_one_long_recording_is_enough_to_tune_on():
    truth, engines = made_up_call(400, seed=0)
    systems = {name: [text] for name, text in engines.items()}
    model = fstcomb.tune(systems, [[truth]], method="vote", lang="en")
    assert "norm:whisper-english" in model.evaluation.signature
    assert model.evaluation.system_scores["careful"] < 2
    assert model.system_weights["careful"] > 0.6
    truth, engines = made_up_call(200, seed=1)
    systems = {name: [text] for name, text in engines.items()}
    tuned, untuned = (
        fstcomb.combine(systems, **options)[0].text.split()
        for options in ({"model": model}, {"method": "vote", "lang": "en"})
    )
    right = [sum(map(str.__eq__, words, truth.split())) for words in (tuned, untuned)]
    assert right[0] > right[1]


def test_a_letter_with_a_digit_is_a_figure_and_not_initials():
    assert vote("Sales fell in Q3.", *["Sales fell in Q three."] * 2, lang="en").endswith("Q3.")


@pytest.mark.parametrize(
    ("cased", "plain", "lang", "expected"),
    [
        ("Ask the man today.", "ASK THE WOMAN TODAY", "en", "Ask the woman today."),
        ("The gap is 5 mm wide.", "the gap is five mm wide", "en", "The gap is five mm wide."),
        ("Is it? Uh-huh. Good.", "is it mhm good", "en", "Is it? Mhm. Good."),
        ("[Music] We met today.", "we met today", "en", "We met today."),
        ("Er kam am 3. Mai an.", "er kam am dritten mai an", "de", "Er kam am dritten Mai an."),
        (
            "Did it open?",
            "did it open yes we are back at work now",
            "en",
            "Did it open? Yes we are back at work now",
        ),
        (
            "We start now. " + "Come back later. " * 4,
            "we start now the next topic is hiring in europe and we plan to grow",
            "en",
            "We start now. The next topic is hiring in europe and we plan to grow.",
        ),
    ],
)
def test_what_loses_leaves_no_mark_behind(cased, plain, lang, expected):
    assert vote(cased, plain, plain, lang=lang) == expected


def test_initials_are_no_filler():
    heard = "She went to the ER today.", "She went to the E.R. today.", "she went to the yard today"
    assert vote(*heard, lang="en") == heard[0]


def test_a_noise_and_a_passage_stay_whole():
    assert vote("[Music] Hello my friend.", "hello [noise] my friend").count("ello") == 1
    long = "did it open yes we are back now and we plan to hire"
    assert vote("Did it open?", long).lower().replace("?", "") in (long, "did it open")


@pytest.mark.parametrize(
    ("lang", "lines", "expected"),
    [
        (None, ["Say we're done.", "say we are done", "Say were done."], "Say we're done."),
        (
            "en",
            ["Dial 555-0135.", "Dial 555-0134.", "dial five five five oh one three four"],
            "Dial 555-0134.",
        ),
        ("en", [*["A one two three punch."] * 2, "A 123 punch."], "A one two three punch."),
        ("en", ["Zip 60615.", "Zip 60614.", "zip six oh six one four"], "Zip 60614."),
        ("en", ["At 4:15 then.", "at four fifteen then", "At 415 then."], "At 4:15 then."),
        ("en", ["Ask Dr. Lee now.", *["ask doctor lee now"] * 2], "Ask doctor Lee now."),
        ("de", [*["Es sind ca. acht."] * 2, "es sind ca acht"], "Es sind ca. acht."),
        ("en", ["We leave. [Music]", *["we leave"] * 4], "We leave."),
        ("en", ["Um, we leave.", *["we leave"] * 2], "We leave."),
        ("en", [*["<i>We leave.</i>"] * 2, "We leave."], "<i>We leave.</i>"),
        ("tr", ["İyi günler.", *["iyi günler"] * 2], "İyi günler."),
        ("zh", ["天气很好，走吧。", "天 气 很 好 走 吧", "天气 很 好 走 吧"], "天气很好，走吧。"),
    ],
)
def test_the_output_reads_as_a_writer_would_have_it(lang, lines, expected):
    assert vote(*lines, lang=lang) == expected


def test_a_tie_over_italics_doubles_no_stop():
    assert vote("<i>We leave.</i>", "We leave.") in ("<i>We leave.</i>", "We leave.")


@pytest.mark.filterwarnings("ignore:2 segments are few")
def test_an_engine_that_passes_through_does_not_shout():
    said = ["The train leaves for Boston.", "We bake bread with rye flour."]
    systems = {
        "loud": [line.upper().rstrip(".") for line in said],
        "cased": ["The train leaves for Austin.", "We bake bread with dry flour."],
    }
    model = fstcomb.tune(systems, [said], method="vote", lang="en")
    assert model.passthrough == "loud"
    assert fstcomb.combine(systems, model=model)[1].text == "we bake bread with rye flour"
