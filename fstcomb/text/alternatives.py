"""sclite's references: ``{ um / uh / @ }`` for a choice, ``(uh)`` for an optional word."""

import re
from collections.abc import Iterator, Sequence

Item = str | list[list["Item"]]
"""A word, or the readings to choose from."""

_TOKEN = re.compile(r"[{}]|[^\s{}]+")
_OPTIONAL = re.compile(r"\(([^()\s]+)\)")
_DEEPEST = 50


class Alternatives(str):
    """A reference's first reading, which remembers the others."""

    items: list[Item]


class Omitted(str):
    """An optional word, in the reading that leaves it out."""


def with_alternatives(text: str) -> str:
    """Return ``Alternatives``, or the text itself if it has no markup that is well formed."""
    if "{" not in text and "(" not in text:
        return text
    open_choices: list[list[list[Item]]] = [[[]]]
    for token in _TOKEN.findall(text):
        if token == "{" and len(open_choices) < _DEEPEST:
            open_choices.append([[]])
        elif token == "}" and len(open_choices) > 1 and len(open_choices[-1]) > 1:
            choice = open_choices.pop()
            open_choices[-1][-1].append(choice)
        elif token in "{}":
            return text
        else:
            for word in re.split("(/)", token) if len(open_choices) > 1 else [token]:
                if word == "/" and len(open_choices) > 1:
                    open_choices[-1].append([])
                elif optional := _OPTIONAL.fullmatch(word):
                    open_choices[-1][-1].append([[optional[1]], [word], [Omitted(optional[1])]])
                elif word not in ("", "@"):
                    open_choices[-1][-1].append(word)
    items = open_choices[0][0]
    if len(open_choices) > 1 or all(isinstance(item, str) for item in items):
        return text
    found = Alternatives(" ".join(_first_reading(items)))
    found.items = items
    return found


def _first_reading(items: Sequence[Item]) -> Iterator[str]:
    for item in items:
        yield from [item] if isinstance(item, str) else _first_reading(item[0])
