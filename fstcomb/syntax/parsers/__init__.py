"""Parsers, chosen by name, behind one interface and one cache on disk."""

import importlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Protocol, TypeVar, runtime_checkable

from fstcomb.errors import InputError, warn
from fstcomb.formats.annotations.penn import Tree
from fstcomb.parallel import Workers, chunks, ordered_map
from fstcomb.syntax.parsers.store import recall, remember
from fstcomb.syntax.parses import Analysis, Parse

NAMES = "spacy:MODEL, link-grammar, udpipe:MODEL or trees:PATH"
_MODULES = {"spacy": "spacy", "link-grammar": "link_grammar", "udpipe": "udpipe", "trees": "files"}
_BATCH = 128
_GET_SPACY = (
    "In fstcomb's source folder, run: "
    "pip install '.[grammar,spacy]' && python -m spacy download en_core_web_sm"
)

Result = TypeVar("Result")


class Adapter(Protocol):
    """Making one checks that it is installed. Only parsing loads its model."""

    fingerprint: str | None
    """Changes whenever its parses might. None keeps them out of the cache."""

    def parse(self, lines: Sequence[str], tokenised: bool) -> Sequence[Analysis]: ...


@runtime_checkable
class Ranker(Protocol):
    """An adapter that can give several trees for a tokenised line."""

    def best_trees(self, lines: Sequence[str], count: int) -> list[list[Tree]]: ...


@dataclass(frozen=True, slots=True)
class Parser:
    """A parser, by a name such as ``spacy:en_core_web_sm``. It pickles as that name alone."""

    name: str

    def __post_init__(self) -> None:
        _adapter(self.name)

    def parse(
        self, lines: Iterable[str], *, tokenised: bool = False, jobs: Workers = 1
    ) -> Iterator[Parse]:
        """Yield a parse of each line, whose words hold all of the line but its white space.

        If ``tokenised``, the words are exactly ``line.split()``.
        """
        return self._batched(partial(self.parse_batch, tokenised=tokenised), lines, jobs)

    def parse_batch(self, lines: Sequence[str], *, tokenised: bool = False) -> list[Parse]:
        parse = partial(_adapter(self.name).parse, tokenised=tokenised)
        return [Parse(found or []) for found in self._cached(parse, lines, str(tokenised))]

    @property
    def ranks(self) -> bool:
        """Whether it can give more than one tree for a line."""
        return isinstance(_adapter(self.name), Ranker)

    def best_trees(
        self, lines: Iterable[str], count: int = 1, jobs: Workers = 1
    ) -> Iterator[Sequence[Tree]]:
        """Yield up to ``count`` trees of each tokenised line, best first.

        A file may have none for a line, and its trees keep their own tokenisation.
        """
        return self._batched(partial(self._best_of_batch, count), lines, jobs)

    def _batched(
        self, parse: Callable[[list[str]], list[Result]], lines: Iterable[str], jobs: Workers
    ) -> Iterator[Result]:
        is_file = _adapter(self.name).fingerprint is None  # Which workers may not be able to see.
        for results in ordered_map(parse, chunks(lines, _BATCH), 1 if is_file else jobs, 1):
            yield from results

    def _best_of_batch(self, count: int, lines: Sequence[str]) -> list[Sequence[Tree]]:
        adapter = _adapter(self.name)
        if not isinstance(adapter, Ranker):
            return [[parse.tree] for parse in self.parse_batch(lines, tokenised=True)]

        def bundled(texts: Sequence[str]) -> list[Tree]:
            return [Tree("", tuple(trees)) for trees in adapter.best_trees(texts, count)]

        bundles = self._cached(bundled, lines, f"best {count}")
        return [bundle.children if isinstance(bundle, Tree) else () for bundle in bundles]

    def _cached(
        self, parse: Callable[[Sequence[str]], Sequence[Analysis]], lines: Sequence[str], kind: str
    ) -> list[Analysis | None]:
        fingerprint = _adapter(self.name).fingerprint
        texts = [" ".join(line.replace("\0", "\ufffd").split()) for line in lines]
        distinct = list(dict.fromkeys(filter(None, texts)))
        source = fingerprint and f"{fingerprint} {kind}"
        known = recall(source, distinct) if source else {}
        if missing := [text for text in distinct if text not in known]:
            fresh = dict(zip(missing, parse(missing), strict=True))
            if source:
                remember(source, fresh)
            known |= fresh
        return [known.get(text) for text in texts]


def parser_files(name: str | None) -> list[str]:
    """Return the file or folder in a parser's name, if it has one."""
    model = (name or "").partition(":")[2]
    return [model] if model and Path(model).exists() else []


def lasting_parser(name: str | None) -> str | None:
    """Check a parser, and name it so that it is found from any folder."""
    if name is None:
        return None
    kind, files = Parser(name).name.partition(":")[0], parser_files(name)
    return f"{kind}:{Path(files[0]).resolve()}" if files else name


def chosen_parser(name: str | None) -> Parser:
    return Parser(name) if name else english_parser()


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
