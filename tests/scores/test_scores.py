"""--scores, --score-column, and tuning on ratings. The texts and the scores are made up."""

import json
import random
from pathlib import Path

import pytest

import fstcomb
from fstcomb import InputError, InputWarning, build

SYSTEMS = {
    "a": ["the bank is shut", "we sailed at dawn", "bread was cheap"],
    "b": ["the bank is shut", "they left at noon", "bread was dear"],
    "c": ["the shore is closed", "they left at noon", "bread was dear"],
}
SCORES = {"a": [0.1, 0.9, 0.9], "b": [0.1, 0.2, 0.1], "c": [0.9, 0.2, 0.1]}
BEST = ["the shore is closed", "we sailed at dawn", "bread was cheap"]
LONG = [(str(n + 1), name, str(own[n])) for n in range(3) for name, own in SCORES.items()]


def texts(systems, **options):
    return [result.text for result in fstcomb.combine(systems, **options)]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in SYSTEMS.items():
        Path(f"{name}.txt").write_text("\n".join(lines) + "\n")
    return ["a.txt", "b.txt", "c.txt"]


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "select"}, {"splice": "sentences"}, {"splice": "free"}, {"rerank": False}],
)
def test_a_well_scored_minority_beats_the_majority(options):
    assert not set(texts(SYSTEMS, **options)) & set(BEST)
    assert texts(SYSTEMS, scores=SCORES, **options) == BEST


@pytest.mark.parametrize(("scale", "shift"), [(100, 0), (1e-9, 0), (3, -1e6), (-25, 4)])
def test_any_scale_works(scale, shift):
    scores = {name: [scale * score + shift for score in own] for name, own in SCORES.items()}
    assert texts(SYSTEMS, scores=scores, lower_is_better=scale < 0) == BEST


def test_samples_have_only_their_own_scores():
    samples, scores = (
        list(map(list, zip(*own.values(), strict=True))) for own in (SYSTEMS, SCORES)
    )
    assert texts([samples], scores=[scores]) == BEST


def test_a_system_is_trusted_where_it_has_no_score():
    systems = {name: lines[:1] * 30 for name, lines in SYSTEMS.items()}
    scores = {
        name: [own[0] + n % 3 / 50 for n in range(29)] + [None] for name, own in SCORES.items()
    }
    assert texts(systems, scores=scores)[-1] == BEST[0]


def test_equal_scores_change_nothing():
    with pytest.warns(InputWarning, match="tell no two hypotheses"):
        assert texts(SYSTEMS, scores=[[0.1] * 3] * 3) == texts(SYSTEMS)


def test_the_builders_take_scores():
    said, scores = ({name: own[0] for name, own in each.items()} for each in (SYSTEMS, SCORES))
    lattice = build.network(said, scores=scores) @ build.agreement(said, scores=scores)
    assert lattice.best().text == BEST[0]


@pytest.mark.parametrize(
    "table",
    [
        "a\tb\tc\n0.1\t0.1\t0.9\n0.9\t0.2\t0.2\n0.9\t0.1\t0.1\n",
        "\ufeffc;other;b;a\r\n0,9;1;0,1;0,1\r\n0,2;1;;0,9\r\n0,1;1;NaN;0,9\r\n",
        "A\tB\tC\n0.1\t0.1\t0.9\n\n0.9\t0.2\t0.2\n  \n0.9\t0.1\t0.1\n",
        "id,system,score\n" + "".join(f"{id}.0,{name},{score}\n" for id, name, score in LONG),
        "id,a,b,c\n3,0.9,0.1,0.1\n1,0.1,0.1,0.9\n2,0.9,0.2,0.2\n",
        "0.1\t0.1\t0.9\n0.9\t0.2\t0.2\n0.9\t0.1\t0.1\n",
        "id\tsystem\tscore\n" + "".join("\t".join(row) + "\n" for row in LONG),
        "".join(f"{name}\t{id}\t{score}\n" for id, name, score in sorted(LONG, key=lambda r: r[1])),
        "COMET,System,Segment\n" + "".join(",".join(row[::-1]) + "\n" for row in LONG[::-1]),
        "".join(f'{{"id": {n}, "system": "{name}", "score": {s}}}\n' for n, name, s in LONG),
        "#,a,b,c\n3,0.9,0.1,0.1\n1,0.1,0.1,0.9\n2,0.9,0.2,0.2\n",
        "a,b,c,clip\n0.9,0.1,0.1,3\n0.1,0.1,0.9,1\n0.9,0.2,0.2,2\n",
        ",a,b,c\n0,0.1,0.1,0.9\n1,0.9,0.2,0.2\n2,0.9,0.1,0.1\n",
        "id,system,raw_score,score\n" + "".join(f"{n},{name},-{s},{s}\n" for n, name, s in LONG),
        "1,unused,0.5\n" * 60 + "".join(",".join(row) + "\n" for row in LONG),
        '{"id": 1, "system": "c"}\n'
        + "".join(f'{{"id": {n}, "system": "{name}", "score": {s}}}\n' for n, name, s in LONG),
        # Three raters, of whom the first disagrees.
        "id,system,rater,score\n"
        + "".join(f"{n},{m},x,-{s}\n{n},{m},y,{s}\n{n},{m},z,{s}\n" for n, m, s in LONG),
    ],
)
def test_tables_of_scores(run, files, table):
    Path("scores").write_text(table, "utf-8", newline="")
    assert run("combine", *files, "--scores", "scores").stdout.splitlines() == BEST


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a\tb\tc\n1\t2\t3\n", "has 1 rows of scores, and there are 3 segments"),
        ("a\tb\tc\n" + "1\t2\t3\n" * 4, "has 4 rows of scores"),
        ("a\tb\tc\n1\t2\t3\n1\tgood\t3\n1\t2\t3\n", "scores, line 3: 'good' is no score"),
        ("a\tb\tc\n1\t2\t3\n1\tinf\t3\n1\t2\t3\n", "line 3: 'inf' is no score"),
        ("x\ty\n1\t2\n", "names none of the systems a, b, c"),
        ("id\tsystem\tscore\n0\ta\t1\n0\tb\t2\n", "the segment '0', which the systems lack"),
        ("", "names none of the systems"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(run, files, table, message):
    Path("scores").write_text(table)
    assert message in run("combine", *files, "--scores", "scores", status=1).stderr


def test_ids_under_any_heading_and_columns_paired_by_name(run, files):
    rows = [
        [f"x{n}", *by_segment(SYSTEMS, n).values(), *by_segment(SCORES, n).values()]
        for n in range(3)
    ]
    lines = ["clip,a,b,c,a_score,b_score,c_score", *(",".join(map(str, row)) for row in rows)]
    Path("in.csv").write_text("\n".join(lines))
    command = "combine", "in.csv", "--id-column", "clip", "--to", "text"
    assert "a_score, --score-column b_score, --score-column c_score" in run(*command).stderr
    flags = [word for name in "cab" for word in ("--score-column", f"{name}_score")]
    assert run(*command, *flags).stdout.splitlines() == BEST
    Path("scores").write_text("clip,a,b,c\nx2,9,1,1\nx0,1,1,9\nx1,9,2,2\n")
    assert run(*command, "--scores", "scores").stdout.splitlines() == BEST


def test_systems_named_by_numbers(files):
    paths = [Path(path).rename(f"{number}.txt") for number, path in enumerate(files, 1)]
    rows = (f"{id},{system},{id}{system}\n" for id in "123" for system in "123")
    Path("scores").write_text("id,system,score\n" + "".join(rows))
    first, *_ = fstcomb.read(paths, scores="scores")
    assert [hypothesis.score for hypothesis in first.hypotheses] == [11, 12, 13]


@pytest.mark.parametrize("names", [["q"], ["q", "r"]])
def test_a_file_of_samples_is_scored_by_its_name(run, files, names):
    for name in names:
        Path(name).write_text("".join(f"{text}\n" for n in range(3) for _, text, _ in pairs(n)))
    rows = (f"{id},{name},{score}\n" for name in names for id, _, score in LONG)
    Path("scores").write_text("id,system,score\n" + "".join(rows))
    assert run("combine", *names, "--samples", 3, "--scores", "scores").stdout.splitlines() == BEST


def test_samples_and_scores_have_to_be_as_many():
    with pytest.raises(InputError, match="segment 1: m has 3 samples and 2 scores"):
        fstcomb.combine({"m": [["x y", "x y", "p q"]]}, scores={"m": [[1, 9]]})


@pytest.mark.parametrize("wild", [60, -999])
def test_a_wild_score_does_not_cancel_the_others(wild):
    systems = {name: lines * 10 for name, lines in SYSTEMS.items()}
    scores = {name: own * 10 for name, own in SCORES.items()}
    scores["b"][0] = wild
    with pytest.warns(InputWarning, match="segment 1: a score lies far from the rest"):
        found = texts(systems, scores=scores)
    assert found == [SYSTEMS["b"][0] if wild > 0 else BEST[0], *(BEST * 10)[1:]]


@pytest.mark.filterwarnings("ignore:segment 1, ", "ignore:30 segments")
def test_a_system_that_often_fails_badly_is_not_the_best():
    systems = {name: lines[:1] * 30 for name, lines in SYSTEMS.items()}
    scores = {name: [0.86 + (n + ord(name)) % 3 / 200 for n in range(30)] for name in systems}
    scores["c"] = [0.88 if n % 6 else 0.35 for n in range(30)]
    model = fstcomb.tune(systems, scores=scores)
    assert list(model.evaluation.system_scores)[-1] == "c" != model.passthrough


def test_a_mistyped_system_is_pointed_out_but_not_one_that_was_left_out(run, files):
    rows = [*LONG, *((id, "unused", "1") for id in "123"), ("1", "a.", "1")]
    Path("scores").write_text("id,system,score\n" + "".join(",".join(r) + "\n" for r in rows))
    assert "a few scores for a., which" in run("combine", *files, "--scores", "scores").stderr


def by_segment(own, n):
    return {name: values[n] for name, values in own.items()}


def pairs(n):
    return zip(
        SYSTEMS, by_segment(SYSTEMS, n).values(), by_segment(SCORES, n).values(), strict=True
    )


@pytest.mark.parametrize(
    "records",
    [
        lambda n: [{"id": n, "system": name, "text": t, "score": s} for name, t, s in pairs(n)],
        lambda n: [{"id": n, "text": t, "score": s} for _, t, s in pairs(n)],
        lambda n: [{"id": n, "samples": [{"text": t, "score": s} for _, t, s in pairs(n)]}],
        lambda n: [
            {"id": n, "samples": [t for _, t, _ in pairs(n)], "score": [s for *_, s in pairs(n)]}
        ],
        lambda n: [
            {"id": n, "outputs": [{"system": k, "text": t, "score": s} for k, t, s in pairs(n)]}
        ],
        lambda n: [{"id": n, "outputs": by_segment(SYSTEMS, n), "score": by_segment(SCORES, n)}],
    ],
)
def test_a_column_of_the_input_is_used_or_pointed_out(run, files, records):
    Path("in.jsonl").write_text("".join(json.dumps(r) + "\n" for n in range(3) for r in records(n)))
    assert "--score-column score" in run("combine", "in.jsonl").stderr
    used = run("combine", "in.jsonl", "--score-column", "score", "--to", "text")
    assert used.stdout.splitlines() == BEST
    assert "--score-column" not in used.stderr


def test_flags_that_have_nothing_to_act_on(run, files):
    assert "Give --scores" in run("combine", *files, "--lower-is-better", status=2).stderr
    assert "own table" in run("combine", *files, "--score-column", "x", status=1).stderr


def rated(count, slips):
    """Two poor systems agree on a slip. Each good one slips by itself, at the given rate."""
    chance = random.Random(0)
    systems, scores = {}, {}
    for number in range(count):
        truth = [f"word{number}x{place}" for place in range(8)]
        for name, rate in slips.items():
            errs = chance.random() < rate
            wrong = "blunder" if rate > 0.5 else f"mistake{name}"
            systems.setdefault(name, []).append(
                " ".join(truth[:5] + [wrong] * 3 if errs else truth)
            )
            scores.setdefault(name, []).append(-5.0 * errs)
    return systems, scores


def test_ratings_teach_a_model_that_needs_none(run, tmp_path):
    slips = {"p": 0.9, "q": 0.9, "r": 0.9, "s": 0.9, "good": 0.2, "fine": 0.2, "able": 0.2}
    systems, scores = rated(120, slips)
    fstcomb.tune(systems, scores=scores).save(tmp_path / "model.json")
    model = fstcomb.Model.load(tmp_path / "model.json")
    assert model.passthrough is None
    assert model.evaluation.interval[0] > 0

    def faults(lines):
        return sum("blunder" in line or "mistake" in line for line in lines)

    best = min(map(faults, systems.values()))
    assert faults(texts(systems, model=model)) < best < faults(texts(systems))
    assert faults(texts(systems, model=model, splice="free")) < best


def test_a_system_that_cannot_be_beaten_passes_through():
    systems, scores = rated(60, {"p": 0.9, "q": 0.9, "flawless": 0})
    errors = {name: [-score for score in own] for name, own in scores.items()}
    model = fstcomb.tune(systems, scores=errors, lower_is_better=True)
    assert model.passthrough == "flawless"
    assert model.evaluation.system_scores["p"] == pytest.approx(sum(errors["p"]) / 60, abs=1e-3)


def test_what_cannot_be_tuned_on_scores():
    with pytest.raises(InputError, match="vote is tuned on references"):
        fstcomb.tune(SYSTEMS, scores=SCORES, method="vote")
    with pytest.raises(InputError, match="scored apart"):
        fstcomb.tune(SYSTEMS, scores=[[1, 1, 1]] * 3)
    with pytest.raises(InputError, match="the scores of b do not fit"):
        fstcomb.tune(SYSTEMS, scores=SCORES | {"b": [1]})


def test_a_model_of_version_2_still_opens():
    model = fstcomb.Model.load(Path(__file__).parents[1] / "samples" / "rated-2.json")
    said = {
        "alder": ["it is shut"],
        "birch": ["it was closed"],
        "cedar": [None],
        "damson": ["it is shut"],
    }
    assert max(model.quality, key=model.quality.get) == "birch"
    assert texts(said, model=model) == ["it was closed"]
