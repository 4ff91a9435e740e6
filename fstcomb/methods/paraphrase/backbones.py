"""Each hypothesis as a backbone, with its tree and the others' paraphrases of its phrases."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from fstcomb.align.aligner import Networks
from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.formats.annotations.pharaoh import Link
from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.methods.paraphrase.pairs import (
    LONGEST_PHRASE,
    Pair,
    Phrase,
    gaps_between,
    pairs_by_agreement,
    pairs_by_source,
    projections,
)
from fstcomb.methods.paraphrase.table import Paraphrase, ParaphraseTable
from fstcomb.model.options import Options
from fstcomb.syntax.parsers import Parser
from fstcomb.syntax.trees import constituents, letters

_INFLECTED = ("NN", "VB", "JJ")
_STEM = 4  # Linked words that share so many first letters are taken for forms of one word.


class _Syntax(NamedTuple):
    tree: Tree | None = None
    phrases: Sequence[Phrase] = ()


def tables_of(
    pool: Pool, rows: Sequence[int], weights: Sequence[float], options: Options
) -> dict[int, ParaphraseTable]:
    """Return a table for each of these rows, with paraphrases from the rest of them."""
    hypotheses = {row: pool.hypotheses[pool.rows.index(row)] for row in rows}
    syntax = dict.fromkeys(rows, _Syntax())
    if options.parsing:
        lines = _parsed(
            options.parsing, tuple(hypothesis.origin.text for hypothesis in hypotheses.values())
        )
        syntax = dict(zip(rows, map(_syntax, hypotheses.values(), lines), strict=True))
    entries: dict[int, dict[tuple[int, ...], Paraphrase]] = defaultdict(dict)
    writers: dict[tuple[int, ...], set[int]] = defaultdict(set)
    for first, second, pairs in _pairs(pool, hypotheses, syntax, options):
        for one, two in pairs:
            for row, own, writer, other in ((first, one, second, two), (second, two, first, one)):
                labels = pool.sequences[writer][other.start : other.end]
                if labels != pool.sequences[row][own.start : own.end]:
                    key = (row, own.start, own.end, *labels)
                    entries[row].setdefault(key, Paraphrase(own, labels, other.node))
                    writers[key].add(writer)
    tables = {}
    for row in rows:
        shared = [
            entry._replace(share=sum(weights[writer] for writer in writers[key]))
            for key, entry in entries[row].items()
        ]
        tables[row] = ParaphraseTable(pool.sequences[row], pool.symbols, shared, *syntax[row])
    return tables


def _pairs(
    pool: Pool, hypotheses: dict[int, Tokenized], syntax: dict[int, _Syntax], options: Options
) -> Iterator[tuple[int, int, Sequence[Pair]]]:
    sourced = {row: _source_links(hypothesis) for row, hypothesis in hypotheses.items()}
    projected = {row: projections(syntax[row].phrases, sourced[row]) for row in hypotheses}
    networks = Networks.of_sentences(pool.sentences, np.ones_like(pool.copies))
    # Without a parser nothing would check the forms of words, so they have to be the same.
    stems = [symbol[:_STEM] for symbol in pool.symbols] if options.parsing else pool.symbols
    linked: dict[int, list[int]] = {}
    for first, second in combinations(hypotheses, 2):
        has_source = sourced[first] and sourced[second]
        if has_source and options.parsing:
            yield first, second, list(pairs_by_source(projected[first], projected[second]))
            continue
        if first not in linked:
            linked[first] = options.alignment.link(networks, first, pool.symbols).tolist()
        own, other = pool.sequences[first], pool.sequences[second]
        links = enumerate(linked[first][pool.sentences.span(second)])
        agreed = [(i, j) for j, i in links if i >= 0 and stems[own[i]] == stems[other[j]]]
        gaps = gaps_between(agreed, len(own), len(other))
        if options.parsing:
            found = pairs_by_agreement(syntax[first].phrases, syntax[second].phrases, agreed, gaps)
            yield first, second, list(found)
            continue
        gaps = [gap for gap in gaps if max(p.end - p.start for p in gap) <= LONGEST_PHRASE]
        if has_source:
            ours = projections([gap[0] for gap in gaps], sourced[first])
            theirs = projections([gap[1] for gap in gaps], sourced[second])
            gaps = list(pairs_by_source(ours, theirs))
        yield first, second, gaps


def _source_links(hypothesis: Tokenized) -> list[Link]:
    """Give each token the links of the word between spaces that it is part of."""
    if not hypothesis.origin.links:
        return []
    words = [letters(word) for word in hypothesis.origin.text.split()]
    ends = list(accumulate(map(len, words)))
    starts = _offsets(hypothesis, "".join(words))[:-1]
    owners = (min(bisect_right(ends, start), len(words) - 1) for start in starts)
    return [(s, token) for token, word in enumerate(owners) for s in hypothesis.origin.links[word]]


def _offsets(hypothesis: Tokenized, line: str) -> list[int]:
    """Return the bounds of the tokens among the letters of the line that they were cut from."""
    tokens = [letters(piece) for piece in hypothesis.tokens.pieces]
    return list(accumulate(map(len, tokens), initial=max(line.find("".join(tokens)), 0)))


class _Line(NamedTuple):
    letters: str
    sentences: Sequence[Tree]
    starts: Sequence[int]
    """Of each sentence, in ``letters``, and last of all the end."""


@lru_cache(1)  # The parts of a long segment all ask for the same lines.
def _parsed(parser: Parser, lines: tuple[str, ...]) -> list[_Line]:
    parsed = []
    for parse in parser.parse_batch(lines):
        texts = [letters("".join(sentence.words())) for sentence in parse.tree.children]
        parsed.append(_Line("".join(texts), parse.tree.children, [0, *accumulate(map(len, texts))]))
    return parsed


def _syntax(hypothesis: Tokenized, line: _Line) -> _Syntax:
    """Find the words and constituents. A parser's tokens are its own, so go by letters."""
    offsets = _offsets(hypothesis, line.letters)
    first, last = bisect_right(line.starts, offsets[0]) - 1, bisect_left(line.starts, offsets[-1])
    tree = Tree(ROOT, tuple(line.sentences[first:last]))
    token_at = {offset: position for position, offset in enumerate(offsets)}
    words = accumulate((len(letters(word)) for word in tree.words()), initial=line.starts[first])
    bounds = [token_at.get(offset, -1) for offset in words]
    phrases, nodes = [], constituents(tree)
    modifiers = {id(child) for *_, node in nodes for child in _noun_modifiers(node)}
    for left, right, node in nodes:
        start, end = bounds[left], bounds[right]
        if 0 <= start < end <= start + min(LONGEST_PHRASE, len(hypothesis.tokens.keys) - 1):
            # "student" and "students" are of one type. Whether they fit is for the filter to say.
            kind = node.label[:2] if node.label.startswith(_INFLECTED) else node.label
            phrases.append(Phrase(start, end, "NML" if id(node) in modifiers else kind, node))
    return _Syntax(tree, phrases)


def _noun_modifiers(node: Tree) -> list[Tree]:
    """Most trees call "United States" in "the United States President" an NP, which it is not."""
    if node.label != "NP" or not node.children[-1].label.startswith("NN"):
        return []
    inner = (child for child in node.children[:-1] if child.label == "NP")
    return [child for child in inner if child.children[-1].label != "POS"]
