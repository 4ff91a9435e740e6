"""Which different words TER-plus treats as nearly the same: stems and synonyms."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import combinations
from pathlib import Path

import Stemmer

from fstcomb.errors import InputError
from fstcomb.text.languages import language_code

Classes = Callable[[str], Iterable[Hashable]]
"""Gives the classes that a word is in. Words are alike if they share one."""

# WordNet lists lemmas, so regular endings come off first.
_ENDINGS = {
    "noun": "s: ses:s xes:x zes:z ches:ch shes:sh men:man ies:y",
    "verb": "s: ies:y es: ed:e ed: ing:e ing:",
    "adj": "er: est: er:e est:e",
    "adv": "",
}


def alike_pairs(words: Sequence[str], classes: Classes) -> set[tuple[int, int]]:
    members = defaultdict(list)
    for label, word in enumerate(words):
        for name in classes(word):
            members[name].append(label)
    return {pair for group in members.values() if group[1:] for pair in combinations(group, 2)}


@cache
def stems(lang: str) -> Classes:
    try:
        stemmer = Stemmer.Stemmer(lang.lower().replace("_", "-").split("-")[0])
    except (KeyError, UnicodeError):
        if language_code(lang):  # It still names the language in output and glossaries.
            return lambda word: (word,)
        raise InputError(
            f"there is no stemmer for the language {lang!r}\nLeave --lang out, or give the name "
            f"or two-letter code of one of: {', '.join(Stemmer.algorithms())}."
        ) from None
    return lru_cache(100_000)(lambda word: (stemmer.stemWord(word),))


@cache
def synsets(folder: str) -> Classes:
    """Read a WordNet database folder, such as Debian's /usr/share/wordnet."""
    parts = {part: _read_part(Path(folder), part) for part in _ENDINGS}
    endings = {part: [rule.split(":") for rule in _ENDINGS[part].split()] for part in _ENDINGS}

    @lru_cache(100_000)
    def classes(word: str) -> frozenset[tuple[str, str]]:
        found: set[tuple[str, str]] = set()
        for part, (senses, irregular) in parts.items():
            lemmas = [word, *irregular.get(word, ())]
            lemmas += [word[: -len(old)] + new for old, new in endings[part] if word.endswith(old)]
            found.update((part, sense) for lemma in lemmas for sense in senses.get(lemma, ()))
        return frozenset(found)

    return classes


def _read_part(folder: Path, part: str) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """Return each lemma's synsets, and each irregular form's lemmas."""
    index, exceptions = folder / f"index.{part}", folder / f"{part}.exc"
    if not index.is_file():
        raise InputError(
            f"{folder} is not a WordNet folder: it has no {index.name}\n"
            "Name the folder that holds index.noun, such as /usr/share/wordnet from wordnet-base."
        )
    senses = {}
    for number, line in enumerate(_lines(index), 1):
        fields = line.split()
        if line.startswith(" ") or not fields:
            continue  # The licence is indented.
        if len(fields) < 4 or not fields[2].isdecimal():
            raise InputError(f"{index}, line {number}: not an index entry\nInstall WordNet again.")
        senses[fields[0]] = fields[len(fields) - int(fields[2]) :]
    forms = map(str.split, _lines(exceptions) if exceptions.is_file() else [])
    return senses, {fields[0]: fields[1:] for fields in forms if fields}


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", "replace").splitlines()
