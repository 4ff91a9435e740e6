"""A re-decoded translation, with the case and spacing that the systems gave its words."""

from collections.abc import Sequence

from fstcomb.hypotheses.pool import Pool, Tokenized, shares
from fstcomb.hypotheses.spelling import Speller, quick_speller
from fstcomb.methods.glass_box.evidence import SystemOutput
from fstcomb.model.model import Model
from fstcomb.text.tokens import tokenize
from fstcomb.translation.orthography import Orthography

_OWN_SHARE = 1e-6


def spelled(
    translations: Sequence[Sequence[str]],
    outputs: Sequence[SystemOutput],
    own: Orthography,
    systems: Model,
) -> list[str]:
    """The translator's ``own`` way of writing decides only for words that no system has."""
    texts = list(map(own.write, translations))
    if all(output.hypothesis.text == own.write(output.words) for output in outputs):
        return texts
    hypotheses = [
        Tokenized(system, share, tokenize(text)) for (system, text, share, *_), *_ in outputs
    ]
    written = {key for hypothesis in hypotheses for key in hypothesis.tokens.keys}
    tokens = list(map(tokenize, texts))
    hypotheses += [
        Tokenized("", _OWN_SHARE, each) for each in tokens if not written.issuperset(each.keys)
    ]
    pool = Pool(hypotheses)
    speller = Speller(pool, shares(hypotheses, systems.system_weights).tolist(), systems.style)
    spell = quick_speller(speller, pool.symbols)
    return [spell([pool.labels[key] for key in each.keys]) for each in tokens]
