"""The public grammar check."""

from collections.abc import Iterator
from pathlib import Path

from fstcomb.syntax.checker import Checker, Fault, english_checker
from fstcomb.syntax.parsers import Parser, english_parser
from fstcomb.syntax.parses import holds_trees, read_parses
from fstcomb.text.files import Text, text_file


def check(
    text: Text,
    *,
    parser: str | None = None,
    rules: str | Path | None = None,
    encoding: str | None = None,
    jobs: int | None = 1,
) -> Iterator[tuple[int, list[Fault]]]:
    """Find faults of grammar in English, as failures of unification (Ma and McKeown, §7).

    It needs the ``grammar`` extra and, for plain text, a parser.

    Args:
        text: A file or a list of lines, with plain text, Penn brackets or CoNLL-U.
        parser: ``spacy:MODEL``, ``link-grammar``, ``udpipe:MODEL`` or ``trees:PATH``. The default
            is an installed English model of spaCy, or else Link Grammar.
        rules: Your own copy of ``grammars/english.toml``.
        encoding: That of a file that is not UTF-8.
        jobs: The processes that parse, or None for all cores.

    Returns:
        An iterator with a pair for each line or tree: its line number, from 1, and its faults. A
        fault has the ``feature`` that failed, the ``words`` that clash and the ``rule``.

    Raises:
        InputError: The parser is not installed, or the trees or the rules cannot be read.

    >>> from fstcomb import check
    >>> for line, faults in check(["(S (NP (DT The) (NNS dogs)) (VP (VBZ barks)))"]):
    ...     print(line, [fault.words for fault in faults])
    1 [('dogs', 'barks')]
    """
    file, named = text_file(text, encoding), Parser(parser) if parser else None
    if holds_trees(file):
        parses = read_parses(file)
    else:
        parses = enumerate((named or english_parser()).parse(file, jobs=jobs), 1)
    checker = Checker(rules) if rules else english_checker()
    return ((line, checker.faults(parse.tree)) for line, parse in parses)
