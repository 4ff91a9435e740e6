"""The options that combine, tune and build share."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from fstcomb.align.aligner import ALIGNERS
from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.acceptors.foreign import ForeignAcceptor
from fstcomb.build.acceptors.terms import Glossary, Terms
from fstcomb.cli.flags import (
    ALIGNMENT,
    CONSTRAINTS,
    INPUT_PATH,
    LANGUAGE,
    OUTPUT,
    VOTING,
    jobs_option,
    option,
)
from fstcomb.cli.parser_option import parser_option
from fstcomb.combining.preparation import prepared
from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus
from fstcomb.model.model import Model
from fstcomb.model.options import METHODS, PRESETS, ROVER_METHODS, Options
from fstcomb.wfst.archive import read_archive

Command = Callable[..., None]


def _costs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, float]:
    try:
        pairs = (setting.split("=") for settings in given for setting in settings.split(","))
        return {name.strip(): float(value) for name, value in pairs}
    except ValueError:
        raise click.BadParameter("write NAME=NUMBER, as in shift=2") from None


_METHOD_OPTIONS = (
    click.option(
        "--method",
        type=click.Choice(METHODS),
        help="network splices translations, select picks whole ones, vote is for transcripts, "
        "paraphrase swaps whole phrases.  [default: network]",
    ),
    click.option(
        "--preset", type=click.Choice(PRESETS), help="A published pipeline, in place of a method."
    ),
    option(
        "--lm",
        group=LANGUAGE,
        type=INPUT_PATH,
        metavar="FILE",
        help="A language model: ARPA, or a KenLM binary.",
    ),
    option(
        "--mixed-lm",
        group=LANGUAGE,
        type=INPUT_PATH,
        metavar="FILE",
        help="For select: a model from `train lm --mixed`, whose tags come from --parser.",
    ),
    option("--lowercase", group=OUTPUT, is_flag=True, help="Write, and score, in lower case."),
    parser_option,
    option(
        "--grammar/--no-grammar",
        group=LANGUAGE,
        default=None,
        help="Drop candidates with faults of English grammar.  "
        "[default: on for paraphrase with an English model of spaCy]",
    ),
    option(
        "--aligner",
        group=ALIGNMENT,
        type=click.Choice(ALIGNERS),
        help="[default: terp; monotone for vote]",
    ),
    option(
        "--cost",
        "costs",
        group=ALIGNMENT,
        metavar="NAME=N",
        multiple=True,
        callback=_costs,
        help="An alignment cost: deletion=0.5, insertion=0.6, substitution=1, stem=0.2, "
        "synonym=0.2 or shift=1.5.",
    ),
    option(
        "--lang",
        group=ALIGNMENT,
        metavar="CODE",
        help="The outputs' language, to align words by stem.",
    ),
    option(
        "--wordnet",
        group=ALIGNMENT,
        type=INPUT_PATH,
        metavar="DIR",
        help="A WordNet folder, to align synonyms.",
    ),
    option(
        "--rover",
        group=VOTING,
        type=click.Choice(ROVER_METHODS),
        help="Vote by ROVER's own rule, as its -m.",
    ),
    option(
        "--alpha",
        group=VOTING,
        type=click.FloatRange(0, 1),
        help="The weight of votes against confidences.",
    ),
    option(
        "--null-confidence",
        group=VOTING,
        type=click.FloatRange(0, 1),
        help="The confidence of no word.",
    ),
    jobs_option,
)
_DECODING_OPTIONS = (
    click.option("--model", type=INPUT_PATH, metavar="M.json", help="A model from `fstcomb tune`."),
    option(
        "--require",
        group=CONSTRAINTS,
        type=INPUT_PATH,
        metavar="FILE",
        multiple=True,
        help="Terms, one a line, to keep wherever a system wrote them.",
    ),
    option(
        "--forbid",
        group=CONSTRAINTS,
        type=INPUT_PATH,
        metavar="FILE",
        multiple=True,
        help="Terms, one a line, to avoid.",
    ),
    option(
        "--glossary",
        group=CONSTRAINTS,
        type=INPUT_PATH,
        metavar="FILE",
        multiple=True,
        help="Source terms and their required translations; needs --source.",
    ),
    option(
        "--constraint",
        group=CONSTRAINTS,
        type=INPUT_PATH,
        metavar="FST",
        multiple=True,
        help="An OpenFst acceptor for every output.",
    ),
    option(
        "--well-formed/--no-well-formed",
        group=CONSTRAINTS,
        default=True,
        help="Keep brackets paired, and placeholders and numbers whole.  [default: on]",
    ),
)


def method_options(command: Command) -> Command:
    """Pass the command ``jobs``, and ``given``: what the user chose of the ``Options``."""

    @functools.wraps(command)
    def with_options(**rest: Any) -> None:
        command(given={field.name: rest.pop(field.name) for field in fields(Options)}, **rest)

    for add in reversed(_METHOD_OPTIONS):
        add(with_options)
    return with_options


def decoding_options(command: Command) -> Command:
    """Pass the command ``jobs``, ``constraints``, and ``prepare``, which makes a corpus's model."""

    @functools.wraps(command)
    def with_model(*, model: str | None, given: dict[str, Any], **rest: Any) -> None:
        names = ("well_formed", "require", "forbid", "glossary", "constraint")
        constraints = _constraints(*map(rest.pop, names))
        tuned = Model.load(model) if model else None

        def prepare(corpus: Corpus) -> Model:
            constraints.check_source(corpus)
            return prepared(corpus, corpus.systems, tuned, given)

        command(constraints=constraints, prepare=prepare, **rest)

    for add in reversed(_DECODING_OPTIONS):
        add(with_model)
    return method_options(with_model)


def _constraints(
    well_formed: bool,
    require: list[str],
    forbid: list[str],
    glossary: list[str],
    constraint: list[str],
) -> Constraints:
    if not (require or forbid or glossary or constraint):
        return Constraints(well_formed)
    from fstcomb.formats.localisation.term_lists import read_glossary, read_terms

    encoding = click.get_current_context().params.get("encoding")
    required, forbidden = (
        Terms(term for path in paths for term in read_terms(path, encoding))
        for paths in (require, forbid)
    )
    entries = {s: t for path in glossary for s, t in read_glossary(path, encoding).items()}
    return Constraints(
        well_formed, required, forbidden, Glossary(entries), list(map(_acceptor, constraint))
    )


def _acceptor(path: str) -> ForeignAcceptor:
    entries = list(read_archive(path))
    if len(entries) != 1:
        raise InputError(
            f"{path} holds {len(entries)} FSTs, and --constraint takes one for all segments\n"
            "Take it out with farextract, or give the archive to `fstcomb compose`."
        )
    return ForeignAcceptor(path, entries[0][1])
