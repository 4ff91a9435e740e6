import random
import subprocess
from pathlib import Path

import pytest

import fstcomb


def words_of(ctm):
    return [line.split()[4] for line in ctm.read_text().splitlines() if not line.startswith(";;")]


@pytest.fixture
def recognisers(tmp_path):
    """Five CTM files that agree on every other word, so that any aligner finds the same bins."""
    chance = random.Random(1)
    paths = [tmp_path / f"recogniser{number}.ctm" for number in range(5)]
    for path in paths:
        lines = []
        for slot in range(60):
            lines.append(f"talk 1 {slot:.2f} 0.50 anchor{slot} 0.9")
            if word := chance.choice(["red", "read", "reed", ""]):
                lines.append(f"talk 1 {slot + 0.5:.2f} 0.50 {word}{slot} {chance.random():.4f}")
        path.write_text("\n".join([*lines, "talk 1 60.00 0.50 end 0.9"]) + "\n")
    return paths


@pytest.mark.parametrize("method", ["meth1", "avgconf", "maxconf"])
@pytest.mark.parametrize(("alpha", "null"), [(0.5, 0.31), (0.2, 0.73)])
def test_rovers_rules_choose_rovers_words(run, needs, recognisers, tmp_path, method, alpha, null):
    needs("sctk", "sctk")
    theirs, ours = tmp_path / "theirs.ctm", tmp_path / "ours.ctm"
    inputs = [word for path in recognisers for word in ("-h", path, "ctm")]
    settings = ["-m", method, "-a", str(alpha), "-c", str(null)]
    subprocess.run(
        ["sctk", "rover", *inputs, *settings, "-o", theirs], check=True, capture_output=True
    )
    options = ["--rover", method, "--alpha", alpha, "--null-confidence", null]
    run("combine", *recognisers, "--method", "vote", *options, "-o", ours)
    # rover can lose the last word of a file.
    assert words_of(ours)[:100] == words_of(theirs)[:100]


def test_sclite_scores_our_ctm_no_worse_than_rovers(run, needs, shared, tmp_path):
    needs("sctk", "sctk")
    folder, ours = shared / "formats" / "rover-ctm", tmp_path / "ours.ctm"
    run("combine", *sorted(folder.glob("sys?.ctm")), "--method", "vote", "-o", ours)

    def error_rate(ctm):
        command = [
            "sctk",
            "sclite",
            "-r",
            folder / "ref.stm",
            "stm",
            "-h",
            ctm,
            "ctm",
            "-o",
            "sum",
            "stdout",
        ]
        table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        total = next(line for line in table.splitlines() if "Sum/Avg" in line)
        return float(total.split("|")[3].split()[4])

    assert error_rate(ours) <= error_rate(folder / "rover.expected.ctm") == 3.9


def test_times_keep_a_repeated_word_in_its_place(run, tmp_path):
    heard = {"a": [0, 1], "b": [1, 2], "c": [1, 2]}
    for name, slots in heard.items():
        lines = [f"talk 1 {slot} 1.0 go\n" for slot in slots]
        (tmp_path / f"{name}.ctm").write_text("".join(lines))
    output = run("combine", tmp_path, "--method", "vote", "--rover", "meth1").stdout
    assert [float(line.split()[2]) for line in output.splitlines()] == [1, 2]


def made_up_crowd(count, seed):
    """A careful worker, and two who each spoil a third of the words, often in the same way."""
    chance = random.Random(seed)
    vocabulary = [
        f"{a}{b}" for a in ("ka", "lo", "mi", "nu", "pe") for b in ("rst", "vw", "xyz", "bc")
    ]
    truths = [chance.choices(vocabulary, k=12) for _ in range(count)]

    def spoiled(rate):
        return [
            " ".join(
                vocabulary[vocabulary.index(w) - chance.choice((1, 2))]
                if chance.random() < rate
                else w
                for w in words
            )
            for words in truths
        ]

    systems = {"careful": spoiled(0.01), "hasty": spoiled(0.35), "tired": spoiled(0.35)}
    return systems, [" ".join(words) for words in truths]


def errors(results, truths):
    pairs = zip(results, truths, strict=True)
    return sum(result.text != truth for result, truth in pairs)


def test_reliability_without_references_beats_counting():
    systems, truths = made_up_crowd(150, seed=0)
    counted = fstcomb.combine(systems, method="vote", rover="meth1")
    assert errors(fstcomb.combine(systems, method="vote"), truths) < errors(counted, truths)


def test_a_tuned_vote_trusts_the_careful_worker_and_takes_in_a_new_one():
    systems, truths = made_up_crowd(150, seed=0)
    model = fstcomb.tune(systems, [truths], method="vote")
    assert model.evaluation.metric == "WER"
    assert model.system_weights["careful"] > 0.6
    unseen, truths = made_up_crowd(60, seed=1)
    unseen["newcomer"] = unseen.pop("tired")
    assert errors(fstcomb.combine(unseen, model=model), truths) <= 12


def test_a_model_of_version_2_knows_who_wrote_a_word():
    model = fstcomb.Model.load(Path(__file__).parents[1] / "samples" / "vote-2.json")
    assert set(model.posterior.systems) == {"careful", "hasty", "tired"}
    systems, truths = made_up_crowd(60, seed=1)
    assert errors(fstcomb.combine(systems, model=model), truths) <= 12


def test_a_spelling_that_is_common_elsewhere_wins_a_tie():
    others = [f"we receive parcel {number} today" for number in range(40)]
    for first, second in (("recieve", "receive"), ("receive", "recieve")):
        systems = [[*others, f"they {word} letters"] for word in (first, second)]
        assert fstcomb.combine(systems, method="vote")[-1].text == "they receive letters"
