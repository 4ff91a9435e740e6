from fstcomb.formats.annotations.conllu import NO_HEAD, Dependency
from fstcomb.formats.annotations.penn import read_trees
from fstcomb.syntax.parses import Parse
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.segmentation import anchor_words, parallel_subsentences, segment


def pieces(words, unit, anchors=(), parse=None):
    return ["".join(words[i:j]) for i, j in segment(list(words), anchors, parse)[unit]]


def test_marks_correspond_only_within_the_ratio():
    diagonal = [(n, n) for n in range(10)]
    assert parallel_subsentences("abc，efghi。", "abcd,fghi.", diagonal) == [(0, 4), (4, 10)]
    assert parallel_subsentences("abc，efghi。", "abcde,ghi.", diagonal) == [(0, 10)]


def test_anchor_words_must_exceed_the_threshold():
    lines = ["a,b.", "a,c.", "b."]
    bitext = Bitext.of(lines, lines, [[(n, n) for n in range(len(line))] for line in lines])
    assert [anchor_words(bitext, n) for n in range(3)] == [["a", "b", "c"], ["a", "b"], []]


def test_without_a_parser_stops_and_anchor_words_cut():
    assert pieces("ab，cd，ef；gh", "subsentence") == ["ab，cd，ef；", "gh"]
    assert pieces("ab，cd，ef；gh", "subsentence", {"c"}) == ["ab，cd，", "ef；", "gh"]
    assert pieces("ab，cd，ef；gh", "chunk") == ["ab，", "cd，", "ef；", "gh"]
    assert pieces("", "chunk") == []


def test_a_comma_cuts_after_a_stretch_with_dependency_integrity():
    words, heads = "ab,cd,ef.", [1, NO_HEAD, 1, 7, 7, 7, 7, 1, 1]
    parse = Parse([Dependency(w, "", "X", h, "dep") for w, h in zip(words, heads, strict=True)])
    assert pieces(words, "subsentence", parse=parse) == ["ab,", "cd,ef."]


def test_chunks_keep_noun_and_preposition_phrases_whole():
    noun = "(NP (DT a) (JJ b) (JJ c) (JJ d) (JJ e) (NN f))"
    text = f"(ROOT (S {noun} (VP (VBD v) (PP (IN p) {noun} ) (PP (IN q) {noun}))))"
    [(_, tree)] = read_trees([text], "")
    assert pieces(tree.words(), "chunk", parse=Parse(tree)) == ["abcdef", "vpabcdef", "qabcdef"]
