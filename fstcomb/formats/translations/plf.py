"""The Python Lattice Format of Moses, cdec and Joshua: nodes of ``(word, score, distance)``.

Moses's scores are probabilities, and the others' are their logarithms. A lattice whose scores all
lie between 0 and 1 is taken to be of the first kind. We write the second.
"""

import ast
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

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


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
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
        yield format_lattice(from_table(ArcTable.of(arcs, finals))) + "\n"


def parse_lattice(line: str) -> Lattice:
    """Return a PLF line's acceptor, whose costs are negative log probabilities."""
    nodes = _nodes(line)
    probabilities = _are_probabilities(nodes)
    arcs = []
    for source, edges in enumerate(nodes):
        for symbol, score, distance in edges:
            if not 0 < distance <= len(nodes) - source:
                raise InputError(
                    f"an arc of node {source + 1} goes {distance} on, and so leaves the lattice\n"
                    f"Give it a distance from 1 to {len(nodes) - source}."
                )
            cost = -math.log(max(score, 1e-30)) if probabilities else -score
            arcs.append(Arc(source, source + distance, symbol, symbol, cost))
    lattice = from_table(ArcTable.of(arcs, {len(nodes): 0.0}))
    if lattice.is_empty:
        raise InputError(f"no path crosses this lattice\n{_FIX}")
    return lattice


def format_lattice(lattice: Lattice) -> str:
    """Return the PLF line of a lattice's input side, with each path's cost as it was."""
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
    if _are_probabilities(nodes):  # By chance, so borrow a score that no probability could be.
        nodes[0] = [edge._replace(score=edge.score + 2) for edge in nodes[0]]
        nodes.insert(0, [_Edge(EPSILON, -2, 1)])
    return _tuple(
        _tuple(
            f"('{_word(symbol)}',{score + 0.0:.7g},{distance})" for symbol, score, distance in edges
        )
        for edges in nodes
    )


def _tuple(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"


def _are_probabilities(nodes: list[list[_Edge]]) -> bool:
    scores = [float(f"{edge.score:.7g}") for edges in nodes for edge in edges]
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

    def edge(word: str, score: Any, distance: int | None = None) -> _Edge:
        if distance is None:
            score, distance = 0, score
        score = sum(score.values()) if isinstance(score, dict) else score
        if not isinstance(word, str) or not isinstance(distance, int) or not abs(score) < 1e30:
            raise ValueError
        return _Edge(_symbol(words[int(word)]), float(score), distance)

    # With a comma before each closing bracket, a tuple of one is still a tuple.
    source = re.sub(r"\)\s*(?=\))", "),", _WORD.sub(set_aside, line.strip()))
    try:
        if not re.fullmatch(r"[-+\d.eE\s(){}:,']*", source):
            raise ValueError
        with warnings.catch_warnings(action="ignore"):
            return [[edge(*arc) for arc in node] for node in ast.literal_eval(source)]
    except (SyntaxError, ValueError, TypeError, IndexError, RecursionError, MemoryError):
        raise InputError(f"this is not a PLF lattice\n{_FIX}") from None
