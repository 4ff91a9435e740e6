"""No word that nobody wrote. All the examples are made up."""

import random

import pytest

import fstcomb
from fstcomb.text.tokens import tokenize

METHODS = pytest.mark.parametrize(
    "options",
    [{}, {"rerank": False}, {"method": "vote"}, {"method": "paraphrase"}, {"preset": "jhu"}],
    ids=str,
)
ENGLISH = [
    "sunlight",
    "sunflower",
    "moonlight",
    "daylight",
    "daybreak",
    "the",
    "a",
    "old",
    "flower",
    "breaks",
    "we",
    "saw",
]
THAI = [
    "ฉัน",
    "เขา",
    "ไป",
    "กิน",
    "บ้าน",
    "ข้าว",
    "โรงแรม",
    "โรงเรียน",
    "ตลาด",
    "เมื่อวาน",
    "วันนี้",
    "แล้ว",
    "น้ำ",
    "เพื่อน",
    "ทำงาน",
]
LAO = ["ຂ້ອຍ", "ເຈົ້າ", "ໄປ", "ກິນ", "ເຂົ້າ", "ຕະຫຼາດ", "ໂຮງຮຽນ", "ໂຮງແຮມ", "ມື້ນີ້", "ມື້ວານ"]
KHMER = ["ខ្ញុំ", "គាត់", "ទៅ", "ផ្ទះ", "ផ្សារ", "សាលារៀន", "ថ្ងៃនេះ", "ម្សិលមិញ", "បាយ", "ទឹក"]
MYANMAR = ["ကျွန်တော်", "သူ", "အိမ်", "ဈေး", "ကျောင်း", "သွား", "ထမင်း", "စား", "ဒီနေ့", "မနေ့က"]


def one(texts, **options):
    return fstcomb.combine([[text] for text in texts], **options)[0].text


def variations(vocabulary, seed, length=7, segments=30):
    """Return each segment's hypotheses, as lists of words."""
    rng = random.Random(seed)
    bases = [rng.choices(vocabulary, k=length) for _ in range(segments)]
    return [
        [[w if rng.random() < 0.6 else rng.choice(vocabulary) for w in base] for _ in range(4)]
        for base in bases
    ]


def outputs(segments, write, **options):
    systems = [list(map(write, own)) for own in zip(*segments, strict=True)]
    return fstcomb.combine(systems, **options)


def divides_into(text, words):
    ends = {0}
    for start in range(len(text)):
        if start in ends:
            ends |= {start + len(word) for word in words if text.startswith(word, start)}
    return len(text) in ends


def in_pieces(words, first, joint):
    return " ".join(first + joint.join(w[at : at + 3] for at in range(0, len(w), 3)) for w in words)


@METHODS
@pytest.mark.parametrize(("first", "joint"), [("", "@@ "), ("▁", " "), ("", " ##"), ("", "￭ ")])
def test_subwords_make_only_words_that_were_written(options, first, joint):
    segments = variations(ENGLISH, 1)
    results = outputs(segments, lambda words: in_pieces(words, first, joint), **options)
    assert any(result.is_new for result in results)
    for hypotheses, result in zip(segments, results, strict=True):
        words = result.text.replace(joint, "").replace("▁", " ").split()
        assert set(words) <= {word for own in hypotheses for word in own}


@METHODS
@pytest.mark.parametrize("vocabulary", [THAI, LAO, KHMER, MYANMAR], ids=["th", "lo", "km", "my"])
@pytest.mark.parametrize("space", ["", " "])
def test_unspaced_scripts_make_only_words_that_were_written(options, vocabulary, space):
    segments = variations(vocabulary, 2, segments=15)
    for hypotheses, result in zip(segments, outputs(segments, space.join, **options), strict=True):
        written = {word for own in hypotheses for word in own}
        assert all(divides_into(run, written) for run in result.text.split())


@pytest.mark.parametrize("method", ["network", "vote"])
def test_a_long_thai_line_is_not_cut_inside_a_word(method):
    for result in outputs(variations(THAI, 3, 120, 6), "".join, method=method):
        assert divides_into(result.text, THAI)


@METHODS
def test_marks_never_fuse_two_words(options):
    marked = [*ENGLISH[:4], "'old", "flower'", "day-", "-break", "end.", "(we)", "7,", ".5", "_a_"]
    segments = variations(marked, 4, segments=60)
    for own, result in zip(segments, outputs(segments, " ".join, **options), strict=True):
        written = {key for words in own for key in tokenize(" ".join(words)).keys}
        assert set(tokenize(result.text).keys) <= written | {"--"}


@pytest.mark.parametrize("method", ["network", "vote"])
def test_thai_phrases_are_still_outvoted(method):
    texts = ["เขาไปโรงเรียนกับเพื่อนเมื่อวาน", "ฉันไปตลาดกับเพื่อนเมื่อวาน", "ฉันไปโรงเรียนกับเพื่อนวันนี้"]
    assert one(texts, method=method) == "ฉันไปโรงเรียนกับเพื่อนเมื่อวาน"


def test_nothing_is_added_to_a_word_that_broke_off():
    texts = ["we saw sun@@", "we saw sun@@", "we saw sun@@", *["we saw it here today"] * 2]
    results = fstcomb.combine([[text] for text in texts], method="vote", nbest=9)
    assert not any("@@ " in candidate.text for candidate in results[0].candidates)


@pytest.mark.parametrize("mark", "\u200e\u200f\u061c\ufeff\u200b\u2060\xad\u202b\u2068\u200d")
def test_invisible_characters_do_not_split_a_vote(mark):
    texts = [f"a {mark}red{mark} car", f"a r{mark}ed car {mark}", "a red car"]
    assert one([*texts, "a blue car", "a blue car"], method="vote") == "a red car"
    assert one([mark, f" {mark}{mark} ", "a car"]) == "a car"
    assert one([mark, mark]) == ""


@pytest.mark.parametrize("word", ["می\u200cروم", "क्\u200dष", "👩\u200d🔬", "അവന്\u200d"])
def test_joiners_that_spell_a_word_survive(word):
    assert one([f"a {word} b c", "a x b d", "e y b d"], require=word).split()[1] == word


def test_direction_marks_that_most_write_are_kept():
    texts = ["הוא בא היום.\u200f", "היא בא מחר.\u200f", "הוא הלך מחר.\u200f"]
    assert one(texts, method="vote") == "הוא בא מחר.\u200f"


@METHODS
def test_one_systems_no_break_spaces_do_not_win(options):
    texts = ["my aunt now feeds the hens (at six)", "my uncle now tends the hens (at six)"]
    texts = [texts[0].replace(" ", "\xa0"), texts[1], "my uncle now feeds the hens (at ten)"]
    assert one(texts, **options) == "my uncle now feeds the hens (at six)"


def test_no_break_spaces_that_most_write_are_kept():
    texts = ["Tu viens ce soir\u202f?", "Vous viens ce matin\u202f?", "Tu pars ce matin\u202f?"]
    assert one(texts, method="vote") == "Tu viens ce matin\u202f?"
