import math
from collections import Counter

import kenlm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.errors import InputError
from fstcomb.formats.models.arpa import write_arpa
from fstcomb.lm.kneser_ney import kneser_ney
from fstcomb.lm.model import estimate_lm

corpora = st.lists(st.lists(st.sampled_from("aaabbcde"), max_size=8), min_size=1, max_size=15)


def table(ngrams):
    return {
        tuple(ngrams.vocabulary[word] for word in words): (10.0**probability, 10.0**backoff)
        for section in ngrams.sections
        for words, probability, backoff in zip(*(field.tolist() for field in section), strict=True)
    }


def probability(entries, ngram):
    if ngram in entries:
        return entries[ngram][0]
    return entries.get(ngram[:-1], (0, 1))[1] * probability(entries, ngram[1:])


@given(corpora, st.integers(1, 5), st.lists(st.floats(0.01, 4), min_size=15), st.booleans())
def test_every_context_sums_to_one(sentences, order, weights, weighted):
    ngrams = kneser_ney(sentences, order, weights[: len(sentences)] if weighted else None).ngrams
    entries = table(ngrams)
    for context in [(), *entries]:
        total = sum(probability(entries, (*context, word)) for word in ngrams.vocabulary)
        assert total == pytest.approx(1, abs=1e-5)


@given(corpora)
def test_a_whole_weight_is_a_repetition(sentences):
    weights = [(number + 1) % 3 for number in range(len(sentences))]
    repeated = Counter(dict(enumerate(weights))).elements()
    expected = estimate_lm(sentences[number] for number in repeated).costs(sentences)
    assert estimate_lm(sentences, weights=weights).costs(sentences) == pytest.approx(expected)


def test_fallback_discounts_worked_by_hand():
    ngrams, fallback_orders = kneser_ney([["a"], ["a"], ["b"]], 2)
    entries = table(ngrams)
    assert fallback_orders == [1, 2]
    # a, b and </s> follow 1, 1 and 2 words. They give up 0.5 + 0.5 + 1 of 4, to four words.
    assert entries["<unk>",][0] == pytest.approx(2 / 4 / 4)
    assert entries["a",][0] == pytest.approx(0.5 / 4 + 1 / 8)
    assert entries["<s>", "a"][0] == pytest.approx(1 / 3 + 1.5 / 3 * 0.25)


def test_real_text_scores_as_under_lmplz(shared, tmp_path):
    lines = (shared / "bitext-fr-en" / "train.en").read_text("utf-8").split("\n")
    ngrams, fallback_orders = kneser_ney([line.split() for line in lines[:2000]], 4)
    write_arpa(ngrams, tmp_path / "lm.arpa")
    model = kenlm.Model(str(tmp_path / "lm.arpa"))
    assert not fallback_orders
    # From: head -2000 train.en | lmplz -o 4
    expected = [-15.946, -11.9452, -133.7897, -86.1724]
    assert [model.score(line) for line in lines[1998:2002]] == pytest.approx(expected, abs=1e-3)


def test_boundary_marks_in_a_sentence_are_words():
    model = estimate_lm([["a", "</s>", "<s>"]])
    assert model.spelling("\\</s>") == "\\</s>"
    assert np.isfinite(model.costs([["\\<s>"], []])).all()


@pytest.mark.parametrize(
    ("sentences", "order", "weights"),
    [([], 3, None), ([["a"]], 0, None), ([["a"]], 3, [-1]), ([["a"]], 3, [math.nan])],
)
def test_impossible_requests_are_refused(sentences, order, weights):
    with pytest.raises(InputError):
        kneser_ney(sentences, order, weights)
