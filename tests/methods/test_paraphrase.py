import json
from itertools import product

import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

import fstcomb
from fstcomb.formats.memory import segments_of
from fstcomb.formats.models.phrase_table import parse_phrase_pair
from fstcomb.hypotheses.pool import gather
from fstcomb.methods.paraphrase.method import METHOD as PARAPHRASE
from fstcomb.methods.paraphrase.pairs import Phrase, pairs_by_source, projections
from fstcomb.model.options import Options
from fstcomb.syntax.parsers import english_parser
from fstcomb.text.files import read_lines

NOODLES = ["What I ate is noodles other than rice.", "I ate noodles instead of rice."]
FOUR = {*NOODLES, "What I ate is noodles instead of rice.", "I ate noodles other than rice."}
STUDENTS = ["The young student plays basketball", "Many young students play basketball"]
TREES = """
(S (NP (DT The) (JJ young) (NN student)) (VP (VBZ plays) (NP (NN basketball))))
(S (NP (JJ Many) (JJ young) (NNS students)) (VP (VBP play) (NP (NN basketball))))
(S (SBAR (WHNP (WP What)) (S (NP (PRP I)) (VP (VBD ate))))
   (VP (VBZ is) (NP (NP (NNS noodles)) (PP (JJ other) (IN than) (NP (NN rice))))) (. .))
(S (NP (PRP I)) (VP (VBD ate) (NP (NNS noodles)) (PP (RB instead) (IN of) (NP (NN rice)))) (. .))
(X (A (N a)) (B (N b))) (X (B (N bb)) (C c) (A (N aa))) (X (A (N aa)) (C c) (B (N bb)))
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FSTCOMB_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def gold(tmp_path):
    (tmp_path / "gold.ptb").write_text(TREES)
    return f"trees:{tmp_path / 'gold.ptb'}"


@pytest.fixture
def files(tmp_path):
    def write(lines, suffix="txt"):
        paths = [tmp_path / f"s{number}.{suffix}" for number in range(len(lines))]
        for path, line in zip(paths, lines, strict=True):
            path.write_text(line + "\n", "utf-8")
        return paths

    return write


def hypotheses(lines, **options):
    options = {"method": "paraphrase", "splice": "free"} | options
    (result,) = fstcomb.combine([[line] for line in lines], nbest=1000, **options)
    return {candidate.text for candidate in result.candidates}


def search_of(lines, **options):
    segments, _ = segments_of([[line] for line in lines])
    model = PARAPHRASE.estimate(segments, Options(method="paraphrase", splice="free", **options))
    return PARAPHRASE.search(gather(next(iter(segments)))[0], model)


def listed(run, *arguments):
    output = run(
        "combine", *arguments, "--method", "paraphrase", "--splice", "free", "-n", 100
    ).stdout
    return {line.split(" ||| ")[1] for line in output.splitlines()}


@pytest.mark.parametrize("source", ["no parser", "gold", "spacy"])
def test_the_noodles_pair_gives_exactly_its_four_hypotheses(source, gold):
    parser = {"no parser": None, "gold": gold, "spacy": english_parser().name}[source]
    assert hypotheses(NOODLES, parser=parser) == FOUR


def test_a_word_is_inserted_only_between_phrases_in_the_order_seen(run, files, gold):
    def fused(other, links):
        alignments = [
            w for path in files(["0-0 2-1", links], "align") for w in ("--alignments", path)
        ]
        return listed(
            run, *files(["a b", other]), "--parser", gold, "--no-well-formed", *alignments
        )

    forwards = {" ".join(words) for words in product(["a", "aa"], ["b", "bb"])}
    backwards = {f"{b} c {a}" for a, b in map(str.split, forwards)}
    assert fused("bb c aa", "2-0 1-1 0-2") == forwards | backwards
    assert "a c b" in fused("aa c bb", "0-0 1-1 2-2")


def test_unlike_a_network_it_never_moves_of_between_the_wrong_phrases():
    lines = ["the United States President spoke", "the President of the United States spoke"]
    for parser in (None, english_parser().name):
        assert hypotheses(lines, parser=parser) == set(lines)


@given(st.data())
def test_pairs_are_those_of_the_definition(data):
    links = st.sets(st.tuples(st.integers(0, 4), st.integers(0, 3)), max_size=5)
    one, two = data.draw(links), data.draw(links)
    phrases = [Phrase(start, end) for start in range(4) for end in range(start + 1, 5)]

    def sources(phrase, links):
        def is_consistent(source):
            sides = [(s in source, phrase.start <= t < phrase.end) for s, t in links]
            return (True, True) in sides and all(upper == lower for upper, lower in sides)

        return {(i, j) for i in range(5) for j in range(6) if is_consistent(range(i, j))}

    expected = {(b, h) for b in phrases for h in phrases if sources(b, one) & sources(h, two)}
    assert set(pairs_by_source(projections(phrases, one), projections(phrases, two))) == expected


@pytest.mark.parametrize("length", [15, 16])
def test_a_phrase_has_at_most_fifteen_words(length):
    assert ("a y c" in hypotheses([f"a {'x ' * length}c", "a y c d"])) == (length == 15)


def test_a_backbone_has_at_most_300_realisations():
    search = search_of([" ".join(f"{letter}{n} and{n}" for n in range(10)) for letter in "ab"])
    found = search.realised(search.composed())
    assert [len(set(map(tuple, each.sequences()))) for each in found.values()] == [300, 300]


def test_a_realisation_gets_its_tree_by_substitution(gold):
    search = search_of(STUDENTS, parser=gold)
    fused = [search.pool.labels[key] for key in ["many", "young", "student", "play", "basketball"]]
    assert str(search.tables[1].tree_of(fused)) == (
        "(ROOT (S (NP (JJ Many) (JJ young) (NN student)) (VP (VBP play) (NP (NN basketball)))))"
    )


def test_the_filter_drops_what_does_not_agree(gold):
    assert "Many young student play basketball" in hypotheses(STUDENTS, parser=gold)
    sound = {*STUDENTS, "The young students play basketball"}
    assert hypotheses(STUDENTS, parser=gold, grammar=True) == sound
    spacy = english_parser().name
    assert hypotheses(STUDENTS, parser=spacy) < hypotheses(STUDENTS, parser=spacy, grammar=False)


def test_if_all_are_faulty_the_least_faulty_stay():
    lines = ["These dog barks at he.", "These dog barks at he.", "These dog barks at him."]
    assert hypotheses(lines, grammar=True) == {"These dog barks at him."}


@pytest.mark.parametrize("method", ["network", "select"])
def test_other_methods_can_use_the_filter(run, files, method):
    paths = files(["She can goes home.", "She can goes home.", "She can go home."])
    assert run("combine", *paths, "--method", method).stdout == "She can goes home.\n"
    assert run("combine", *paths, "--method", method, "--grammar").stdout == "She can go home.\n"


def test_consensus_counts_the_edits_that_sacrebleu_does():
    lines = ["a b c d e f", "d e f a b x", "a b"]
    search = search_of(lines)
    edits = [[sacrebleu.sentence_ter(one, [two]).num_edits for two in lines] for one in lines]
    expected = [-(search.row_weights @ row) / 1000 for row in edits]
    assert search.consensus(search.pool.sentences) == pytest.approx(expected)


def test_any_language_works_without_a_parser():
    assert hypotheses(["我喜欢猫。", "他喜欢狗。"]) == {
        a + "喜欢" + b for a in "我他" for b in ("猫。", "狗。")
    }


def test_a_long_segment_is_cut_and_keeps_its_trees():
    lines = [
        " ".join(f"Dog {n} {verb} at the {noun}." for n in range(40))
        for verb, noun in (("barks", "rat"), ("barks", "mat"), ("howls", "cat"), ("growls", "cat"))
    ]
    (result,) = fstcomb.combine(
        [[line] for line in lines], method="paraphrase", splice="free", parser=english_parser().name
    )
    assert result.text.count("barks at the cat.") > 30


def test_users_terms_are_obeyed():
    systems = [[line] for line in NOODLES]
    (result,) = fstcomb.combine(systems, method="paraphrase", require="than", forbid="what")
    assert result.text == "I ate noodles other than rice."


def test_the_moses_table_gives_the_same_hypotheses(run, files, gold):
    def built(form):
        arguments = (*files(NOODLES), "--parser", gold, "--to", form)
        return run("build", "paraphrases", *arguments).stdout.splitlines()

    rules = [parse_phrase_pair(line, "table") for line in built("moses")]

    def decoded(words):
        fitting = [rule for rule in rules if list(rule.source) == words[: len(rule.source)]]
        ways = {r.target + rest for r in fitting for rest in decoded(words[len(r.source) :])}
        return ways if words else {()}

    assert "other_6 than_7 rice_8 ||| instead of rice ||| 0.5 ||| " in built("moses")
    found = {" ".join(words) for line in built("backbones") for words in decoded(line.split())}
    assert found == {line.lower().replace(".", " .") for line in FOUR}


def test_build_compose_and_best_give_what_no_rerank_gives(run, demo, tmp_path):
    lattices, agreement, both = (tmp_path / f"{name}.far" for name in "abc")
    run("build", "paraphrases", *demo, "-o", lattices)
    run("build", "agreement", *demo, "--method", "paraphrase", "-o", agreement)
    run("compose", lattices, agreement, "-o", both)
    combined = run("combine", *demo, "--method", "paraphrase", "--no-rerank").stdout
    assert run("best", both).stdout == combined != ""


def test_a_tuned_model_remembers_its_options(run, shared, files, tmp_path):
    folder, model = shared / "combination/wmt11-fr-en/tune", tmp_path / "model.json"
    names = ("systems/kit.txt", "systems/lium.txt", "systems/online-B.txt", "ref.A.txt")
    *paths, reference = files(["\n".join(list(read_lines(folder / n))[:30]) for n in names])
    parser = english_parser().name
    run(
        "tune",
        *paths,
        "--ref",
        reference,
        "--method",
        "paraphrase",
        "--parser",
        parser,
        "-o",
        model,
    )
    stored = json.loads(model.read_text("utf-8"))
    assert stored["options"] == {"method": "paraphrase", "splice": "safe", "parser": parser}
    assert stored["weights"]["TER consensus"] > 0
    assert len(run("combine", *paths, "--model", model, "--no-grammar").stdout.splitlines()) == 30


@pytest.mark.parametrize(
    ("links", "problem"),
    [
        (["0-0", "0-9"], "s1.align, line 1: the link 0-9 lies outside the output"),
        (["0-0", "0-0\n0-0"], "s1.align has 2 lines"),
        (["0-0", "0:0"], "not a link"),
        (["0-0", "0-0", "0-0"], "cannot tell which systems"),
    ],
)
def test_wrong_alignments_are_named(run, files, links, problem):
    alignments = [word for path in files(links, "align") for word in ("--alignments", path)]
    arguments = (*files(NOODLES), "--method", "paraphrase", *alignments)
    assert problem in run("combine", *arguments, status=1).stderr


@pytest.mark.parametrize(
    ("options", "fix"),
    [({"parser": "link-grammar"}, "Add --grammar"), ({"method": "vote", "grammar": True}, "Leave")],
)
def test_options_that_would_do_nothing_are_refused(options, fix):
    with pytest.raises(fstcomb.InputError, match=fix):
        fstcomb.combine([["a"], ["b"]], **options)
