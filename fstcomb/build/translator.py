"""The automata of one sentence, for reordering ∘ phrases ∘ UNK ∘ LM ∘ spelling."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from fstcomb.build.derivations import btg_orders, phrase_translations, rule_translations
from fstcomb.build.orders import order_acceptor
from fstcomb.build.source_symbols import phrase_end, positioned
from fstcomb.errors import InputError, UsageError
from fstcomb.text.sentences import Floats
from fstcomb.text.symbols import EPSILON, GLUE, escape, unescape
from fstcomb.translation.decoder import ORDER, SearchOptions, Span, TranslationOption, Translations
from fstcomb.translation.layered import LayeredDecoder, Source, read_sources
from fstcomb.translation.model import TranslationModel
from fstcomb.wfst.arcs import OUTPUT, Arc, ArcTable, chain, concatenated
from fstcomb.wfst.lattice import Lattice, from_table, without_epsilons, words_table

_Given = LayeredDecoder | str | Path
_WITH_GAPS = ("hiero", "tree")
_PRUNED_PATHS = 100


class _SentenceLayer:
    """One layer at work on one sentence. Without a number it is the last, with plain phrases."""

    def __init__(self, translator: _Given, sentence: str | Source, number: int | None) -> None:
        self.translator = _opened(translator)
        layers = self.translator.model.layers
        if number is not None and number not in range(1, len(layers) + 1):
            listed = ", ".join(f"{n} ({la.search.decoder})" for n, la in enumerate(layers, 1))
            raise UsageError(f"the translator has no layer {number}\nChoose from: {listed}.")
        if isinstance(sentence, str):
            [sentence] = read_sources(self.translator.model, [sentence])
        self.source, self._below = sentence, (number or len(layers)) - 1
        self.search, self.decoder = (
            layers[self._below].search,
            self.translator.decoders[self._below],
        )
        self.kind = self.search.decoder if number else None
        self.spans = tuple(s for s in sentence.spans[layers[self._below].unit] if s[0] < s[1])
        self.positioned = positioned(sentence.words)

    @cached_property
    def given(self) -> list[TranslationOption]:
        return self.translator.offered(self.translator.tables(self.source, self._below))

    @cached_property
    def phrases(self) -> list[TranslationOption]:
        ends = [end for start, end in self.spans for _ in range(start, end)]
        found = self.decoder.phrases(self.source.words, self.given)
        return [phrase for phrase in found if phrase.span[1] <= ends[phrase.span[0]]]

    @cached_property
    def symbols(self) -> list[str]:
        """One table for both automata, since OpenFst's tools compose only equal tables."""
        endings = {phrase_end(p.words) for p in self.phrases} if self.kind == "btg" else ()
        return [EPSILON, *self.positioned, *sorted(endings)]

    def searched(self) -> Iterator[tuple[Span, Translations]]:
        for span in self.spans:
            yield (
                span,
                self.decoder.translations(self.source.words, _PRUNED_PATHS, span, self.given),
            )


def phrases(
    translator: _Given, sentence: str | Source, *, layer: int | None = None, pruned: bool = False
) -> Lattice:
    """Build the phrase transducer of one sentence, to compose after ``reordering``.

    Args:
        translator: A ``Translator``, or its folder. For many sentences, load it once.
        sentence: The source, as text.
        layer: A layer, counted from 1. Give ``reordering`` the same. Rules with gaps are not
            finite-state, so for ``hiero`` and ``tree`` the result is the pruned lattice of the
            layer's translations. None gives the last layer's phrases without gaps.
        pruned: Keep only the sequences of phrases that the layer's own beam keeps. The cascade is
            then small at any length, and has ``translate``'s line even where a better one exists.
            It needs a ``layer``.

    Returns:
        The closure of the layer's phrases, with those that the layers below handed up. It reads
        symbols such as ``3:maison`` and writes target words. Its costs hold every feature but the
        order of the phrases and the language model.

    Raises:
        InputError: The folder is not a translator, it has no such layer, or its parser has no tree
            for the sentence.

    >>> from fstcomb import Translator, build
    >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
    >>> translator = Translator.train(french, english, "fr-en")
    >>> orders = build.reordering(translator, "chat", layer=1)
    >>> (orders @ build.phrases(translator, "chat", layer=1)).best("output").text
    'cat'
    """
    own = _SentenceLayer(translator, sentence, layer)
    if pruned and layer is None:
        raise UsageError("--pruned keeps what one layer's search keeps, so give --layer too")
    if not (pruned or own.kind in _WITH_GAPS):
        return _relabelled(_closure(own), own.symbols)
    parts = [
        rule_translations(own.decoder, found, own.positioned[start:end])
        if own.kind in _WITH_GAPS
        else phrase_translations(own.decoder, found, own.positioned, own.kind == "btg")
        for (start, end), found in own.searched()
    ]
    return without_epsilons(_relabelled(_in_a_row(parts), own.symbols))


def reordering(
    translator: _Given,
    sentence: str | Source,
    precedence: Floats | None = None,
    *,
    layer: int | None = None,
) -> Lattice:
    """Build the acceptor of the orders in which a translator may read one sentence.

    Args:
        translator: A ``Translator``, or its folder. For many sentences, load it once.
        sentence: The source, as text.
        precedence: A matrix from ``Translator.order_costs``. An arc that reads word a pays
            ``precedence[a, b]`` for each word b that is still unread.
        layer: A layer, counted from 1, whose orders to give with their costs. With the last one,
            here and in ``phrases``, the cascade is the translator's model. None gives the orders
            that any layer allows, and no cost but a last ``phrase`` layer's.

    Returns:
        An acceptor whose symbols are words after their positions. A ``btg`` layer's costs depend
        on the target, so it gives the pruned lattice of its orders, which also writes each
        phrase's last target word, as in ``end:house``. A ``hiero`` or ``tree`` layer reorders in
        its rules, so it gives the source's own order.

    Raises:
        InputError: The folder is not a translator, it has no such layer, its parser has no tree
            for the sentence, or ``precedence`` is that of another sentence.

    >>> from fstcomb import Translator, build
    >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
    >>> translator = Translator.train(french, english, "fr-en")
    >>> [path.symbols for path in build.reordering(translator, "chat noir", layer=1).nbest(3)]
    [('0:chat', '1:noir'), ('1:noir', '0:chat')]
    """
    own = _SentenceLayer(translator, sentence, layer)
    if precedence is not None and precedence.shape != (size := len(own.positioned), size):
        raise InputError(f"precedence must have a row and a column for each of the {size} words")
    search = SearchOptions("monotone", 1) if own.kind in _WITH_GAPS else own.search
    reaches = [(search, own.spans)]
    if layer is None:
        reaches = [(a.search, tuple(own.source.spans[a.unit])) for a in own.translator.model.layers]
    jump_cost = own.decoder.weights[ORDER] * (search.decoder == "phrase")

    def allowed() -> Lattice:
        return from_table(order_acceptor(tuple(reaches), own.symbols, jump_cost, precedence))

    if own.kind != "btg":
        return allowed()
    parts = [btg_orders(own.decoder, found, own.positioned) for _, found in own.searched()]
    pruned = without_epsilons(from_table(_in_a_row(parts).renumbered(own.symbols, own.symbols)))
    return pruned if precedence is None else allowed() @ pruned


def spelling(translator: _Given, lattice: Lattice) -> Lattice:
    """Build the transducer that writes a translation's words as ``translate`` does.

    Args:
        translator: A ``Translator``, or its folder. For many sentences, load it once.
        lattice: The operand that it is to follow, whose output side has the words.

    Returns:
        A transducer with no costs, from words to their case and spacing. It changes nothing if the
        translator was trained on tokenised text.

    Raises:
        InputError: The folder is not a translator.

    >>> from fstcomb import Lattice, Translator, build
    >>> translator = Translator.train(["Oui, chat.", "Chat."], ["Yes, cat.", "Cat."], "raw")
    >>> words = Lattice.of("yes , cat .")
    >>> (words @ build.spelling(translator, words)).best("output").text
    'Yes, cat.'
    """
    orthography, symbols = _opened(translator).model.target, words_table(lattice).output_symbols
    words, contexts, arcs = lattice.vocabulary, [orthography.opening], []
    if orthography.tokenized:
        arcs = [Arc(0, 0, word, word) for word in words]
    for state, context in enumerate(() if orthography.tokenized else contexts):
        for word in words:
            space, form, following = orthography.spell(unescape(word), context)
            if following not in contexts[1:]:  # Only the first word needs no mark to lack a space.
                contexts.append(following)
            written = GLUE * bool(state and not space) + escape(form)
            arcs.append(Arc(state, contexts.index(following, 1), word, written))
    table = ArcTable.of(arcs, dict.fromkeys(range(len(contexts)), 0.0))
    return from_table(table.renumbered(symbols, table.output_symbols))


def _opened(translator: _Given) -> LayeredDecoder:
    if isinstance(translator, LayeredDecoder):
        return translator
    return LayeredDecoder(TranslationModel.open(translator))


def _in_a_row(parts: list[ArcTable]) -> ArcTable:
    return concatenated(parts or [chain([])], EPSILON, EPSILON)


def _relabelled(table: ArcTable, inputs: list[str]) -> Lattice:
    """Read the reordering acceptor's labels, and list only target words on the output side."""
    labels = dict.fromkeys([0, *table.arcs[:, OUTPUT].tolist()])
    return from_table(table.renumbered(inputs, [table.output_symbols[n] for n in labels]))


def _closure(own: _SentenceLayer) -> ArcTable:
    """A phrase reads and then writes, so that phrases share their first arcs, as in a trie."""
    states: dict[tuple[int, str, str], int] = {}
    last_arcs: dict[tuple[int, str, str], float] = {}
    for phrase in own.phrases:
        reads = own.positioned[slice(*phrase.span)]
        reads += [phrase_end(phrase.words)] if own.kind == "btg" else []
        *first, last = map(escape, phrase.words) if phrase.words else [EPSILON]
        state, cost = 0, own.decoder.cost(phrase)
        for symbol in reads:
            state = states.setdefault((state, symbol, EPSILON), len(states) + 1)
        for symbol in first:
            state = states.setdefault((state, EPSILON, symbol), len(states) + 1)
        last_arcs[state, EPSILON, last] = min(cost, last_arcs.get((state, EPSILON, last), cost))
    arcs = [(source, to, upper, lower, 0.0) for (source, upper, lower), to in states.items()]
    arcs += [(source, 0, upper, lower, cost) for (source, upper, lower), cost in last_arcs.items()]
    return ArcTable.of(arcs, {0: 0.0})
