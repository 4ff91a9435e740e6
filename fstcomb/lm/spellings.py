"""How other toolkits' language models may spell a token key."""

import unicodedata

from fstcomb.formats.translations import moses
from fstcomb.text.symbols import GLUE, escape, unescape
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE, tokenize

_CASES = (str.capitalize, str.title, str.upper)
_MARKS = {
    OPEN_QUOTE: ('"', "``", "„", "«"),
    CLOSE_QUOTE: ('"', "''", "»"),
    "(": ("-lrb-",),
    ")": ("-rrb-",),
    "[": ("-lsb-",),
    "]": ("-rsb-",),
    "...": ("…",),
}
# Keys fold the full-width punctuation of Chinese and Japanese.
_MARKS |= {mark: (*_MARKS.get(mark, ()), chr(ord(mark) + 0xFEE0)) for mark in ",;:!?()"}


def other_spellings(symbol: str) -> list[str]:
    """Return the symbol in other cases, quote styles and escapes, but never as a reserved word."""
    word = unescape(symbol.removeprefix(GLUE)).strip()
    if escape(word) == "\\" + word != "\\\\":
        return []
    forms = [word, word.lower(), word.replace("'", "’"), unicodedata.normalize("NFD", word)]
    forms += _MARKS.get(word, ())
    forms += [case(form) for form in dict.fromkeys(forms) for case in _CASES]
    if not word.isalnum():
        forms += [moses.escaped(form) for form in forms]
    if len(keys := tokenize(word).keys) == 1:
        forms += keys  # For a lattice that others made, against a model of ours.
    return [form for form in dict.fromkeys(forms) if form]
