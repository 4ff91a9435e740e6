import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fstcomb.text.symbols import escape, render, spelled_symbol, unescape
from fstcomb.text.tokens import split_piece, tokenize

AWKWARD = [
    "<eps>",
    "<unk>",
    "\\",
    "\\u{20}",
    "￭",
    " ",
    "  ",
    "\t",
    "\x1c",
    "\xa0",
    "\u2028",
    "\u0301",
    '"',
    "a",
    "3.5",
    "中",
    "{x}",
    "<a b='c d'>",
    "&nbsp;",
    "\xad",
    "\0",
    "\u200e",
    "\u200d",
    "@@ ",
    " ##",
    "▁",
    "{n, plural, one {",
    "}",
]
lines = st.text() | st.lists(st.sampled_from(AWKWARD)).map("".join)


@settings(max_examples=400)
@given(lines)
def test_any_line_comes_back_whole(line):
    pieces, keys, trailing = tokenize(line)
    assert "".join(pieces) + trailing == line
    assert len(keys) == len(pieces)
    assert all(key.split() == [key] and key != "<eps>" for key in keys)


@settings(max_examples=400)
@given(lines)
def test_any_line_comes_back_through_symbols(line):
    pieces, _, trailing = tokenize(line)
    symbols = [spelled_symbol(*split_piece(piece), first=not at) for at, piece in enumerate(pieces)]
    assert render(symbols) + trailing == line
    assert unescape(escape(line)) == line


@pytest.mark.parametrize(
    "token",
    [
        "3.5",
        "1,000",
        "12:30",
        "don't",
        "well-known",
        "https://example.org/a_(b)?c=1",
        "me@example.org",
        "{name}",
        "{{ user }}",
        "%s",
        "%1$d",
        "<b>",
        '<a href="x y">',
        "#tag",
        "हिन्दी",
        "👩‍🔬",
    ],
)
def test_units_are_never_cut(token):
    assert tokenize(f"See ({token}), then.").pieces == ["See", " (", token, ")", ",", " then", "."]


def test_unspaced_scripts_split_into_characters():
    assert tokenize("我的iPhone很好。").pieces == ["我", "的", "iPhone", "很", "好", "。"]
    assert tokenize("ねこカー").pieces == ["ね", "こ", "カ", "ー"]
    assert tokenize("แมวดี").pieces == ["แ", "ม", "ว", "ดี"]


@pytest.mark.parametrize(
    "line",
    [
        "“Café,” she didn’t say",
        "„CAFÉ,“ she didn't say",
        "« café, » she didn't say",
        '" café , " she didn\'t say',
        "&quot;Café,&quot; she didn't say",
        unicodedata.normalize("NFD", '"Café," she didn\'t say'),
    ],
)
def test_keys_ignore_case_form_and_quote_style(line):
    assert tokenize(line).keys == ["“", "café", ",", "”", "she", "didn't", "say"]


def test_a_placeholder_keeps_its_case():
    assert tokenize("{Name}").keys != tokenize("{name}").keys
