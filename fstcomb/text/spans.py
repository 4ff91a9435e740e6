"""Stretches of a line that are one token though they hold spaces: subwords, and ICU's syntax."""

from collections.abc import Iterator

import regex

Span = tuple[int, int, str]
"""Where a token starts and ends, and what it stands for."""

# The joints of subword-nmt, WordPiece, OpenNMT and Moses.
_JOINT = regex.compile(r"(?<=\S)(?:@@ +| +\#\#(?=[^\s#])|￭ +| +￭| @(-)@ )(?=\S)")
_JOINED = regex.compile(
    r"(?<!\S)\S++(?:(?:(?<=\S@@|\S￭) +| +(?=\#\#[^\s#]|￭\S)| @-@ )\S++)+|(?<!\S)\S+(?:@@|￭)$"
)
_IS_SENTENCEPIECE = regex.compile(r"^\s*▁(?![▁-█])|\s▁\w")
# A word's last stops, and Chinese characters, can follow any word and leave it whole.
_APART = r"[.,;:!?。，、！？ ]++(?:▁|$)|[\p{Han}\p{Hiragana}]"
_SENTENCEPIECES = regex.compile(rf"(?<!\S)(?!{_APART})\S++(?: ++(?!▁|{_APART})\S++)*")

_HEAD = r"\{\s*+\w++\s*+,\s*+\w++\s*+,(?:\s*+offset:\s*+\d++)?(?=\s*+[=\w\-]++\s*+\{)"
_IN_TEXT = regex.compile(rf"(?P<head>{_HEAD})|\{{\{{[^{{}}]*+\}}\}}|\{{[^{{}}]*+\}}|(?P<end>\}})")
_IN_MESSAGE = regex.compile(r"\s*+([=\w\-]++\s*+\{|\})")


def spans(line: str) -> list[Span]:
    if "▁" in line and _IS_SENTENCEPIECE.search(line):
        words = _SENTENCEPIECES.finditer(line)
        return [(*m.span(), m[0].replace(" ", "").replace("▁", "") or m[0]) for m in words]
    if "{" in line and (syntax := list(_icu_syntax(line))):
        return syntax
    # One character is found far faster than two.
    if (
        ("@" in line and ("@@" in line or "@-@" in line))
        or "￭" in line
        or ("#" in line and "##" in line)
    ):
        return [(*m.span(), _JOINT.sub(r"\1", m[0])) for m in _JOINED.finditer(line)]
    return []


def is_message_head(key: str) -> bool:
    """Tell whether a key opens an ICU plural or select, as ``{count,plural,`` does."""
    return len(key) > 1 and key[0] == "{" and key[-1] != "}" and key.count(",") == 2


def is_selector(key: str) -> bool:
    """Tell whether a key opens a branch of one, as ``other{`` does."""
    return len(key) > 1 and key[-1] == "{"


def _icu_syntax(line: str) -> Iterator[Span]:
    """Yield heads, selectors and their closing braces. What is left is the branches' text."""
    at = depth = 0  # At an odd depth a selector is due, and at an even one text.
    while match := _IN_MESSAGE.match(line, at) if depth % 2 else _IN_TEXT.search(line, at):
        at = match.end()
        if depth % 2 or match["head"] or (match["end"] and depth):
            word = match[0].lstrip()
            depth += -1 if word == "}" else 1
            yield at - len(word), at, "".join(word.split())
