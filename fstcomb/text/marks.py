"""The punctuation and patterns of grammars/marks.toml."""

import tomllib

import regex

from fstcomb.resources import resource

_GRAMMAR = tomllib.loads(resource("grammars/marks.toml").read_text("utf-8"))

PAIRS: dict[str, str] = dict(_GRAMMAR["pairs"])
OPENER_OF = {closer: opener for opener, closer in PAIRS.items()}
STRAY_STARTS: frozenset[str] = frozenset(_GRAMMAR["stray_starts"])
SENTENCE_ENDS: frozenset[str] = frozenset(_GRAMMAR["sentence_ends"])
NUMBER = regex.compile(_GRAMMAR["number"])
PLACEHOLDER = regex.compile("|".join(_GRAMMAR["placeholders"].values()), regex.VERSION1)
TAG = regex.compile(r"<(/?)([\w:.\-]+)(?:\s[^<>]*)?(?<!/)>")
