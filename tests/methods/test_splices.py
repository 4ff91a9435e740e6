"""What --splice allows. All the sentences are made up."""

import json
from itertools import combinations, pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics import CHRF

import fstcomb
from fstcomb import InputError, Lattice
from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.hypotheses.sentence_ends import sentence_ends
from fstcomb.methods.network.chrf import MeanChrf
from fstcomb.text.tokens import tokenize
from tests.conftest import ROOT

SAFE = [{}, {"rerank": False}, {"method": "paraphrase"}]
BY_SENTENCE = [*SAFE, {"splice": "sentences"}]
VERB = [
    "Sie sagte, er kaufte gestern den alten Wagen.",
    "Sie sagte, er habe gestern den alten Wagen besorgt.",
    "Sie sagte, dass er gestern den alten Wagen erwarb.",
    "Sie sagte, dass er gestern den alten Wagen holte.",
    "Sie sagte, er nahm gestern den alten Wagen.",
]
WORDS = ["ant", "bee", "crab", "dove", "elephant", "fox"]
lines = st.lists(st.sampled_from(WORDS), min_size=1, max_size=7).map(" ".join)


def one(*texts, **options):
    return fstcomb.combine([[text] for text in texts], **options)[0]


def bigrams(text):
    return set(pairwise(["", *text.split(), ""]))


def is_witnessed(text, texts):
    writers = [{n for n, own in enumerate(texts) if pair in bigrams(own)} for pair in bigrams(text)]
    return all(writers) and all(a & b for a, b in combinations(writers, 2))


def is_outvoted(text, texts):
    """Most wrote each word, and half each bigram."""
    by_word = (sum(word in own.split() for own in texts) for word in text.split())
    by_bigram = (sum(pair in bigrams(own) for own in texts) for pair in bigrams(text))
    return 2 * min(by_word) > len(texts) <= 2 * min(by_bigram)


@st.composite
def edited(draw):
    """A sentence, and versions of it in which no two neighbouring places are both outvoted."""
    systems = draw(st.integers(3, 9))
    truth = [f"{draw(st.sampled_from(WORDS))}{'s' * at}" for at in range(draw(st.integers(4, 14)))]
    versions = [list(truth) for _ in range(systems)]
    for place in range(0, len(truth), 2):
        dissenters = draw(st.sets(st.integers(0, systems - 1), max_size=(systems - 1) // 2))
        other = "x" * place + draw(st.sampled_from(["o", "extraordinarily"]))
        edit = draw(st.sampled_from([other, f"{truth[place]} {other}", ""]))
        for system in dissenters:
            versions[system][place] = edit
    return " ".join(truth), [" ".join(filter(None, words)) for words in versions]


@pytest.mark.parametrize("rerank", [True, False])
@given(case=edited())
def test_a_strict_majority_at_every_place_wins(rerank, case):
    truth, texts = case
    assert one(*texts, rerank=rerank).text == truth


@pytest.mark.parametrize("options", SAFE)
@given(texts=st.lists(lines, min_size=2, max_size=8) | edited().map(lambda case: case[1]))
def test_every_candidate_is_witnessed(options, texts):
    for candidate in one(*texts, nbest=10, **options).candidates:
        assert is_witnessed(candidate.text, texts) or is_outvoted(candidate.text, texts)


def test_the_seams_are_just_the_witnessed_sentences(run, tmp_path):
    places = [("red", "blue"), ("cat", "dog"), ("sat", "ran"), ("here", "there")]
    chosen = [(0, 0, 0, 1), (0, 0, 1, 0), (0, 1, 0, 0), (1, 0, 0, 0), (1, 1, 0, 1)]

    def sentence(choices):
        return " ".join(
            f"{words[c]} and{n}" for n, (words, c) in enumerate(zip(places, choices, strict=True))
        )

    texts = list(map(sentence, chosen))
    for number, text in enumerate(texts):
        (tmp_path / f"{number}.txt").write_text(text + "\n")
    listed = run("best", "-n", 99, stdin=run("build", "seams", tmp_path).stdout_bytes).stdout
    expected = {s for s in map(sentence, product((0, 1), repeat=4)) if is_witnessed(s, texts)}
    assert len(texts) < len(expected) < 16
    assert {line.split("\t")[-1] for line in listed.splitlines()} == expected


@pytest.mark.parametrize("options", BY_SENTENCE)
def test_the_verb_is_neither_lost_nor_doubled(options):
    verbs = {"kaufte", "erwarb", "besorgt", "holte", "nahm"}
    assert verbs.isdisjoint(tokenize(one(*VERB, splice="free").text).keys)
    for candidate in one(*VERB, nbest=20, **options).candidates:
        assert sum(key in verbs for key in tokenize(candidate.text).keys) == 1


def test_a_phrase_elsewhere_in_the_sentence_is_no_witness():
    tail = "and then it is put in the right order"
    texts = [
        f"it is sent in the wrong order {tail} again",
        f"it is not sent in the right order {tail} anew",
        f"it is sent in a wrong order {tail} again",
        f"it is sent in some mixed order {tail} anew",
    ]
    wrong = f"it is sent in the right order {tail} again"
    assert is_witnessed(wrong, texts)
    assert wrong not in [candidate.text for candidate in one(*texts, nbest=99).candidates]


@pytest.mark.parametrize("options", BY_SENTENCE)
@pytest.mark.parametrize(
    ("good", "bad", "space"),
    [
        ("The gate is open.|Come in now!|Is tea ready?", "The door gapes.|Enter!|Chai done?", " "),
        ("门开着。|请进来吧！|茶好了吗？", "大门敞开。|快走进！|茶水泡完？", ""),
        ("दरवाज़ा खुला है।|अंदर आओ।|चाय तैयार है।", "फाटक खुला पड़ा।|भीतर आओ।|चाय बन गई।", " "),
        ("الباب مفتوح.|هل تدخل الآن؟|الشاي جاهز.", "المدخل مفتوح.|هل تعبر حالا؟|الشاي حاضر.", " "),
    ],
)
def test_each_sentence_is_chosen_by_itself(options, good, bad, space):
    good, bad = good.split("|"), bad.split("|")
    texts = [space.join([*good[:n], bad[n], *good[n + 1 :]]) for n in range(3)]
    assert one(*texts, **options).text == space.join(good)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Dr. Weber came on 3. Mai. The rest stayed, e.g. Anna.", 0),
        ("J. R. Smith paid 3.5 dollars. He left.", 1),
        ('"Stop!" she said. "Why?" Nobody knew.', 2),
        ("It works (see the note. It is long). Try it.", 1),
        ("<b>One thing. Another.</b> A third.", 1),
        ("It is day 3. The end of the feast is near.", 1),
        ("first line\nsecond line", 1),
        ("all in lower case. even here", 1),
    ],
)
def test_sentence_ends(text, count):
    assert len(sentence_ends(tokenize(text))) == count


CLAUSES = [
    ("the ferry left early", "the boat departed ahead of time"),
    ("heavy fog covered the harbour", "thick mist lay over the harbour"),
    ("nobody could see the lighthouse", "no one spotted the lighthouse"),
    ("passengers waited inside", "travellers stayed indoors"),
]


@pytest.mark.parametrize("splice", ["safe", "sentences"])
@given(
    st.lists(
        st.lists(st.tuples(st.booleans(), st.booleans()), min_size=4, max_size=4),
        min_size=3,
        max_size=7,
    )
)
def test_merged_and_split_sentences_lose_and_double_nothing(splice, systems):
    texts = []
    for choices in systems:
        text = ""
        for wordings, (is_other, starts) in zip(CLAUSES, choices, strict=True):
            clause = wordings[is_other]
            text += f". {clause.capitalize()}" if starts or not text else f", and {clause}"
        texts.append(text[2:] + ".")
    output = one(*texts, splice=splice).text.lower()
    assert [sum(map(output.count, wordings)) for wordings in CLAUSES] == [1] * 4


@pytest.mark.parametrize("options", BY_SENTENCE)
def test_a_paragraph_keeps_one_form_of_address(options):
    texts = [
        "Du kannst dein Passwort in den Einstellungen ändern. Danach sperrst du das Konto zu.",
        "Du kannst dein Passwort in den Einstellungen wechseln. Dann bist du wieder abgemeldet.",
        "Sie dürfen Ihr Kennwort im Menü ändern. Danach melden Sie sich erneut beim Konto an.",
        "Ihr Passwort lässt sich bei Optionen ersetzen. Danach melden Sie sich neu beim Konto an.",
    ]
    words = set(one(*texts, **options).text.split())
    assert bool(words & {"du", "Du", "dein"}) != bool(words & {"Sie", "Ihr"})


@pytest.mark.parametrize("options", BY_SENTENCE)
def test_a_paragraph_keeps_one_style_of_quotes(options):
    first, second = "Er nannte den Plan {}mutig{} und {}.", " Sie fand ihn eher {}teuer{} und {}."
    texts = [
        first.format(*quotes, one_word) + second.format(*quotes, other)
        for quotes, one_word, other in [
            ("„“", "klug", "öde"),
            ("„“", "klug", "fad"),
            ('""', "neu", "zäh"),
            ('""', "gut", "zäh"),
        ]
    ]
    text = one(*texts, **options).text
    assert sorted(text.count(mark) for mark in '„“"') in ([0, 2, 2], [0, 0, 4])


def test_select_returns_one_input_at_any_length():
    days = [f"The baker opened the {{}} gate on day {n} of the {{}}." for n in range(120)]
    texts = [
        "  ".join(
            day.format(*(("new", "fair") if n % 3 == own else ("old", "feast")))
            for n, day in enumerate(days)
        )
        + " "
        for own in range(3)
    ]
    assert one(*texts, method="select").text in texts
    assert one(*texts, method="select", splice="free").text in texts
    assert "new" not in one(*texts).text


@given(st.lists(lines.filter(lambda line: len(line) > 8), min_size=2, max_size=2))
def test_the_score_against_one_hypothesis_is_sacrebleus_chrf(texts):
    pool = Pool([Tokenized(str(n), 1.0, tokenize(t)) for n, t in enumerate(texts)], merge=False)
    chrf = MeanChrf(pool, pool.by_row([1.0, 0.0]))
    expected = CHRF().sentence_score(texts[1], texts[:1]).score
    assert 100 * chrf.measure(pool.sentences)[1, 0] / chrf.letters == pytest.approx(
        expected, abs=0.01
    )


def test_a_stored_model_splices_freely_unless_told_otherwise(run, tmp_path):
    model = ROOT / "tests" / "samples" / "network-1.json"
    systems = list(json.loads(model.read_text("utf-8"))["system_weights"])
    files = [tmp_path / f"{system}.txt" for system in systems]
    for file, text in zip(files, VERB, strict=False):
        file.write_text(text + "\n", "utf-8")
    kept = run("combine", *files, "--model", model)
    assert "has --splice free" in kept.stderr
    assert fstcomb.Model.load(model).options.splice == "free"
    safe = run("combine", *files, "--model", model, "--splice", "safe")
    assert "has --splice free" not in safe.stderr
    assert safe.stdout.strip() in VERB


def test_the_export_has_no_marker_between_sentences(run, tmp_path):
    for name, text in zip(
        "abc", ["It rains. We stay.", "It pours. We stay.", "It rains. We go."], strict=True
    ):
        (tmp_path / f"{name}.txt").write_text(text + "\n")
    run("build", "agreement", tmp_path, "-o", archive := tmp_path / "agreement.far")
    [(_, agreement)] = fstcomb.read_archive(archive)
    assert not (Lattice.of("it pours . we go .") @ agreement).is_empty
    assert (Lattice.of("it pours . it rains .") @ agreement).is_empty


@pytest.mark.parametrize("options", [{"method": "vote"}, {"preset": "jhu"}])
def test_voting_and_the_preset_only_splice_freely(options):
    assert one("a b", "a c", "a b", splice="free", **options).text == "a b"
    with pytest.raises(InputError, match="Leave --splice out"):
        one("a b", "a c", splice="safe", **options)


def test_a_whole_sentence_does_not_bring_its_no_break_spaces():
    texts = ["The old red\u00a0boat left.", "The old red ship left.", "An old red boat left."]
    assert one(*texts, splice="sentences").text == "The old red boat left."
    assert one(*texts, method="select").text == texts[0]


def test_a_message_is_not_cut_between_its_branches():
    text = "{n, plural, one {It is gone. Sorry.} other {They are gone. Sorry.}} Try again."
    tokens = tokenize(text)
    assert [tokens.keys[end:] for end in sentence_ends(tokens)] == [["try", "again", "."]]
