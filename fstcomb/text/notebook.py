"""Results as HTML for Jupyter: no script, and inline styles that suit light and dark themes."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING
from unicodedata import bidirectional

from fstcomb.errors import listed

if TYPE_CHECKING:
    from fstcomb.text.results import Result, Word

_MOST_ROWS, _MOST_NAMES = 30, 12
# The report's bands: the confidence that each lies under, its shade and its line.
_BANDS = (
    (0.3, "rgba(255,90,50,.3)", "wavy"),
    (0.5, "rgba(255,180,0,.3)", "dashed"),
    (0.7, "rgba(255,200,0,.12)", "dotted"),
)


def results_html(results: Sequence["Result"]) -> str:
    rows = "".join(map(_row, results[:_MOST_ROWS]))
    note = "The darker a word, the less sure. Point at it for its systems and alternatives."
    if len(results) > _MOST_ROWS:
        note = f"The first {_MOST_ROWS} of {len(results):,} results; slice for others. {note}"
    return (
        '<table><thead><tr><th>segment</th><th>confidence</th><th style="text-align:left">output'
        f'</th></tr></thead><tbody>{rows}</tbody></table><small style="opacity:.7">{note}</small>'
    )


def _row(result: "Result") -> str:
    confidence = "" if result.confidence is None else f"{result.confidence:.0%}"
    text = "".join(map(_word, result.words)) or _text(result.text)
    kinds = list(map(bidirectional, result.text))
    is_leftward = 3 * (kinds.count("R") + kinds.count("AL")) > 2 * kinds.count("L")
    direction = 'dir="rtl" style="text-align:right"' if is_leftward else 'style="text-align:left"'
    return f"<tr><td>{_text(result.id)}</td><td>{confidence}</td><td {direction}>{text}</td></tr>"


def _word(word: "Word") -> str:
    lines = [f"{word.confidence:.0%}, written by {listed(word.systems, _MOST_NAMES)}"] + [
        f"or {other.text or '(nothing)'}: {listed(other.systems, _MOST_NAMES)}"
        for other in word.alternatives
    ]
    styles = (
        f' style="background:{shade};text-decoration:underline {line} #c80"'
        for border, shade, line in _BANDS
        if word.confidence < border
    )
    title = escape("\n".join(lines))
    return f'{word.space}<span title="{title}"{next(styles, "")}>{_text(word.text)}</span>'


def _text(text: str) -> str:
    """MathJax takes what lies between two dollars for a formula, unless an element parts them."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
