"""Parsers, chosen by name, behind one interface and one cache on disk."""

import importlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Protocol

from fstcomb.errors import InputError, warn
from fstcomb.formats.conllu import Dependency
from fstcomb.formats.penn import Tree
from fstcomb.parallel import ordered_map
from fstcomb.syntax.parsers.store import recall, remember
from fstcomb.syntax.parses import Parse

NAMES = "spacy:MODEL, link-grammar, udpipe:MODEL or trees:PATH"
_MODULES = {"spacy": "spacy", "link-grammar": "link_grammar", "udpipe": "udpipe", "trees": "files"}
_BATCH = 128
_GET_SPACY = (
    "In fstcomb's source folder, run: "
    "pip install '.[grammar,spacy]' && python -m spacy download en_core_web_sm"
)


class Adapter(Protocol):
    """Making one checks that it is installed. Only parsing loads its model."""

    fingerprint: str | None
    """Changes whenever its parses might. None keeps them out of the cache."""

    def parse(self, lines: Sequence[str], tokenised: bool) -> list[Tree | list[Dependency]]: ...


@dataclass(frozen=True, slots=True)
class Parser:
    """A parser, by a name such as ``spacy:en_core_web_sm``. It pickles as that name alone."""

    name: str

    def __post_init__(self) -> None:
        _adapter(self.name)

    def parse(
        self, lines: Iterable[str], *, tokenised: bool = False, jobs: int | None = 1
    ) -> Iterator[Parse]:
        """Yield a parse of each line, whose words hold all of the line but its white space.

        If ``tokenised``, the words are exactly ``line.split()``.
        """
        stream = iter(lines)
        batches = iter(lambda: list(islice(stream, _BATCH)), [])
        for parses in ordered_map(partial(self.parse_batch, tokenised=tokenised), batches, jobs, 1):
            yield from parses

    def parse_batch(self, lines: Sequence[str], *, tokenised: bool = False) -> list[Parse]:
        adapter = _adapter(self.name)
        texts = [" ".join(line.replace("\0", "\ufffd").split()) for line in lines]
        distinct = list(dict.fromkeys(filter(None, texts)))
        source = adapter.fingerprint and f"{adapter.fingerprint} {tokenised}"
        known = recall(source, distinct) if source else {}
        if missing := [text for text in distinct if text not in known]:
            fresh = dict(zip(missing, adapter.parse(missing, tokenised), strict=True))
            if source:
                remember(source, fresh)
            known |= fresh
        return [Parse(known[text] if text else []) for text in texts]


def english_parser() -> Parser:
    """Return an installed parser of English: spaCy if it has a model, or else Link Grammar."""
    from fstcomb.syntax.parsers.spacy import installed_models

    names = [f"spacy:{model}" for model in installed_models() if model.startswith("en_")]
    for name in (*names, "link-grammar"):
        try:
            parser = Parser(name)
        except InputError:
            continue
        if name not in names:
            warn(f"parsing with Link Grammar, which hides most faults of grammar\n{_GET_SPACY}")
        return parser
    raise InputError(f"checking grammar needs a parser, and none is installed\n{_GET_SPACY}")


@cache
def _adapter(name: str) -> Adapter:
    kind, _, model = name.partition(":")
    if kind not in _MODULES or bool(model) == (kind == "link-grammar"):
        raise InputError(f"there is no parser called {name!r}\nName one as {NAMES}.")
    adapter: Adapter = importlib.import_module(f"{__name__}.{_MODULES[kind]}").Adapter(model)
    return adapter
