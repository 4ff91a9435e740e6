"""A re-decoded translation, with the case and spacing that the systems gave its words."""

from collections.abc import Sequence

from fstcomb.combination.glass_box.evidence import Output
from fstcomb.combination.model import Model
from fstcomb.combination.pool import Member, Pool, shares
from fstcomb.combination.spelling import Speller, quick_speller
from fstcomb.text.tokens import tokenize
from fstcomb.translation.writing import Writing

_OWN_SHARE = 1e-6


def spelled(
    translations: Sequence[Sequence[str]], outputs: Sequence[Output], own: Writing, systems: Model
) -> list[str]:
    """The translator's ``own`` way of writing decides only for words that no system has."""
    texts = list(map(own.write, translations))
    if all(output.hypothesis.text == own.write(output.words) for output in outputs):
        return texts
    members = [Member(system, share, tokenize(text)) for (system, text, share, *_), *_ in outputs]
    written = {key for member in members for key in member.tokens.keys}
    tokens = list(map(tokenize, texts))
    members += [
        Member("", _OWN_SHARE, each) for each in tokens if not written.issuperset(each.keys)
    ]
    pool = Pool(members)
    speller = Speller(pool, shares(members, systems.system_weights).tolist(), systems.style)
    spell = quick_speller(speller, pool.symbols)
    return [spell([pool.labels[key] for key in each.keys]) for each in tokens]
