"""What a column's name says about it."""

import re
from functools import lru_cache
from typing import Literal

Kind = Literal["id", "document", "system", "reference", "source", "hypothesis", "text", "detail"]

_ID = r"(id|no|nr|num|number|idx|index|key)"
_KINDS: dict[Kind, str] = {
    "id": rf"u?u?id|key|task|recording|utt|"
    rf"audio filepath|(seg|segment|sent|sentence|utt|utterance|task|item|line"
    rf"|row|example|recording|audio|clip|question|source|src|custom|global seg) ?{_ID}",
    "document": r"(doc|document) ?(id|name)?",
    "system": r"(sys|system|model|engine|worker|annotator|performer|transcriber|provider)"
    r" ?(id|name)?|assignment worker id",
    "reference": r"(.+ )?(ref|reference|gold|golden|ground ?truth|truth|gt|human|expected"
    r"|post ?edit(ed)?)s?[a-d]?( .+)?|(true|correct) .+|pe",
    "source": r"(.+ )?(src|source|original|orig)s?( .+)?"
    r"|(input|prompt|question|instruction)s?( text)?",
    "hypothesis": r"(hyp|hypothesis|hypotheses|output|pred|prediction|mt|asr|sample|candidate"
    r"|response|completion|generation|choice|n ?best)s?( .+)?|systems|translations|transcripts",
    "text": r"text|sentence|translation|transcript|transcription|(target|tgt)( text)?|label",
    "detail": rf"{_ID}|.+ {_ID}|unnamed \d+|domain|genre|(.+ )?(lang|language|locale)|lp|date|time"
    r"|timestamp|speaker|rater|notes?|comments?|(.+ )?(score|confidence)s?|audio|path|file ?(name)?"
    r"|url|split|category|status|meta|metadata|duration|usage|words|tokens",
}
# A language in a heading marks the source or a reference, and we cannot tell which.
_LANGUAGES = (
    "ar|cs|de|en|es|fr|hi|it|ja|ko|nl|pl|pt|ru|tr|uk|zh|arabic|czech|german|english|spanish|french"
    "|hindi|italian|japanese|korean|dutch|polish|portuguese|russian|turkish|ukrainian|chinese"
)
_ORDER: tuple[Kind, ...] = (
    "id", "document", "system", "detail", "reference", "source", "hypothesis", "text"
)  # fmt: skip


@lru_cache(maxsize=4096)
def kind_of(heading: str) -> Kind | None:
    """Return what a column holds, if its name tells.

    >>> [kind_of(name) for name in ("Segment ID", "refB", "src_lang", "DeepL")]
    ['id', 'reference', 'detail', None]
    """
    words = plain_words(heading[:100])
    for kind in _ORDER:
        if re.fullmatch(_KINDS[kind], words):
            return kind
    return "detail" if words in _LANGUAGES.split("|") else None


def plain_words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))
