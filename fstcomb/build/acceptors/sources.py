"""A run's constraints, from what a user gave: each is a file or the thing itself."""

from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.acceptors.foreign import ForeignAcceptor
from fstcomb.build.acceptors.inflections import check_lemmas
from fstcomb.build.acceptors.terms import Glossary, Terms
from fstcomb.errors import InputError
from fstcomb.formats.localisation.term_lists import read_glossary, read_terms
from fstcomb.formats.memory import several
from fstcomb.wfst.archive import read_archive
from fstcomb.wfst.lattice import Lattice


def take_constraints(
    options: dict[str, Any], encoding: str | None = None, lang: str | None = None
) -> Constraints:
    """Remove the keywords of ``fstcomb.combine`` that constrain, and return what they say.

    ``lang`` is a model's language, for when the options name none.
    """
    lang = options.get("lang") or lang
    require, forbid, glossaries, acceptors = (
        several(options.pop(name, None))
        for name in ("require", "forbid", "glossary", "constraints")
    )
    labels = options.pop("labels", None)
    entries: dict[str, Any] = {}
    for each in glossaries:
        entries |= each if isinstance(each, Mapping) else read_glossary(str(each), encoding, lang)
    if lang and (require or forbid or entries):
        check_lemmas()
    return Constraints(
        options.pop("well_formed", True),
        Terms(_terms(require, encoding)),
        Terms(_terms(forbid, encoding)),
        Glossary(entries),
        [_acceptor(number, each, labels) for number, each in enumerate(acceptors, 1)],
        lang,
    )


def _terms(given: list[Any], encoding: str | None) -> Iterator[str]:
    for each in given:
        yield from read_terms(str(each), encoding) if isinstance(each, PathLike) else [each]


def _acceptor(number: int, given: Any, labels: Any) -> ForeignAcceptor:
    if not isinstance(given, str | PathLike):
        lattice = given if isinstance(given, Lattice) else Lattice(given, labels)
        return ForeignAcceptor(f"number {number}", lattice)
    entries = list(read_archive(str(given), labels))
    if len(entries) != 1:
        raise InputError(
            f"{given} holds {len(entries)} FSTs, and --constraint takes one for all segments\n"
            "Take it out with farextract, or give the archive to `fstcomb compose`."
        )
    return ForeignAcceptor(str(given), entries[0][1])
