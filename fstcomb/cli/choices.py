"""The options that combine, tune and build share."""

import functools
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from fstcomb.align.aligner import ALIGNERS
from fstcomb.cli import flags
from fstcomb.cli.parser_option import parser_option
from fstcomb.model.options import METHODS, PRESETS, ROVER_METHODS, SPLICES, Options

Command = Callable[..., None]


def _costs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, float]:
    try:
        pairs = (setting.split("=") for settings in given for setting in settings.split(","))
        return {name.strip(): float(value) for name, value in pairs}
    except ValueError:
        raise click.BadParameter("write NAME=NUMBER, as in shift=2") from None


_language = flags.grouped(flags.LANGUAGE, type=flags.INPUT_PATH, metavar="FILE")
_alignment = flags.grouped(flags.ALIGNMENT)
_voting = flags.grouped(flags.VOTING, type=click.FloatRange(0, 1))
_METHOD_OPTIONS = flags.together(
    click.option(
        "--method",
        type=click.Choice(METHODS),
        help="network splices translations, select picks whole ones, vote is for transcripts, "
        "paraphrase swaps whole phrases.  [default: network]",
    ),
    click.option(
        "--splice",
        type=click.Choice(SPLICES),
        help="safe mixes whole sentences, and words where systems witness the splice; sentences "
        "never splices within one; free gains BLEU but can break sentences.  [default: safe]",
    ),
    click.option(
        "--preset", type=click.Choice(PRESETS), help="A published pipeline, in place of a method."
    ),
    _language("--lm", help="A language model: ARPA, or a KenLM binary."),
    _language("--mixed-lm", help="For select: a model from `train lm --mixed`; needs --parser."),
    flags.option(
        "--lowercase", group=flags.OUTPUT, is_flag=True, help="Write and score in lower case."
    ),
    parser_option,
    flags.option(
        "--grammar/--no-grammar",
        group=flags.LANGUAGE,
        default=None,
        help="Drop candidates with faults of English grammar.  "
        "[default: on for paraphrase with an English model of spaCy]",
    ),
    _alignment("--aligner", type=click.Choice(ALIGNERS), help="[default: terp; monotone for vote]"),
    _alignment(
        "--cost",
        "costs",
        metavar="NAME=N",
        multiple=True,
        callback=_costs,
        help="An alignment cost: deletion=0.5, insertion=0.6, substitution=1, stem=0.2, "
        "synonym=0.2 or shift=1.5.",
    ),
    _alignment("--lang", metavar="CODE", help="The outputs' language, to align words by stem."),
    _alignment("--wordnet", type=flags.INPUT_PATH, metavar="DIR", help="WordNet, for synonyms."),
    _voting("--rover", type=click.Choice(ROVER_METHODS), help="Vote by ROVER's rule, as its -m."),
    _voting("--alpha", help="The weight of votes against confidences."),
    _voting("--null-confidence", help="The confidence of no word."),
    flags.jobs_option,
)
_rules = flags.grouped(flags.CONSTRAINTS, type=flags.INPUT_PATH, metavar="FILE", multiple=True)
_TERMS = click.Path(readable=False, allow_dash=True, path_type=Path)  # A string would be a term.
_DECODING_OPTIONS = flags.together(
    click.option("--model", type=flags.INPUT_PATH, metavar="M.json", help="A model from `tune`."),
    _rules("--require", type=_TERMS, help="Terms, one a line, to keep where a system wrote them."),
    _rules("--forbid", type=_TERMS, help="Terms, one a line, to avoid."),
    _rules("--glossary", help="Source terms and their required translations; needs --source."),
    _rules("--constraint", "constraints", metavar="FST", help="An acceptor for every output."),
    flags.option(
        "--well-formed/--no-well-formed",
        group=flags.CONSTRAINTS,
        default=True,
        help="Keep brackets paired, and placeholders and numbers whole.  [default: on]",
    ),
)
_DECODING_NAMES = ("model", "require", "forbid", "glossary", "constraints", "well_formed")


def method_options(command: Command, more: tuple[str, ...] = ()) -> Command:
    """Pass the command ``jobs``, and ``given``: the ``options`` of ``fstcomb.tune``."""

    @functools.wraps(command)
    def with_options(**rest: Any) -> None:
        names = (*(field.name for field in fields(Options)), *more)
        command(given={name: rest.pop(name) for name in names}, **rest)

    return _METHOD_OPTIONS(with_options)


def decoding_options(command: Command) -> Command:
    """Pass the command ``jobs``, and ``given``: the ``options`` of ``fstcomb.combine``."""
    return method_options(_DECODING_OPTIONS(command), _DECODING_NAMES)
