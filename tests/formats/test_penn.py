import pytest

from fstcomb.errors import InputError
from fstcomb.formats.annotations.penn import Tree, read_trees
from tests.brackets import read_tree


@pytest.mark.parametrize("top", ["", "TOP", "ROOT"])
def test_any_top_label_becomes_root(top):
    assert str(read_tree(f"({top} (NP (NN dog)))")) == "(ROOT (NP (NN dog)))"


def test_trees_may_span_lines_or_share_one():
    lines = ["", "( (S (NP (PRP It))", "   (VP (VBZ works))))", "(NN a) (())"]
    found = [(line, tree.words()) for line, tree in read_trees(lines, "f")]
    assert found == [(2, ["It", "works"]), (4, ["a"]), (4, [])]


def test_function_tags_are_kept_and_traces_dropped():
    tree = read_tree("(S (NP-SBJ-1 (-NONE- *)) (PP-LOC-CLR=2 (-LRB- -LRB-)))")
    phrase = Tree("PP", (Tree("-LRB-", word="("),), functions=("LOC", "CLR"))
    assert tree == Tree("ROOT", (Tree("S", (phrase,)),))


def test_brackets_in_words_survive_writing():
    tree = Tree("ROOT", (Tree("NN", word="f(x)"), Tree("SYM", word=":-)")))
    assert read_tree(str(tree)) == tree


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("(S (NN a)", "never close"),
        ("(NN a))", "outside every tree"),
        ("(NP a dog)", "'dog' has no tag"),
        ("(S " * 300, "nest over 200 deep"),
    ],
)
def test_errors_name_the_line(line, problem):
    with pytest.raises(InputError, match=f"f.ptb, line 2: .*{problem}"):
        list(read_trees(["(NN a)", line], "f.ptb"))
