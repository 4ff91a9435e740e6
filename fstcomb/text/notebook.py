"""Results as HTML for Jupyter: no script, and inline styles that suit light and dark themes."""

from collections.abc import Iterable
from html import escape
from itertools import islice
from unicodedata import bidirectional

from fstcomb.errors import listed

Names = tuple[str, ...]

_MOST_ROWS, _MOST_NAMES = 30, 12
# The report's bands: the confidence that each lies under, its shade and its line.
BANDS = (
    (0.6, "rgba(255,90,50,.3)", "wavy"),
    (0.7, "rgba(255,180,0,.3)", "dashed"),
    (0.8, "rgba(255,200,0,.12)", "dotted"),
)


def table_html(all_rows: Iterable[str], count: int) -> str:
    rows = "".join(islice(all_rows, _MOST_ROWS))
    note = "The darker a word, the less sure. Point at it for its systems and alternatives."
    if count > _MOST_ROWS:
        note = f"The first {_MOST_ROWS} of {count:,} results; slice for others. {note}"
    return (
        '<table><thead><tr><th>segment</th><th>confidence</th><th style="text-align:left">output'
        f'</th></tr></thead><tbody>{rows}</tbody></table><small style="opacity:.7">{note}</small>'
    )


def row_html(id: str, confidence: float | None, text: str, words: Iterable[str]) -> str:
    """``words`` come from ``word_html``. Without any, the text is shown plain."""
    share = "" if confidence is None else f"{confidence:.0%}"
    kinds, text = list(map(bidirectional, text)), "".join(words) or _text(text)
    is_leftward = 3 * (kinds.count("R") + kinds.count("AL")) > 2 * kinds.count("L")
    direction = 'dir="rtl" style="text-align:right"' if is_leftward else 'style="text-align:left"'
    return f"<tr><td>{_text(id)}</td><td>{share}</td><td {direction}>{text}</td></tr>"


def word_html(text: str, confidence: float, systems: Names, others: list[tuple[str, Names]]) -> str:
    lines = [f"{confidence:.0%}, written by {listed(systems, _MOST_NAMES)}"] + [
        f"or {other or '(nothing)'}: {listed(own, _MOST_NAMES)}" for other, own in others
    ]
    styles = (
        f' style="background:{shade};text-decoration:underline {line} #c80"'
        for border, shade, line in BANDS
        if confidence < border
    )
    title = escape("\n".join(lines))
    return f'<span title="{title}"{next(styles, "")}>{_text(text)}</span>'


def _text(text: str) -> str:
    """MathJax takes what lies between two dollars for a formula, unless an element parts them."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
