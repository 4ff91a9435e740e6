"""An automaton as SVG, or as DOT for Graphviz to lay out."""

from collections.abc import Iterator
from html import escape
from itertools import pairwise
from math import copysign, hypot
from pathlib import Path
from typing import NamedTuple
from unicodedata import bidirectional, combining, east_asian_width

from fstcomb.errors import UsageError
from fstcomb.text.output import text_output
from fstcomb.text.symbols import EPSILON, GLUE
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.excerpt import Excerpt, excerpt
from fstcomb.wfst.layout import Box, Edge, layout

_INK, _FAINT, _LINE, _BEST, _WASH = "#1a2230", "#626c7c", "#9aa4b2", "#0b6e75", "#e3f3f3"
_OTHER_PICTURES = ("png", "pdf", "jpg", "jpeg", "gif", "ps", "eps")
_LONGEST_SYMBOL, _LINE_HEIGHT, _MARGIN, _NOTEBOOK_ARCS = 40, 16, 26, 300


class _Label(NamedTuple):
    symbols: str
    cost: str
    is_best: bool


def draw(table: ArcTable, path: str, to: str | None, most_arcs: int, title: str) -> None:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if to not in ("svg", "dot") and (to or suffix in _OTHER_PICTURES):
        raise UsageError(
            f"draw writes SVG or DOT. For {(to or suffix).upper()}, pipe --to dot into Graphviz's "
            f"`dot -T{to or suffix}`."
        )
    render = as_dot if (to or suffix) in ("dot", "gv") else as_svg
    with text_output(path) as stream:
        stream.write(render(table, most_arcs, title))


def as_dot(table: ArcTable, most_arcs: int, title: str = "") -> str:
    part = excerpt(table, most_arcs)
    best = f', color="{_BEST}", fontcolor="{_BEST}", penwidth=2.5'
    lines = [
        f"graph [rankdir=LR, labelloc=t, labeljust=l, label={_quoted(_caption(title, part))}]",
        f'node [shape=circle, color="{_LINE}"]',
        f'edge [color="{_LINE}"]',
    ]
    if part.states:
        lines += ["start [shape=point]", "start -> 0"]
    for state in part.states:
        looks = ", shape=doublecircle" * (state in part.finals) + best * (state in part.best_states)
        looks += ", style=dashed" * (state in part.unfinished)
        lines.append(f'{state} [label="{state}{_cost(part.finals.get(state, 0))}"{looks}]')
    for number, arc in enumerate(part.arcs):
        label = _quoted(_symbols(arc) + _cost(arc.cost))
        looks = f"{best}, weight=10" * (number < part.best_arcs)
        lines.append(f"{arc.source} -> {arc.target} [label={label}{looks}]")
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def as_svg(table: ArcTable, most_arcs: int, title: str = "") -> str:
    """Parallel arcs share one line, so that a confusion network's bin reads as a list."""
    part = excerpt(table, most_arcs)
    labels: dict[Edge, list[_Label]] = {}
    for number, arc in enumerate(part.arcs):
        label = _Label(_symbols(arc), _cost(arc.cost), number < part.best_arcs)
        labels.setdefault((arc.source, arc.target), []).append(label)
    diameter = max(28, 14 + 6 * len(str(max(part.states, default=0))))
    # A final cost stands under its state.
    states = {s: (diameter, diameter + 26 * bool(part.finals.get(s))) for s in part.states}
    sizes = {
        edge: (max(_width(symbols + cost) for symbols, cost, _ in own), _LINE_HEIGHT * len(own) + 2)
        for edge, own in labels.items()
    }
    boxes, routes = layout(states, sizes, [edge for edge, own in labels.items() if own[0].is_best])
    everything = [*boxes.values(), *(box for route in routes.values() for box in route)]
    caption = _caption(title, part)
    top = min((box.y - box.height / 2 for box in everything), default=0) - _MARGIN - 12
    height = max((box.y + box.height / 2 for box in everything), default=0) + _MARGIN - top
    width = max([_width(caption), *(box.x + box.span / 2 for box in everything)]) + 2 * _MARGIN
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="13" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="10" y="20" text-anchor="start" fill="{_FAINT}">{escape(caption)}</text>',
        f'<g transform="translate({_MARGIN} {-top:.0f})">',
        *(shape for edge in reversed(labels) for shape in _edge(routes[edge], labels[edge])),
        *(shape for state, box in boxes.items() for shape in _state(state, box, part)),
    ]
    return "\n".join(shapes) + "\n</g>\n</svg>\n"


def as_html(table: ArcTable) -> str:
    """Scroll, since a notebook would shrink a wide picture until it cannot be read."""
    picture = as_svg(table, _NOTEBOOK_ARCS).replace("<svg ", '<svg style="max-width:none" ', 1)
    return f'<div style="overflow:auto;max-height:40em">{picture}</div>'


def _edge(route: list[Box], labels: list[_Label]) -> Iterator[str]:
    source, box, *_, target = route
    is_best = labels[0].is_best
    colour = _BEST if is_best else _LINE
    heading = copysign(1, box.x - source.x)
    left, right = box.x - box.width / 2, box.x + box.width / 2
    if source is target:
        tip = _rim(source, left, box.y + 9)
        commands = f"M{_at(*_rim(source, left, box.y - 9))} L{_at(left, box.y - box.height / 2)}"
        commands += f" H{right + 4:.1f} V{box.y + box.height / 2:.1f} H{left:.1f} L{_at(*tip)}"
        toward = (left, box.y + box.height / 2)
    else:
        # An edge is level within a column and bends between two, so that it crosses no label.
        levels = [(b.x - heading * b.span / 2, b.x + heading * b.span / 2, b.y) for b in route]
        commands = f"M{_at(*_rim(source, levels[1][0], box.y))} L{_at(levels[1][0], box.y)}"
        for (_, start, before), (end, _, after) in pairwise(levels[1:-1]):
            middle = (start + end) / 2
            if round(before, 1) != round(after, 1):
                commands += f" H{start:.1f} C{_at(middle, before)} {_at(middle, after)}"
                commands += f" {_at(end, after)}"
        toward = levels[-2][1:]
        tip = _rim(target, *toward)
        commands += f" H{toward[0]:.1f} L{_at(*tip)}"
    stroke = f'stroke="{colour}" stroke-width="{2.5 if is_best else 1}" stroke-linejoin="round"'
    yield f'<g class="{"best arc" if is_best else "arc"}">'
    yield f'<path d="{commands}" fill="none" {stroke}/>{_arrow(toward, tip, colour)}'
    yield (
        f'<rect x="{left:.1f}" y="{box.y - box.height / 2 + 1:.1f}" width="{box.width:.1f}" '
        f'height="{box.height - 2}" rx="4" fill="{_WASH if is_best else "#f4f5f7"}"/>'
    )
    for number, label in enumerate(labels):
        y = box.y + _LINE_HEIGHT * (number - (len(labels) - 1) / 2) + 4.5
        ink = f'fill="{_BEST}" font-weight="bold"' if label.is_best else f'fill="{_INK}"'
        cost = f'<tspan fill="{_FAINT}" font-size="11" font-weight="normal">{label.cost}</tspan>'
        text = escape(label.symbols) + cost * bool(label.cost)
        yield f'<text x="{box.x:.1f}" y="{y:.1f}" {ink}>{text}</text>'
    yield "</g>"


def _state(state: int, box: Box, part: Excerpt) -> Iterator[str]:
    is_best = state in part.best_states
    colour, radius = _BEST if is_best else _LINE, box.width / 2
    looks = f'fill="#fff" stroke="{colour}" stroke-width="{2 if is_best else 1}"'
    looks += ' stroke-dasharray="4 2"' * (state in part.unfinished)
    for own in (radius, radius - 3.5)[: 1 + (state in part.finals)]:
        yield f'<circle cx="{box.x:.1f}" cy="{box.y:.1f}" r="{own}" {looks}/>'
    for text, drop in ((str(state), 3.5), (_cost(part.finals.get(state, 0)), radius + 12)):
        if text:
            place = f'x="{box.x:.1f}" y="{box.y + drop:.1f}"'
            yield f'<text {place} font-size="10" fill="{_FAINT}">{text}</text>'
    if state == 0:
        yield _arrow((box.x - 2 * radius, box.y), (box.x - radius, box.y), colour)


def _rim(state: Box, x: float, y: float) -> tuple[float, float]:
    """Return the point of a state's circle that faces this point."""
    scale = state.width / 2 / hypot(x - state.x, y - state.y)
    return state.x + scale * (x - state.x), state.y + scale * (y - state.y)


def _arrow(tail: tuple[float, float], tip: tuple[float, float], colour: str) -> str:
    back = complex(*tail) - complex(*tip)
    barbs = (complex(*tip) + back / abs(back) * complex(8, side) for side in (-3.5, 3.5))
    points = " ".join([_at(*tip), *(_at(barb.real, barb.imag) for barb in barbs)])
    return f'<polygon points="{points}" fill="{colour}"/>'


def _at(x: float, y: float) -> str:
    return f"{x:.1f},{y:.1f}"


def _width(text: str) -> float:
    """Guess generously, since the viewer chooses the font."""
    return 8 + sum(
        13 if east_asian_width(c) in "WF" else 11 if c.isupper() or c in "mw" else 7
        for c in text
        if not combining(c)
    )


def _caption(title: str, part: Excerpt) -> str:
    return f"{_legible(title)}: {part.caption}" if title else part.caption


def _symbols(arc: Arc) -> str:
    sides = dict.fromkeys((arc.input, arc.output))
    return ":".join("ε" if symbol == EPSILON else _legible(symbol) for symbol in sides)


def _legible(symbol: str) -> str:
    """Spell out what XML forbids, and keep right-to-left text from changing places with a cost."""
    short = symbol if len(symbol) <= _LONGEST_SYMBOL else symbol[: _LONGEST_SYMBOL - 1] + "…"
    short = short.replace(GLUE, "▪")  # Few fonts have the mark itself.
    text = "".join(
        c if c.isprintable() or c in "\u200c\u200d" else f"\\u{{{ord(c):x}}}" for c in short
    )
    return text + "\u200e" * any(bidirectional(c) in ("R", "AL") for c in text)


def _cost(cost: float) -> str:
    return f"/{cost:.{4 if abs(cost) >= 100 else 3}g}" if cost else ""


def _quoted(text: str) -> str:
    """Graphviz reads entities and backslash escapes in a label."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
