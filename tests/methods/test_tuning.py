import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
import sacrebleu

import fstcomb
from fstcomb import InputError, InputWarning, Model
from fstcomb.combining.preparation import prepared
from fstcomb.hypotheses.pool import gather
from fstcomb.methods.jhu import method as jhu
from fstcomb.methods.jhu.search import JhuSearch
from fstcomb.text.segments import Hypothesis, Segment

SAMPLES = Path(__file__).parents[1] / "samples"
VOCABULARY = [
    a + b for a in ("ba", "de", "fi", "go", "hu", "ja") for b in ("k", "lm", "nop", "rstu", "v")
]


def made_up(count, seed, rates=(0.15, 0.25, 0.25, 0.3)):
    """Systems that each replace words of the reference at their own rate."""
    chance = random.Random(seed)
    truths = [chance.choices(VOCABULARY, k=chance.randint(6, 14)) for _ in range(count)]
    systems = {
        name: [
            " ".join(chance.choice(VOCABULARY) if chance.random() < rate else w for w in words)
            for words in truths
        ]
        for name, rate in zip("ABCD", rates, strict=True)
    }
    return systems, [" ".join(words) for words in truths]


def texts(systems, **options):
    return [result.text for result in fstcomb.combine(systems, **options)]


def both(lines, references):
    return sum(
        score(lines, [references]).score for score in (sacrebleu.corpus_bleu, sacrebleu.corpus_chrf)
    )


@pytest.fixture(scope="module")
def model():
    systems, references = made_up(120, seed=0)
    return fstcomb.tune(systems, [references])


def test_the_stated_gain_holds_on_new_lines(model):
    systems, references = made_up(400, seed=1)
    gain = both(texts(systems, model=model), references) - both(systems["A"], references)
    low, high = model.evaluation.interval
    assert 0 < low < model.evaluation.gain < high
    assert low - 3 < gain < high + 3
    assert (
        max(model.system_weights, key=model.system_weights.get)
        == model.evaluation.best_system
        == "A"
    )


def test_systems_are_scored_as_sacrebleu_scores_them(model):
    systems, references = made_up(120, seed=0)
    expected = {name: both(lines, references) for name, lines in systems.items()}
    assert model.evaluation.system_scores == pytest.approx(expected, abs=1e-3)


def test_a_saved_model_gives_the_same_results(model, tmp_path):
    systems, _ = made_up(30, seed=2)
    model.save(tmp_path / "model.json")
    assert fstcomb.combine(systems, model=tmp_path / "model.json") == fstcomb.combine(
        systems, model=model
    )


def test_tuning_is_the_same_at_any_number_of_jobs(model, tmp_path):
    systems, references = made_up(120, seed=0)
    model.save(tmp_path / "one.json")
    fstcomb.tune(systems, [references], jobs=2).save(tmp_path / "two.json")
    assert (tmp_path / "one.json").read_bytes() == (tmp_path / "two.json").read_bytes()


def test_systems_are_matched_by_name(model):
    systems, _ = made_up(10, seed=3)
    assert texts(dict(reversed(systems.items())), model=model) == texts(systems, model=model)
    with pytest.warns(InputWarning, match="also tuned on B, D|also tuned on D, B"):
        texts({name: systems[name] for name in "CA"}, model=model)
    with pytest.raises(InputError, match=r"(?s)does not know the system E.*tuned on: A"):
        texts({**systems, "E": systems["A"]}, model=model)


def test_an_unbeatable_system_is_passed_through():
    systems, references = made_up(100, seed=4, rates=(0.5, 0.5, 0, 0.5))
    model = fstcomb.tune(systems, [references], metric="ter")
    unseen, _ = made_up(20, seed=5)
    unseen["C"][0] = ""
    combined = texts(unseen, model=model)
    assert model.passthrough == "C"
    assert combined[1:] == unseen["C"][1:]
    assert combined[0]


def test_the_references_typography_is_learned():
    systems, references = made_up(100, seed=6)
    quoted = {
        name: [(f"„{t}“" if name == "D" else f'"{t}"') for t in lines]
        for name, lines in systems.items()
    }
    model = fstcomb.tune(quoted, [[f"„{line}“" for line in references]])
    assert {text[0] + text[-1] for text in texts(quoted, model=model)} == {"„“"}


def test_references_must_be_streams():
    systems, references = made_up(5, seed=0)
    for wrong in (references, [[line] for line in references]):
        with pytest.raises(InputError, match="reference A, segment 2"):
            fstcomb.tune(systems, wrong)


@pytest.mark.parametrize("name", ["network", "vote", "jhu"])
def test_version_1_models_still_open(demo, name):
    systems = {path.stem: path.read_text("utf-8").splitlines() for path in demo}
    model = Model.load(SAMPLES / f"{name}-1.json")
    assert set(model.system_weights) == set(systems)
    assert texts(systems, model=model)[5] == "Let the dough rise in a warm place for an hour."


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "Upgrade fstcomb"),
        ({"format": "other"}, "not an fstcomb model"),
        ({"weights": {}}, "damaged: it lacks"),
        ({"system_weights": {"A": "heavy"}}, "damaged: 'A' has the value"),
        ({"posterior": None}, "damaged"),
        ({"options": {"colour": "red"}}, "damaged: unknown option"),
    ],
)
def test_a_wrong_model_file_is_explained(model, tmp_path, change, message):
    path = tmp_path / "model.json"
    model.save(path)
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | change))
    with pytest.raises(InputError, match=message):
        texts(made_up(1, seed=0)[0], model=path)


def jhu_search(*hypotheses):
    segment = Segment("1", tuple(Hypothesis(*hypothesis) for hypothesis in hypotheses))
    return JhuSearch(gather(segment)[0], prepared([segment], (), None, {"preset": "jhu"}))


def test_jhu_gives_each_systems_list_one_vote():
    search = jhu_search(
        ("a", "x is here"),
        ("a", "x was here"),
        ("a", "x here"),
        ("a", "x is here"),
        ("b", "x was here now"),
    )
    network = search.network_of(2)
    shares = {
        (arc[3], search.pool.symbols[arc[4]]): s
        for arc, s in zip(network.arcs.tolist(), network.shares, strict=True)
    }
    middle = {(1, "is"): 0.25, (1, "was"): 0.625, (1, "<eps>"): 0.125}
    assert shares == pytest.approx(
        {(0, "x"): 1, **middle, (2, "here"): 1, (3, "now"): 0.5, (3, "<eps>"): 0.5}
    )


def test_jhus_grid_shortcut_equals_decoding_every_point():
    systems, _ = made_up(8, seed=7, rates=(0.4,) * 4)
    varied = 0
    for lines in zip(*systems.values(), strict=True):
        search = jhu_search(
            *((str(n), " ".join(line.split()[n % 3 :])) for n, line in enumerate(lines))
        )
        decode = jhu._decoder(search, search.network_of(4))
        every = [decode(c, p) for c in jhu.COEFFICIENTS for p in jhu.PENALTIES]
        assert jhu._winners(decode) == every
        varied += len(set(every)) > 1
    assert varied


def test_the_jhu_preset_tunes_its_grid_and_gains():
    systems, references = made_up(100, seed=8)
    model = fstcomb.tune(systems, [references], preset="jhu")
    assert model.weights["systems"] >= 3
    assert model.weights["coefficient"] in range(5, 22)
    assert model.evaluation.gain > 5


def test_jhus_votes_decay_by_rank_and_a_model_without_decay_has_equal_ones():
    systems = {"c": ["it is small"], "b": ["it is small"], "a": ["it is tiny"]}
    order, stored = {"a": 0.5, "b": 0.3, "c": 0.2}, Model.load(SAMPLES / "jhu-1.json")
    model = replace(stored, system_weights=order, weights={**stored.weights, "coefficient": 21})
    assert texts(systems, model=model) == ["it is small"]
    for decay, word in ((0.5, "small"), (1.5, "tiny")):  # 1 against 1.28, and against 0.55
        decaying = replace(model, weights={**model.weights, "vote decay": decay})
        assert texts(systems, model=decaying) == [f"it is {word}"]


def test_the_jhu_preset_follows_a_system_that_is_far_ahead_of_a_like_minded_rest():
    systems, references = made_up(100, seed=9, rates=(0.03, 0.4, 0.4, 0.4))
    systems["C"] = systems["D"] = systems["B"]
    model = fstcomb.tune(systems, [references], preset="jhu")
    assert model.weights["vote decay"] > 0
    assert model.evaluation.gain >= 0
