import pytest

from fstcomb.errors import InputError
from fstcomb.formats.annotations.conllu import NO_HEAD, Dependency, read_conllu
from fstcomb.text.files import read_lines


def row(number, word, head):
    return f"{number}\t{word}\t_\tX\t_\t_\t{head}\tdep\t_\t_"


def test_ranges_give_the_written_form_and_empty_nodes_are_passed_over():
    lines = ["", "# c", row("1-2", "du", "_"), row(1, "de", 2), row(2, "#", 0), row(2.1, "x", "_")]
    words = [
        Dependency("de", "", "X", 1, "dep", "du"),
        Dependency("#", "", "X", NO_HEAD, "dep", ""),
    ]
    assert list(read_conllu(lines, "f")) == [(2, words)]


@pytest.mark.parametrize(
    ("second", "problem"),
    [
        ("2 b _ X", "line 2: this is not word 2"),
        (row(2, "b", "_"), "line 2: this is not word 2"),
        (row(2, "b", 1), "line 1: the heads above 'a'"),
        (row(2, "b", 9), "line 1: the heads above 'a'"),
    ],
)
def test_errors_name_the_line(second, problem):
    with pytest.raises(InputError, match=problem):
        list(read_conllu([row(1, "a", 2), second], "f"))


def test_a_treebank_has_its_published_size(shared):
    lines = read_lines(shared / "treebanks/ud-en-ewt/en_ewt-ud-dev.conllu")
    sizes = [len(words) for _, words in read_conllu(lines, "ewt")]
    assert (len(sizes), sum(sizes)) == (2001, 25147)
