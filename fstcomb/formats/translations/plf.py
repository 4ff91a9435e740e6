"""The Python Lattice Format of Moses, cdec and Joshua: nodes of ``(word, score, distance)``.

Moses's scores are probabilities, and the others' are their logarithms. A lattice whose scores all
lie between 0 and 1 is taken to be of the first kind. An arc may have several.
"""

import ast
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.translations.nbest import weighted
from fstcomb.text.files import TextFile
from fstcomb.text.results import Candidate, Result
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.text.symbols import EPSILON, GLUE, escape, unescape
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, projected, to_table, without_epsilons

PATHS_READ = 20
_EMPTY = "*EPS*"
_START = re.compile(r"\s*\(\s*(\(\s*[()]|\)\s*$)")
_WORD = re.compile(r"""'((?:[^'\\]|\\.)*+)'|"((?:[^"\\]|\\.)*+)\"""")
_FIX = "Write a lattice as ((('a', -0.1, 1), ('the', -2.3, 1),), (('cat', 0, 1),),)."


class _Edge(NamedTuple):
    symbol: str
    score: float
    distance: int
    more: tuple[float, ...] = ()
    """Any scores after the first."""


def read(file: TextFile, request: Request) -> Corpus:
    segments = []
    for number, line in enumerate(file, 1):
        hypotheses: tuple[Hypothesis, ...] = (Hypothesis(request.system, line),)
        if _START.match(line):  # The decoders take plain sentences among the lattices.
            try:
                paths = parse_lattice(line).nbest(PATHS_READ if request.role == "system" else 1)
            except InputError as error:
                raise InputError(f"{file.name}, line {number}: {error}") from None
            candidates = [Candidate(text=path.text, score=-path.cost) for path in paths]
            hypotheses = weighted(request.system, candidates)
        segments.append(Segment(str(number), hypotheses))
    _, blank = file.count_lines()
    return Corpus(segments=segments, systems=(request.system,), format="plf", blank_at_end=blank)


def write(corpus: Corpus, results: Iterable[Result], *, moses: bool = False) -> Iterator[str]:
    """Write each result as the union of its candidates, which share their common beginnings."""
    for result in results:
        candidates = result.candidates or [Candidate(text=result.text, score=0.0)]
        best = max(candidate.score for candidate in candidates)
        states: dict[tuple[int, str], int] = {}
        finals: dict[int, float] = {}
        for candidate in candidates:
            state = 0
            for word in candidate.text.split():
                state = states.setdefault((state, escape(word)), len(states) + 1)
            finals[state] = min(finals.get(state, math.inf), best - candidate.score)
        arcs = (Arc(source, target, word, word) for (source, word), target in states.items())
        yield format_lattice(from_table(ArcTable.of(arcs, finals)), moses=moses) + "\n"


write_moses = partial(write, moses=True)


def parse_lattice(line: str) -> Lattice:
    """Return a PLF line's acceptor, whose costs are negative log probabilities."""
    nodes = _nodes(line)
    probabilities = _are_probabilities(nodes)
    arcs = []
    for source, edges in enumerate(nodes):
        for symbol, score, distance, more in edges:
            if not 0 < distance <= len(nodes) - source:
                raise InputError(
                    f"an arc of node {source + 1} goes {distance} on, and so leaves the lattice\n"
                    f"Give it a distance from 1 to {len(nodes) - source}."
                )
            cost = -sum(math.log(max(s, 1e-30)) if probabilities else s for s in (score, *more))
            arcs.append(Arc(source, source + distance, symbol, symbol, cost))
    lattice = from_table(ArcTable.of(arcs, {len(nodes): 0.0}))
    if lattice.is_empty:
        raise InputError(f"no path crosses this lattice\n{_FIX}")
    return lattice


def format_lattice(lattice: Lattice, *, moses: bool = False) -> str:
    """Return the PLF line of a lattice's input side, with each path's cost as it was.

    For Moses, which takes the logarithm of each score, the paths' probabilities add up to 1.
    """
    table = to_table(without_epsilons(projected(lattice, "input")))
    leaving, finals = table.leaving(), table.final_costs()
    if not finals or any(arc.target <= arc.source for arcs in leaving for arc in arcs):
        raise InputError("PLF cannot hold a lattice with a cycle, or with no path\nUse an archive.")
    # PLF has one end, with no cost, so an arc into a final state gains a copy that goes there.
    inner = [state for state, arcs in enumerate(leaving) if arcs or not state]
    node_of = {state: node for node, state in enumerate(inner)}
    nodes: list[list[_Edge]] = [[] for _ in inner]
    for node, state in enumerate(inner):
        for _, target, symbol, _, cost in leaving[state]:
            if target in node_of:
                nodes[node].append(_Edge(symbol, -cost, node_of[target] - node))
            if target in finals:
                nodes[node].append(_Edge(symbol, -cost - finals[target], len(nodes) - node))
    if 0 in finals:
        nodes[0].append(_Edge(EPSILON, -finals[0], len(nodes)))
    if moses:
        nodes = _stochastic(nodes)
    elif _are_probabilities(nodes):  # By chance, so borrow a score that no probability could be.
        nodes[0] = [edge._replace(score=edge.score + 2) for edge in nodes[0]]
        nodes.insert(0, [_Edge(EPSILON, -2, 1)])
    return _tuple(
        _tuple(f"('{_word(e.symbol)}',{e.score + 0.0:.7g},{e.distance})" for e in edges)
        for edges in nodes
    )


def _stochastic(nodes: list[list[_Edge]]) -> list[list[_Edge]]:
    """Turn log scores into the chance of each arc, given its node."""
    rest, found = [0.0] * (len(nodes) + 1), []
    for node, edges in reversed(list(enumerate(nodes))):
        totals = [edge.score + rest[node + edge.distance] for edge in edges]
        rest[node] = float(np.logaddexp.reduce(totals))
        chances = (max(math.exp(total - rest[node]), 1e-30) for total in totals)
        found.append([e._replace(score=chance) for e, chance in zip(edges, chances, strict=True)])
    return found[::-1]


def _tuple(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"


def _are_probabilities(nodes: list[list[_Edge]]) -> bool:
    scores = [float(f"{s:.7g}") for edges in nodes for e in edges for s in (e.score, *e.more)]
    return min(scores, default=0) >= 0 and 1e-4 < max(scores, default=0) <= 1


def _word(symbol: str) -> str:
    if symbol == EPSILON:
        return _EMPTY
    glue = GLUE if symbol.startswith(GLUE) else ""
    word = re.sub(r"[\r\n]", " ", unescape(symbol.removeprefix(glue)))
    return glue + re.sub(rf"['\\]|^{GLUE}|^\*(?=EPS\*$)", r"\\\g<0>", word)


def _symbol(word: str) -> str:
    if word in ("", _EMPTY):
        return EPSILON
    glue = GLUE if word.startswith(GLUE) else ""
    return glue + escape(re.sub(r"\\(.)", r"\1", word.removeprefix(glue)))


def _nodes(line: str) -> list[list[_Edge]]:
    # A backslash only quotes the next character, unlike Python's, so words are set aside first.
    words: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        words.append(match[1] or match[2] or "")
        return f"'{len(words) - 1}'"

    def edge(word: str, *numbers: Any) -> _Edge:
        *given, distance = numbers
        scores = [sum(s.values()) if isinstance(s, dict) else s for s in given] or [0]
        is_finite = all(abs(score) < 1e30 for score in scores)
        if not isinstance(word, str) or not isinstance(distance, int) or not is_finite:
            raise ValueError
        return _Edge(_symbol(words[int(word)]), float(scores[0]), distance, tuple(scores[1:]))

    # With a comma before each closing bracket, a tuple of one is still a tuple.
    source = re.sub(r"\)\s*(?=\))", "),", _WORD.sub(set_aside, line.strip()))
    try:
        if not re.fullmatch(r"[-+\d.eE\s(){}:,']*", source):
            raise ValueError
        with warnings.catch_warnings(action="ignore"):
            return [[edge(*arc) for arc in node] for node in ast.literal_eval(source)]
    except (SyntaxError, ValueError, TypeError, IndexError, RecursionError, MemoryError):
        raise InputError(f"this is not a PLF lattice\n{_FIX}") from None
