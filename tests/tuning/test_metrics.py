import pickle
import random
import re
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sacrebleu.metrics import BLEU, CHRF, TER

from fstcomb.errors import InputError
from fstcomb.tuning.metrics import METRICS, metric
from fstcomb.tuning.tokenizers import TOKENIZERS, bleu_tokenizer, tokenizer_for

PIECES = [
    *"aaAbİΣ5 .,-'\"(<&中文。“…\u00a0\u2028\u3000\t\n\ud800",
    " a ",
    "'s",
    "&amp;",
    "<skipped>",
]
lines = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


def corpus_totals(own, hypotheses, streams):
    rows = zip(hypotheses, *streams, strict=True)
    return sum(own.statistics([line], references)[0] for line, *references in rows)


def authority(name, lowercase, tokenize):
    unspaced = tokenize in ("zh", "char")
    return {
        "bleu": BLEU(lowercase, tokenize=tokenize),
        "chrf": CHRF(lowercase=lowercase),
        "ter": TER(normalized=unspaced, asian_support=unspaced),
    }[name]


@pytest.mark.parametrize("name", TOKENIZERS)
@settings(max_examples=20)
@given(st.integers())
def test_cached_tokenizers_cut_as_sacrebleu_does(name, seed):
    generator, theirs = random.Random(seed), BLEU(tokenize=name).tokenizer
    for _ in range(100):
        line = "".join(generator.choices(PIECES, k=generator.randrange(10)))
        ours = [token for token in bleu_tokenizer(name)(line).split(" ") if token]
        assert ours == theirs(line.rstrip()).split()


@pytest.mark.parametrize("name", ["bleu", "chrf", "ter"])
@given(
    st.lists(lines, min_size=1, max_size=3),
    st.lists(lines, min_size=1, max_size=3),
    st.booleans(),
    st.sampled_from(TOKENIZERS),
)
def test_awkward_segments_score_as_in_sacrebleu(name, hypotheses, references, lowercase, tokenize):
    ours, theirs = metric(name, lowercase, tokenize), authority(name, lowercase, tokenize)
    streams = [[line] for line in references]
    expected = [theirs.corpus_score([line], streams).score for line in hypotheses]
    assert ours.score(ours.statistics(hypotheses, references)) == pytest.approx(expected, abs=1e-10)
    assert ours.signature(len(references)) == str(theirs.get_signature())


@pytest.mark.parametrize(("task", "tokenize"), [("wmt22-de-en", "13a"), ("wmt22-en-zh", "zh")])
@pytest.mark.parametrize("name", ["bleu", "chrf", "ter"])
def test_real_outputs_score_as_in_sacrebleu(shared, task, tokenize, name):
    folder = shared / "combination" / task / "tune"
    paths = [min(folder.glob("systems/*")), *folder.glob("ref.*")]
    count = 25 if name == "ter" else 300
    output, *streams = (path.read_text("utf-8").split("\n")[:count] for path in paths)
    ours = metric(name, references=streams[0])
    expected = authority(name, False, tokenize).corpus_score(output, streams).score
    assert ours.score(corpus_totals(ours, output, streams)) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("length", "other", "vocabulary"),
    [(9, 9, 3), (14, 10, 4), (30, 30, 3), (70, 60, 60), (2, 130, 9), (90, 8, 9), (20, 90, 30)],
)
def test_ter_keeps_sacrebleus_ties_band_and_cap(length, other, vocabulary):
    generator = random.Random(length)
    for _ in range(40 if length + other < 30 else 2):
        words = [map(str, generator.choices(range(vocabulary), k=k)) for k in (length, other)]
        hypothesis, reference = map(" ".join, words)
        edits = metric("ter").statistics([hypothesis], [reference])[0, 0]
        assert edits == TER().sentence_score(hypothesis, [reference]).num_edits


def test_ter_on_tercoms_sample_is_sacrebleus_and_one_edit_from_tercoms(shared):
    def read(name):
        text = (shared / "formats" / "tercom" / name).read_text("latin-1")
        return re.findall(r"(.*)\((\S+)\)\s*\n", text)

    references = read("ref.txt")
    totals = sum(
        metric("ter").statistics([line], [text for text, other in references if other == key])[0]
        for line, key in read("hyp.txt")
    )
    assert totals.tolist() == [1786, 3180.75]  # tercom reports 1787.0/3180.75.


def test_ter_of_a_thousand_shuffled_tokens_is_capped_and_no_worse_than_wer():
    words = [str(number % 40) for number in range(1000)]
    shuffled = " ".join(random.Random(0).sample(words, len(words)))
    ter, wer = (metric(m).statistics([shuffled], [" ".join(words)])[0, 0] for m in ("ter", "wer"))
    assert 500 < ter <= wer + 25


@pytest.mark.parametrize(
    ("name", "hypothesis", "reference", "expected"),
    [
        ("ter", "", "", 0),
        ("ter", "a", "", 100),
        ("ter", "c d A b", "a b c d", 25),
        ("wer", "c d a b", "a b c d", 100),
        ("wer", "A b, c", "a b, c d", 50),
        ("wer", "", "", 0),
        ("wer", "我爱你们", "我爱他们", 25),
        ("bleu+chrf", "a b c d", "a b c d", 200),
    ],
)
def test_known_scores(name, hypothesis, reference, expected):
    own = metric(name, references=[reference])
    assert own.score(own.statistics([hypothesis], [reference])[0]) == pytest.approx(expected)


def test_wer_counts_sclites_errors(needs, tmp_path):
    needs("sctk", "sctk")
    hypotheses = ["the cat sat on mat", "a dog barked twice today", "yes"]
    references = ["the cat sat on the mat", "the dog barked today", "no thank you"]
    for name, texts in (("hyp", hypotheses), ("ref", references)):
        (tmp_path / name).write_text("".join(f"{t} (s_{i})\n" for i, t in enumerate(texts)))
    command = ["sctk", "sclite", "-r", "ref", "-h", "hyp", "-i", "rm", "-o", "dtl", "stdout"]
    report = subprocess.check_output(command, cwd=tmp_path, text=True)
    errors = int(re.search(r"Percent Total Error.*\(\s*(\d+)\)", report)[1])
    assert corpus_totals(metric("wer"), hypotheses, [references]).tolist() == [errors, 13]


@pytest.mark.parametrize("name", METRICS)
def test_metrics_pickle_vectorise_and_prefer_the_reference(name):
    own = pickle.loads(pickle.dumps(metric(name, lowercase=True)))
    rows = own.statistics(["The cat sat down .", "a cat sat down"], ["the cat sat down ."])
    right, wrong = own.objective(rows)
    assert right > wrong
    assert own.objective(np.stack([rows] * 3)).tolist() == [[right, wrong]] * 3
    assert own.statistics([], ["a"]).shape == (0, rows.shape[1])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", "13a"),
        ("The character 中 means middle.", "13a"),
        ("他买了一部 iPhone。", "zh"),
        ("猫が座っている。", "char"),
        ("แมวนั่งอยู่", "char"),
    ],
)
def test_the_script_chooses_the_tokenizer(line, expected):
    assert tokenizer_for([line]) == expected


def test_unknown_names_and_missing_references_are_refused():
    with pytest.raises(InputError, match="bleu, chrf"):
        metric("meteor")
    with pytest.raises(InputError, match="13a, intl"):
        metric("bleu", tokenize="moses")
    with pytest.raises(InputError, match="references"):
        metric("bleu").statistics(["a"], "a")
