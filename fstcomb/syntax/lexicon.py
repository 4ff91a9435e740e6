"""The feature structures that an English word may have.

A tagger sees faulty text as sound, and calls "dog" plural in "these dog". So the tag gives only
the part of speech, and the word's spelling gives its inflections.
"""

from functools import lru_cache
from typing import Any

from fstcomb.errors import missing_extra
from fstcomb.syntax.grammar import ANY, Features, Grammar

_PAST = {"VBD", "VBN"}


@lru_cache(maxsize=100_000)
def readings(grammar: Grammar, tag: str, word: str) -> list[Features]:
    spelling = word.lower().replace("’", "'")
    if listed := grammar.words.get((tag, spelling)):
        return listed
    forms = sorted(_forms(tag, spelling, capitalised=not word.islower()))
    found = [features for form in forms for features in grammar.forms.get(form, ())]
    found = list(dict.fromkeys(found)) or [(ANY,) * len(grammar.features)]
    stems = {spelling}.union(*inflector().getAllLemmas(spelling).values())
    for stem in sorted(stems & grammar.stems.keys()):
        added = grammar.stems[stem]
        pairs = (zip(features, added, strict=True) for features in found)
        found = [tuple(old if new == ANY else new for old, new in pair) for pair in pairs]
    return found


def inflector() -> Any:
    try:
        import lemminflect
    except ImportError:
        raise missing_extra("checking grammar needs lemminflect", "grammar") from None
    return lemminflect


def _forms(tag: str, word: str, *, capitalised: bool) -> set[str]:
    if tag.startswith("VB"):
        return _inflections(word, "VERB") or (_PAST if word.endswith("ed") else set())
    if not tag.startswith(("NN", "JJ")):
        return {tag}
    if not word.replace("-", "").isalpha():
        return set()
    noun, verb = _inflections(word, "NOUN"), _inflections(word, "VERB")
    if verb == {"VBD"} and not (noun or capitalised or _inflections(word, "ADJ")):
        return verb
    if tag.startswith("JJ"):
        return noun if noun == {"NNS"} and not word.endswith("s") else {tag}
    if tag.startswith("NNP") and capitalised:
        # Of "Wales", "the Alps" and "the United States", spelling tells nothing.
        return {"NNP", "NNPS"} if word.endswith("s") or "NNS" in noun else {tag}
    if noun:
        return noun
    looks_plural = word.endswith("s") and not word.endswith(("ss", "us", "is"))
    return {tag} if looks_plural == tag.endswith("S") else set()


def _inflections(word: str, part_of_speech: str) -> set[str]:
    """Return the tags of the inflections that are spelled like this."""
    library = inflector()
    tags: set[str] = set()
    for lemma in library.getAllLemmas(word, part_of_speech).get(part_of_speech, ()):
        table = library.getAllInflections(lemma, part_of_speech)
        own = {tag for tag, spellings in table.items() if word in spellings}
        if own >= {"NN", "NNS"} and table["NNS"] != (word,):
            own.remove("NNS")  # The dictionary lists a mass noun as its own plural.
        if own & _PAST:
            # It also lists one of two spellings, such as "proved" or "learnt", in only one column.
            regular = any(form.endswith("ed") for form in table.get("VBD", ()))
            if "VBN" not in table or (regular and word.endswith(("ed", "t"))):
                own |= _PAST
        tags |= own
    return tags
