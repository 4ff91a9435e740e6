import pytest

from fstcomb.translation.orthography import Orthography, looks_tokenized

PROSE = [
    'The man in Paris said: "It costs $5, or less."',
    "Does the EU know (or care)? It doesn't.",
    "It is the man's, in Paris.",
]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (PROSE, False),
        (["mr. li paid 1,000 , he said ."], True),
        (["他 来 了 。"], True),
        (["他来了"], False),
    ],
)
def test_detection(lines, expected):
    assert looks_tokenized(lines) is expected


@pytest.mark.parametrize(
    "lines", [PROSE, ["他说：“好。”", "我有3个，你呢？"], ["Oui, et toi ? Bien !"]]
)
def test_text_comes_back_as_it_was_written(lines):
    orthography = Orthography.learn(lines, tokenized=False)
    assert [orthography.write(orthography.split(line)) for line in lines] == lines


def test_case_and_spacing_carry_over_to_new_sentences():
    words = ["in", "paris", ",", "the", "eu", "said", "(", "$", "5", ")", "."]
    assert Orthography.learn(PROSE).write(words) == "In Paris, the EU said ($5)."
    orthography = Orthography.learn(["Mr. Li left. He came."])
    assert orthography.write(["left", ".", "mr", ".", "came", "."]) == "Left. Mr. came."


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("中国人民来了，好。", "中国 人民 来 了 , 好 ."),
        ("中国 未知词 ，", "中国 未知词 ,"),
        ("Mr. Li's high-tech, Zorg.", "mr. li 's high - tech , Zorg ."),
    ],
)
def test_a_tokenised_model_reads_any_text(line, words):
    known = {"中国", "中", "人民", "来", "了", ",", ".", "mr.", "li", "'s", "high", "-", "tech"}
    assert [word for word, _ in Orthography().read(line, known)] == words.split()
