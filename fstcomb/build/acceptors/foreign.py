"""Users' own acceptors: over words, if they have a symbol table, and else over characters."""

from collections.abc import Iterable, Sequence

from fstcomb.build.acceptors.rules import Rule
from fstcomb.errors import InputError, warn
from fstcomb.hypotheses.spelling import Speller
from fstcomb.text.symbols import EPSILON, GLUE, unescape
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE, tokenize
from fstcomb.wfst.arcs import Arc, ArcTable, chain
from fstcomb.wfst.bridge import Spelling, lexicon
from fstcomb.wfst.labels import CODE_POINTS, Characters, Numbers, Unlabelled
from fstcomb.wfst.lattice import Lattice, from_table, projected, shortest_labels, to_table

ANY_WORD = ("<sigma>", "<any>")
OTHER_WORD = ("<rho>", "<other>")
"""Any word that no other arc from the same state names."""


class ForeignAcceptor:
    """The input side of an FST, without its weights."""

    def __init__(self, name: str, lattice: Lattice) -> None:
        if lattice.is_empty:
            raise InputError(f"the constraint {name} accepts nothing\nCheck its final states.")
        self.name = name
        self.lattice = projected(lattice.scaled(0), "input")
        table = to_table(self.lattice)
        self._reads = table.input_symbols
        if isinstance(self._reads, Unlabelled):
            if self._reads.is_text or len(self._reads) <= 256:
                raise InputError(f"the constraint {name}: {self._reads.error()}")
            # A long run of labels may be a vocabulary, but an alphabet has to keep working.
            warn(f"the constraint {name} is taken to read code points; if not, give --labels")
            self._reads = Characters(CODE_POINTS, len(self._reads))
        self.reads_text = isinstance(self._reads, Characters)
        if isinstance(self._reads, Numbers) and not self.reads_text:
            raise InputError(
                f"the constraint {name} reads numbers, and each segment numbers its own words\n"
                "Give --labels the file of its symbols."
            )
        self._finals = table.final_costs()
        self._leaving = [] if self.reads_text else [_keyed(arcs) for arcs in table.leaving()]

    def over(self, symbols: Sequence[str], speller: Speller) -> Lattice:
        """Return the acceptor of the sequences of these keys that it allows, in some spelling."""
        if not self.reads_text:
            return from_table(ArcTable.of(self._word_arcs(symbols[1:]), self._finals))
        spellings = [
            (source, 1, label, form if source else form.lstrip(), 0.0)
            for label, key in enumerate(symbols[1:], 1)
            for form in _variants(speller.forms(key))
            for source in (0, 1)
        ]
        return projected(self._lexicon(spellings, 1, symbols) @ self.lattice, "input")

    def respelled(self, pieces: list[str], keys: Sequence[str], speller: Speller) -> list[str]:
        """Change as few voted spellings as it takes for the text to be accepted."""
        if not self.reads_text or not pieces:
            return pieces
        options = [
            (position, form if position else form.lstrip())
            for position, key in enumerate(keys)
            for form in [pieces[position], *_variants(speller.forms(key))]
        ]
        spellings = [
            (position, position + 1, label, form, float(form != pieces[position]))
            for label, (position, form) in enumerate(options, 1)
        ]
        choices = self._lexicon(spellings, len(keys), Numbers(len(options) + 1))
        best = shortest_labels(choices @ self.lattice, 1)
        return [options[label - 1][1] for label in best.labels.tolist()] or pieces

    def _word_arcs(self, keys: Sequence[str]) -> Iterable[Arc]:
        for state, targets in enumerate(self._leaving):
            anywhere = [target for name in ANY_WORD for target in targets.get(name, ())]
            otherwise = [target for name in OTHER_WORD for target in targets.get(name, ())]
            yield from (Arc(state, target, EPSILON, EPSILON) for target in targets.get(EPSILON, ()))
            for key in keys:
                yield from (
                    Arc(state, to, key, key) for to in targets.get(key, otherwise) + anywhere
                )

    def _lexicon(
        self,
        spellings: Iterable[Spelling],
        last: int,
        symbols: Sequence[str],
    ) -> Lattice:
        """Return the transducer from labels to their text. ``last`` is the final state."""
        assert isinstance(self._reads, Characters)
        return from_table(lexicon(spellings, [last], symbols, self._reads))


class ForeignRule(Rule):
    def __init__(self, foreign: ForeignAcceptor, symbols: Sequence[str], speller: Speller) -> None:
        self.name = f"the constraint {foreign.name}"
        self._symbols, self._lattice = symbols, foreign.over(symbols, speller)

    def accepts(self, labels: Sequence[int]) -> bool:
        sentence = from_table(chain([self._symbols[label] for label in labels]))
        return not (sentence @ self._lattice).is_empty

    def acceptor(self, symbols: Sequence[str]) -> Lattice:
        return self._lattice


def _keyed(arcs: list[Arc]) -> dict[str, list[int]]:
    """Return the targets of a state's arcs, by the key of each arc's word."""
    targets: dict[str, list[int]] = {}
    for arc in arcs:
        symbol = arc.input
        keys = [symbol]
        if symbol not in (EPSILON, OPEN_QUOTE, CLOSE_QUOTE):
            keys = tokenize(unescape(symbol.removeprefix(GLUE))).keys
            if keys == [OPEN_QUOTE]:
                keys.append(CLOSE_QUOTE)
            elif len(keys) != 1:
                keys = [symbol]
        for key in keys:
            targets.setdefault(key, []).append(arc.target)
    return targets


def _variants(forms: Sequence[str]) -> list[str]:
    """A word that only began sentences needs a space before it anywhere else."""
    spaced = [" " + form for form in forms if form[0].isalnum()]
    return list(dict.fromkeys([*forms, *spaced]))
