"""FSTs without symbol tables: pynini's grammars, and what OpenFst's compilers write."""

import pickle
import subprocess
from pathlib import Path

import pynini
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pynini.lib import byte, rewrite, utf8

import fstcomb
from fstcomb import InputError, LanguageModel, Lattice, build

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

SAID = ["A grey cat, in Köln.", "A grey cat, in Köln.", "A gray cat, in Koeln."]
BYTES = byte.BYTE.closure().optimize()
MARKED = pynini.union(byte.BYTE, "[TAG]").closure().optimize()
LATIN = pynini.union(*(f"[{n}]" for n in range(1, 256))).closure().optimize()


def wide(text):
    return pynini.accep(text, token_type="utf8")


def rule(old, new, alphabet=BYTES):
    return pynini.cdrewrite(pynini.cross(old, new), "", "", alphabet)


def without(text, alphabet=BYTES):
    return (alphabet - (alphabet + text + alphabet)).optimize()


@pytest.fixture
def network():
    return build.network(SAID, splice="free", method="vote")


@pytest.fixture
def files(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, line in enumerate(SAID):
        Path(f"{number}.txt").write_text(line + "\n", "utf-8")
    run("build", "network", "0.txt", "1.txt", "2.txt", "--method", "vote", "-o", "n.far")


@pytest.mark.parametrize(
    "grammar",
    [
        without("Köln"),
        without("ö"),
        without(pynini.union("ö", "x", " z")),
        without("Köln", MARKED),
        without("Köln", utf8.VALID_UTF8_CHAR.closure().optimize()),
        without(wide("Köln"), LATIN),
        without(wide("ö"), LATIN),
        without(wide("ö"), pynini.union(LATIN, wide("€")).closure().optimize()),
    ],
)
def test_an_acceptor_reads_the_text_in_compose_and_as_a_constraint(network, grammar):
    for beam in (None, 0):
        best = network.compose(Lattice(grammar), beam=beam).best()
        assert best.text == "A grey cat, in Koeln."
    [result] = fstcomb.combine([[line] for line in SAID], constraints=[grammar], method="vote")
    assert "Koeln" in result.text


def test_after_an_acceptor_the_cascade_goes_on(network):
    model = LanguageModel.train(["a gray cat , in koeln ."] * 9, order=2)
    rest = Lattice(without("gray")), build.unk(network, model), build.lm(network, model)
    for beam in (None, 5):
        assert network.compose(*rest, beam=beam).best().text == "A grey cat, in Koeln."


def test_a_beam_before_a_grammar_loses_nothing_that_later_operands_need(network):
    wanted = Lattice.of("a gray cat , in koeln .")
    rest = build.constraints(SAID, splice="free", method="vote"), Lattice(BYTES), wanted
    assert network.compose(*rest, beam=0).best().text == SAID[2]


@given(st.text("ab Aé,.猫", max_size=12), st.sampled_from(["a b", "é", "A", ",", "猫"]))
def test_a_rule_rewrites_a_network_as_pynini_rewrites_its_text(line, old):
    grammar = rule(old, "ü x")
    network = build.network([line, line])
    expected = rewrite.one_top_rewrite(network.best().text, grammar)
    assert (network @ Lattice(grammar)).best("output").text == expected


@pytest.mark.parametrize("step", [1, -1])
def test_rules_of_bytes_and_of_code_points_follow_each_other(step):
    rules = [Lattice(rule("ß", "ss")), Lattice(rule(wide("ü"), wide("ue"), LATIN))][::step]
    network = build.network(["Die Straße ist schön grün."] * 2)
    assert network.compose(*rules).best("output").text == "Die Strasse ist schön gruen."


def test_rules_follow_each_other_and_words_follow_rules(network):
    rules = Lattice(rule("grey", "gris")), Lattice(rule("gris cat", "dog"))
    rewritten = pickle.loads(pickle.dumps(network.compose(*rules)))
    assert rewritten.best("output").text == "A dog, in Köln."
    assert (rewritten @ Lattice.of("a dog , in koeln .")).best().text == "A grey cat, in Koeln."
    assert (Lattice(pynini.accep("adog")) @ Lattice.of("a dog")).is_empty
    with pytest.raises(InputError, match="no words"):
        build.unk(rewritten, LanguageModel.train(["a"], order=1))


@pytest.mark.parametrize(
    "line",
    [
        "It’s my iPhone, McDonald.",
        "A PhD — «oui», „ja“, İyi.",
        "Quoi\u00a0? Two  spaces",
        " Around it ",
    ],
)
def test_a_rule_that_changes_nothing_loses_no_path_for_the_words_after_it(line):
    for said in ([line] * 3, [*[line] * 3, "Something else."]):
        network, agreement = build.network(said), build.agreement(said)
        text = network.compose(Lattice(rule("zzz", "yyy")), agreement).best().text
        assert text == (network @ agreement).best().text
        assert text.rstrip() == line.rstrip()


@pytest.mark.parametrize("text", ["«café»", "voilà\u00a0!", "»Gruß«"])
def test_code_points_that_begin_like_utf8_are_not_taken_for_bytes(text):
    with pytest.raises(InputError, match="--labels bytes, or --labels codepoints"):
        Lattice(wide(text)).best()
    assert Lattice(pynini.accep(text)).best().text == text


def test_a_spelling_that_breaks_a_constraint_without_reranking_is_pointed_out():
    said = [["A Grey car."], ["A Grey car."], ["A grey car!"]]
    assert "grey" in fstcomb.combine(said, constraints=without("Grey"))[0].text
    with pytest.warns(fstcomb.InputWarning, match="only reranking can respell"):
        fstcomb.combine(said, constraints=without("Grey"), rerank=False)


@pytest.mark.parametrize("grammar", [rule("ö", "é"), rule(wide("ö"), wide("é"), LATIN)])
def test_rewritten_text_passes_through_fstcompile(run, needs, files, grammar):
    needs("fstcompile", "libfst-tools")
    grammar.write("rule.fst")
    run("compose", "n.far", "rule.fst", "--to", "att", "-o", "t")
    tables = (f"--{side}symbols=t/000000001.{side}syms" for side in "io")
    command = ["fstcompile", *tables, "--keep_isymbols", "--keep_osymbols", "t/000000001.att"]
    compiled = subprocess.check_output(command)
    assert run("best", "--side", "output", stdin=compiled).stdout == "A grey cat, in Kéln.\n"


def test_a_rule_reads_what_an_earlier_operand_wrote(network):
    swap = pynini.SymbolTable()
    words = ["<eps>", "a", "grey", "cat", ",", "in", "köln", ".", "dog"]
    for word in words:
        swap.add_symbol(word)
    pairs = [(word, "dog" if word == "cat" else word) for word in words[1:]]
    fst = pynini.string_map(pairs, input_token_type=swap, output_token_type=swap).closure()
    swapped = network @ Lattice(fst.set_input_symbols(swap).set_output_symbols(swap))
    assert (swapped @ Lattice(rule("dog", "hound"))).best("output").text == "A grey hound, in Köln."


@pytest.mark.parametrize("grammar", [rule("ö", "é"), rule(wide("ö"), wide("é"), LATIN)])
def test_rewritten_text_passes_through_a_pipe(run, files, grammar):
    grammar.write("rule.fst")
    composed = run("compose", "n.far", "rule.fst").stdout_bytes
    assert run("best", "--side", "output", stdin=composed).stdout == "A grey cat, in Kéln.\n"


def test_word_numbers_are_refused_until_their_table_is_named(run, needs, files):
    needs("fstcompile", "libfst-tools")
    words = ["<eps>", "gray", "a", "cat", ",", "in", "köln", "."]
    Path("words").write_text("".join(f"{word} {n}\n" for n, word in enumerate(words)), "utf-8")
    Path("att").write_text("".join(f"0 0 {word}\n" for word in words[1:]) + "0\n", "utf-8")
    subprocess.run(["fstcompile", "--acceptor", "--isymbols=words", "att", "w.fst"], check=True)
    combine = ("combine", "0.txt", "1.txt", "2.txt", "--method", "vote", "--constraint", "w.fst")
    for command in (("compose", "n.far", "w.fst"), combine):
        assert "--labels" in run(*command, status=1).stderr
        assert "line 1" in run(*command, "--labels", "0.txt", status=1).stderr
    composed = run("compose", "n.far", "w.fst", "--labels", "words").stdout_bytes
    assert run("best", stdin=composed).stdout == "A gray cat, in Köln.\n"
    assert run(*combine, "--labels", "words").stdout == "A gray cat, in Köln.\n"


def test_a_label_of_thousands_of_digits_is_refused(tmp_path):
    (tmp_path / "words").write_text(f"cat {'9' * 5000}\n")
    with pytest.raises(InputError, match="line 1: not a line of a symbol table"):
        Lattice(pynini.accep("a"), labels=tmp_path / "words")


def test_a_long_run_of_labels_may_be_a_vocabulary(network):
    grammar = without(
        wide("ö"), pynini.union(*(f"[{n}]" for n in range(1, 600))).closure().optimize()
    )
    with pytest.raises(InputError, match="--labels"):
        network @ Lattice(grammar)
    with pytest.warns(fstcomb.InputWarning, match="taken to read code points"):
        [result] = fstcomb.combine([[line] for line in SAID], constraints=[grammar])
    assert "Koeln" in result.text


def test_what_may_be_bytes_or_code_points_is_refused(network):
    both = wide("Ã©é")
    for use in (lambda: network @ Lattice(both), Lattice(both).best):
        with pytest.raises(InputError, match="--labels bytes, or --labels codepoints"):
            use()
    assert Lattice(both, labels="codepoints").best().text == "Ã©é"
    with pytest.raises(InputError, match="too large"):
        Lattice(wide("猫"), labels="bytes")


def test_two_fsts_without_tables_match_by_number():
    composed = Lattice(pynini.accep("[1][2]")) @ Lattice(pynini.cross("[1][2]", "[7]"))
    assert composed.best("output").text == "7"
    assert composed.fst.output_symbols() is None
    assert Lattice(pynini.accep("hi"), labels="numbers").best().text == "104 105"


@pytest.mark.parametrize("options", [[], ["--fst_type=compact", "--far_type=stlist"]])
def test_an_archives_first_table_serves_every_entry(run, needs, tmp_path, monkeypatch, options):
    needs("farcompilestrings", "libfst-tools")
    monkeypatch.chdir(tmp_path)
    Path("words").write_text("<eps> 0\nup 1\nwe 2\ngo 40\n")
    Path("text").write_text("up we go\nwe go\ngo\n")
    command = ["farcompilestrings", "--symbols=words", "--keep_symbols", *options, "text", "x.far"]
    subprocess.run(command, check=True)
    assert run("best", "x.far").stdout == Path("text").read_text()


def test_our_own_first_table_serves_no_other_entry(tmp_path):
    fstcomb.write_archive(tmp_path / "x.far", [Lattice.of("a"), Lattice(pynini.accep("b c"))])
    assert [each.best().text for _, each in fstcomb.read_archive(tmp_path / "x.far")] == [
        "a",
        "b c",
    ]
