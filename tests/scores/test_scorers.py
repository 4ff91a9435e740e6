"""--scorer: functions and programs. The texts are made up."""

import json
import shlex
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from sacrebleu.metrics import CHRF

import fstcomb
from fstcomb import InputError

TRUTH = "The ferry left the harbour at dawn. Heavy fog hid the lighthouse. Nobody on deck spoke."
TEXTS = [
    "The ferry left the harbour at dawn. Thick mist hid the beacon. No one aboard talked.",
    "The boat left the port at sunrise. Heavy fog hid the beacon. No one aboard talked.",
    "The boat left the port at sunrise. Thick mist hid the lighthouse. Nobody on deck spoke.",
    "A boat left the port at sunrise. Thick mist covered the beacon. No one aboard talked.",
]
PROGRAM = """
import json, os, sys, time
print(os.getpid(), file=open("starts", "a"))
for line in sys.stdin:
    request = json.loads(line)
    time.sleep(0.6 * (request["source"] == "second"))  # Less work is not worth a checkpoint.
    if request["source"] == "third" and os.path.exists("trap"):
        exec(open("trap").read())
    print(json.dumps([len(text) for text in request["candidates"]]), flush=True)
"""


class Oracle:
    def __init__(self):
        self.asked = []

    def __call__(self, source, candidates):
        self.asked += candidates
        return [CHRF().sentence_score(text, [TRUTH]).score for text in candidates]


def one(texts=TEXTS, **options):
    return fstcomb.combine([[text] for text in texts], **options)[0]


@pytest.mark.parametrize(
    "options",
    [{}, {"splice": "sentences"}, {"splice": "free"}, {"method": "paraphrase"}, {"method": "vote"}],
)
@pytest.mark.parametrize("budget", [12, 48])
def test_the_search_beats_reranking_within_its_budget(options, budget):
    oracle = Oracle()
    result = one(scorer=oracle, scorer_budget=budget, nbest=3, **options)
    assert len(set(oracle.asked)) == len(oracle.asked) <= budget
    [ours, *theirs] = Oracle()(None, [result.text, *TEXTS])
    assert ours == result.candidates[0].score == max(Oracle()(None, oracle.asked))
    assert ours >= max(theirs) if options == {"method": "vote"} else ours > max(theirs)
    assert "".join(word.space + word.text for word in result.words) == result.text


def test_free_splices_reach_what_few_systems_wrote():
    assert one(scorer=Oracle(), splice="free").text == TRUTH


def test_a_scorer_sees_only_what_the_splice_and_the_constraints_allow():
    oracle = Oracle()
    one(scorer=oracle, splice="sentences", forbid="ferry")
    sentences = {sentence for text in TEXTS for sentence in text[:-1].split(". ")}
    assert all(set(text[:-1].split(". ")) <= sentences for text in oracle.asked)
    assert not any("ferry" in text for text in oracle.asked)


def test_select_with_a_scorer_is_reranking():
    texts = [text + " " for text in TEXTS]
    assert one(texts, scorer=Oracle(), method="select").text == max(
        texts, key=lambda t: Oracle()(None, [t])
    )


def test_a_repeated_segment_is_not_scored_again():
    oracle = Oracle()
    fstcomb.combine([[text] * 3 + ["agreed"] for text in TEXTS], scorer=oracle, jobs=2)
    assert len(set(oracle.asked)) == len(oracle.asked)
    assert "agreed" not in oracle.asked


@pytest.mark.parametrize("answer", [None, [1], ["a"] * 9, "12345", [float("nan")] * 4, 0.5])
def test_a_function_that_answers_nonsense(answer):
    with pytest.raises(InputError, match="segment 1: the scorer <lambda> answered"):
        one(scorer=lambda source, texts: answer, scorer_budget=4)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my judge.py").write_text(PROGRAM)
    Path("source").write_text("first\nsecond\nthird\nfourth\n")
    Path("a").write_text("one\ntwo and more\nthree\nfour $(touch x)\n")
    Path("b").write_text("one and more\ntwo\nthree and more\nfour\n")
    scorer = "command:" + shlex.join([sys.executable, "my judge.py"]) + " ; touch x"
    return "combine", "a", "b", "--source", "source", "--scorer", scorer, "-o", "out"


LONGEST = "one and more\ntwo and more\nthree and more\nfour $(touch x)\n"


def test_a_program_starts_once_and_without_a_shell(run, command):
    assert "The scorer rated 8 texts" in run(*command, "--jobs", 2).stderr
    assert Path("out").read_text() == LONGEST
    assert len(Path("starts").read_text().split()) == 1
    assert not Path("x").exists()


@pytest.mark.parametrize(
    ("trap", "message"),
    [
        ("sys.exit(7)", "ended with status 7"),
        ("time.sleep(600)", "gave no answer in 5 seconds"),
        ("print('Loading...', flush=True)", "answered 'Loading...', which is not JSON"),
        ("print('[1]', flush=True)", "answered [1] for 2 candidates"),
        ("print([1, 10**400], flush=True)", "answered [1, 1000"),
    ],
)
def test_a_failing_program_is_named_and_the_run_resumes(run, command, trap, message):
    Path("trap").write_text(trap)
    error = run(*command, "--scorer-timeout", 5, status=1).stderr
    assert "segment 3: the scorer command:" in error
    assert message in error
    assert not Path("/proc", Path("starts").read_text().strip()).exists()
    Path("trap").unlink()
    assert "resuming after 2 segments" in run(*command, "--resume").stderr
    assert Path("out").read_text() == LONGEST


def test_a_wrapper_that_hangs_is_ended_with_its_children(run, command):
    Path("trap").write_text("time.sleep(600)")
    Path("wrapper").write_text(shlex.join([sys.executable, "my judge.py"]) + "\nexit\n")
    scorer = "--scorer", "command:sh wrapper", "--scorer-timeout", 3
    assert "gave no answer" in run(*command, *scorer, status=1).stderr
    with suppress(OSError):  # It is gone, or a zombie that nobody has yet reaped.
        assert not Path("/proc", Path("starts").read_text().strip(), "cmdline").read_text()


def test_candidates_have_the_scorers_number_where_all_agree():
    [result] = fstcomb.combine([["same"], ["same"]], scorer=lambda _, texts: [-2.5], nbest=2)
    assert [(each.text, each.score) for each in result.candidates] == [("same", -2.5)]


def test_what_cannot_be_a_scorer(run, command):
    given = *command[:3], "--scorer"
    assert "cannot be started" in run(*given, "command:./absent", status=1).stderr
    assert "hf:MODEL or command:PROGRAM" in run(*given, "comet", status=2).stderr
    assert "reranking" in run(*command, "--no-rerank", status=2).stderr


def test_a_model_file_cannot_name_a_program(run, command):
    Path("ref").write_text(LONGEST)
    run("tune", "a", "b", "--ref", "ref", "-o", "model.json")
    content = json.loads(Path("model.json").read_text("utf-8"))
    content["options"]["scorer"] = command[6]
    Path("model.json").write_text(json.dumps(content))
    assert "damaged" in run("combine", "a", "b", "--model", "model.json", status=1).stderr
    assert not Path("starts").exists()
