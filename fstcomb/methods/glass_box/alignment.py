"""Phrases for the outputs of black boxes, by aligning them with the source."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fstcomb.align.words import align_words
from fstcomb.formats.translations.trace import TracedPhrase
from fstcomb.methods.glass_box.blocks import linked_blocks, traced_phrases
from fstcomb.methods.glass_box.counts import Words
from fstcomb.methods.glass_box.lexicon import NULL, WordCount
from fstcomb.methods.glass_box.wording import Wording
from fstcomb.text.sentences import Sentences
from fstcomb.translation.bitext import LONGEST_SENTENCE

_MOST_REPEATS, _SAME_SPELLING = 30, 3


def aligned_phrases(
    pairs: Sequence[tuple[Wording, Wording]], links: Sequence[WordCount]
) -> Iterator[list[TracedPhrase]]:
    """Yield each translation's phrases. A pair that is too long to align is one phrase.

    The aligner trains on the pairs themselves, which brings in the words that the translator
    lacks, and on one-word pairs that stand for the translator's ``links``.
    """
    texts = [
        (_lower(source.words), _lower(target.words))
        if max(len(source.words), len(target.words)) <= LONGEST_SENTENCE
        else ((), ())
        for source, target in pairs
    ]
    texts += _dictionary(texts, links)
    numbers: dict[str, int] = {}
    upper, lower = (
        Sentences.of([[numbers.setdefault(w, len(numbers)) for w in pair[side]] for pair in texts])
        for side in (0, 1)
    )
    for (source, target), found in zip(pairs, align_words(upper, lower), strict=False):
        yield traced_phrases(linked_blocks(found), len(source.words), target.forms)


def _dictionary(
    texts: Sequence[tuple[Words, Words]], links: Sequence[WordCount]
) -> list[tuple[Words, Words]]:
    """Repeat each link about as often as it was seen, and pair the words that are spelled alike."""
    sources, targets = ({word for pair in texts for word in pair[side]} for side in (0, 1))
    totals: Counter[str] = Counter()
    known = [(f.lower(), e.lower(), n) for f, e, n in links if f.lower() in sources and e != NULL]
    for source, _, count in known:
        totals[source] += round(count)
    repeats = [(f, e, round(n * min(_MOST_REPEATS / max(totals[f], 1), 1))) for f, e, n in known]
    repeats += [(w, w, _SAME_SPELLING) for w in sorted(sources & targets) if w not in totals]
    return [((f,), (e,)) for f, e, count in repeats for _ in range(count)]


def _lower(words: Words) -> Words:
    return tuple(map(str.lower, words))
