from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.formats.annotations.conllu import Dependency
from fstcomb.syntax.conversion import to_constituents
from fstcomb.syntax.elementary import decompose
from fstcomb.syntax.heads import to_dependencies
from fstcomb.syntax.parses import read_parses
from fstcomb.syntax.trees import constituents, retokenised
from tests.brackets import read_tree

TREE = read_tree(
    "(S (NP (NN Today)) (NP (JJ young) (NNS students)) (VP (VBP do) (RB n't) (VP (VB play))))"
)


def dependencies(text):
    rows = (item.split("/") for item in text.split())
    return [Dependency(word, tag, "", int(head) - 1, link) for word, tag, head, link in rows]


def phrases(tree):
    return {(start, end, node.label) for start, end, node in constituents(tree) if node.children}


def test_heads_give_dependencies():
    assert [word.head for word in to_dependencies(TREE)] == [3, 2, 3, -1, 3, 3]


def test_complements_substitute_and_adjuncts_adjoin():
    main = decompose(TREE)
    assert (main.anchor.word, [node.label for node in main.trunk]) == ("do", ["VP", "S", "ROOT"])
    attached = [(a.tree.anchor.word, a.substitutes) for n in main.trunk for a in n.attachments]
    assert attached == [("n't", False), ("play", True), ("students", True), ("Today", False)]


def test_elementary_trees_hold_all_of_a_gold_tree(shared):
    def rebuilt(tree):
        text = f"({tree.anchor.label} {tree.anchor.word})"
        for label, attachments in tree.trunk:
            for other, _, before in attachments:
                text = f"{rebuilt(other)} {text}" if before else f"{text} {rebuilt(other)}"
            text = f"({label} {text})"
        return text

    for _, parse in islice(read_parses(shared / "treebanks/mctb/law.gold.ptb"), 100):
        expected = str(parse.tree).replace("-LRB-", "(").replace("-RRB-", ")")
        assert (
            rebuilt(decompose(parse.tree)).replace("-LRB-", "(").replace("-RRB-", ")") == expected
        )


def test_a_tree_takes_another_tokenisation():
    tree = retokenised(TREE, ["to", "day", "young", "students", "don’t", "play"])
    assert str(tree) == (
        "(ROOT (S (NP (NN to) (NN day)) (NP (JJ young) (NNS students)) "
        "(VP (VBP don’t) (VP (VB play)))))"
    )
    assert retokenised(TREE, ["other", "words"]) is None


@pytest.mark.parametrize(
    "analysis",
    [
        "He/PRP/3/nsubj has/VBZ/3/aux been/VBN/0/ROOT in/IN/3/prep Rome/NNP/4/pobj ././3/punct",
        "He/PRP/5/nsubj has/VBZ/5/aux been/VBN/5/cop in/IN/5/case Rome/NNP/0/root ././5/punct",
    ],
    ids=["spaCy", "UD"],
)
def test_both_schemes_give_the_penn_tree(analysis):
    assert str(to_constituents(dependencies(analysis))) == (
        "(ROOT (S (NP-SBJ (PRP He)) (VP (VBZ has) (VP (VBN been) (PP (IN in) (NP (NNP Rome))))) "
        "(. .)))"
    )


@given(st.data())
def test_any_dependencies_keep_their_words_in_order(data):
    order = data.draw(st.permutations(range(data.draw(st.integers(1, 9)))))
    links = ["nsubj", "aux", "cop", "case", "mark", "conj", "cc", "punct", "det", "relcl"]
    words = {}
    for rank, word in enumerate(order):
        head = data.draw(st.sampled_from([*order[:rank], -1]))
        tag = data.draw(st.sampled_from(["NN", "VBZ", "WP", "TO", ""]))
        words[word] = Dependency(str(word), tag, "", head, data.draw(st.sampled_from(links)))
    tree = to_constituents([words[word] for word in sorted(words)])
    assert tree.words() == [str(word) for word in sorted(words)]


def test_conversion_agrees_with_a_constituency_parser(shared):
    ours, theirs = (read_parses(shared / f"treebanks/gum/dev.{e}") for e in ("conllu.gz", "ptb"))
    pairs = [
        (phrases(own.tree.children[0]), phrases(other.tree.children[0]))
        for (_, own), (_, other) in islice(zip(ours, theirs, strict=True), 300)
    ]
    matched = sum(len(own & other) for own, other in pairs)
    assert 2 * matched / sum(len(own) + len(other) for own, other in pairs) > 0.75
