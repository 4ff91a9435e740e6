"""The methods and their options. Commands, calls and model files all take them from here."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

from fstcomb.align.aligner import ALIGNERS

METHODS = ("network", "select", "vote", "paraphrase")
"""Each is a folder of ``fstcomb.methods``, with a ``DECLARATION`` and a ``method.METHOD``."""
PRESETS = ("jhu",)
"""Likewise."""
EVERYDAY, LANGUAGE, ALIGNMENT = "Everyday options", "Language models and grammar", "Alignment"


class Option(NamedTuple):
    name: str
    help: str
    group: str = EVERYDAY
    kind: Literal["text", "path", "flag", "switch", "share", "settings"] | tuple[str, ...] = "text"
    """A switch can also be turned off, a share is from 0 to 1, and a tuple lists the choices."""
    metavar: str | None = None
    needs_weight: bool = False
    """Whether a model can use it only if it was tuned with it."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-").removesuffix("s" * (self.kind == "settings"))


class Declaration(NamedTuple):
    """What has to be known of a method before it is imported."""

    summary: str
    family: str
    """Methods of one family can use each other's models."""
    options: tuple[Option, ...] = ()
    """Besides those that all have."""
    defaults: Mapping[str, Any] = {}
    """By option: a value, or a function of the other options."""
    rated_as: str | None = None
    """The method that picks whole hypotheses by the same scores, if it can be tuned on ratings."""
    builtin: str = "network"
    """The model in data/models whose confidences it borrows until it is tuned."""
    has_one_truth: bool = False
    """Whether a word that the reference lacks is wrong, so that tuning can calibrate words."""


PARSER = Option(
    "parser",
    "Parse with spacy:MODEL, link-grammar or udpipe:MODEL, or look trees up in trees:PATH.",
    LANGUAGE,
    metavar="NAME",
)
_COSTS = "deletion=0.5, insertion=0.6, substitution=1, stem=0.2, synonym=0.2 or shift=1.5"
SHARED = (
    Option("preset", "A published pipeline, in place of a method.", kind=PRESETS),
    Option("lm", "A language model: ARPA, or a KenLM binary.", LANGUAGE, "path", "FILE", True),
    Option("lowercase", "Write and score in lower case.", "Output", "flag"),
    PARSER,
    Option(
        "aligner", "[default: terp; monotone for vote and for safe splices]", ALIGNMENT, ALIGNERS
    ),
    Option("costs", f"An alignment cost: {_COSTS}.", ALIGNMENT, "settings", "NAME=N"),
    Option(
        "lang",
        "The outputs' language, for word forms, spoken forms and test sets.",
        ALIGNMENT,
        "text",
        "CODE",
    ),
    Option("wordnet", "WordNet, for synonyms.", ALIGNMENT, "path", "DIR"),
)


@cache
def declaration_of(method: str) -> Declaration:
    declaration: Declaration = import_module(f"fstcomb.methods.{method}").DECLARATION
    return declaration


@cache
def declared() -> dict[str, Option]:
    summaries = ", ".join(f"{name} {declaration_of(name).summary}" for name in METHODS)
    method = Option("method", f"{summaries}.  [default: {METHODS[0]}]", kind=METHODS)
    own = (option for name in METHODS + PRESETS for option in declaration_of(name).options)
    return {option.name: option for option in (method, *own, *SHARED)}
