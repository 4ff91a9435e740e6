"""The eight escapes of Moses's tokeniser, which its decoder takes for parts of words."""

import html
import re

MOSES_ESCAPE = re.compile("&(?:amp|lt|gt|apos|quot|#124|#91|#93);")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", "'": "&apos;", '"': "&quot;"}
    | {mark: f"&#{ord(mark)};" for mark in "|[]"}
)


def escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def unescaped(text: str) -> str:
    """Undo them.

    >>> unescaped("l&apos; eau &#91; &amp;lt; &nbsp;")
    "l' eau [ &lt; &nbsp;"
    """
    return MOSES_ESCAPE.sub(lambda match: html.unescape(match[0]), text) if "&" in text else text
