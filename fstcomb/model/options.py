"""The choices that a model is tuned with, and remembers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fstcomb.align.aligner import Aligner, Costs
from fstcomb.errors import InputError

if TYPE_CHECKING:
    from fstcomb.lm.mixed import MixedModel
    from fstcomb.lm.model import LanguageModel
    from fstcomb.syntax.parsers import Parser

METHODS = ("network", "select", "vote", "paraphrase")
PRESETS = ("jhu",)
ROVER_METHODS = ("meth1", "avgconf", "maxconf")
SPLICES = ("safe", "sentences", "free")
FILE_OPTIONS = ("wordnet", "lm", "mixed_lm")


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a choice to the method."""

    method: str = "network"
    preset: str | None = None
    splice: str | None = None
    aligner: str | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    lang: str | None = None
    wordnet: str | None = None
    lm: str | None = None
    mixed_lm: str | None = None
    lowercase: bool = False
    parser: str | None = None
    grammar: bool | None = None
    rover: str | None = None
    alpha: float | None = None
    null_confidence: float | None = None

    def __post_init__(self) -> None:
        for name, known in (
            ("method", METHODS),
            ("preset", PRESETS),
            ("rover", ROVER_METHODS),
            ("splice", SPLICES),
        ):
            if (value := getattr(self, name)) not in known and (value or name == "method"):
                raise InputError(f"unknown {name} {value!r}\nUse one of: {', '.join(known)}.")
        if self.preset and self.method != "network":
            raise InputError(f"the preset {self.preset} is a method in itself\nLeave --method out.")
        if self.grammar and (self.preset or self.method == "vote"):
            raise InputError(
                f"{self.preset or self.method} has no candidates to filter\nLeave --grammar out."
            )
        if self.splice not in (None, "free") and (self.preset or self.method == "vote"):
            raise InputError(f"{self.preset or self.method} splices freely\nLeave --splice out.")
        if self.mixed_lm and self.method != "select":
            raise InputError("--mixed-lm scores whole hypotheses\nAdd --method select.")
        parses = self.grammar is not None or self.mixed_lm or self.method == "paraphrase"
        if self.parser and not parses:
            raise InputError(
                "nothing here uses --parser\nAdd --grammar, --mixed-lm, or --method paraphrase."
            )
        for name in ("rover", "alpha", "null_confidence"):
            if (value := getattr(self, name)) is not None and self.method != "vote":
                raise InputError(f"{_flag(name)} is for voting\nAdd --method vote.")
            if name != "rover" and value is not None and not 0 <= value <= 1:
                raise InputError(f"{_flag(name)} is {value}\nGive a number from 0 to 1.")

    def updated(self, given: Mapping[str, Any]) -> "Options":
        """Return these options, with those that a user gave. None and unset flags do not count."""
        known = [option.name for option in fields(self)]
        if unknown := sorted(set(given) - set(known)):
            raise TypeError(f"unknown option {unknown[0]!r}; the options are {', '.join(known)}")
        changes: dict[str, Any] = {
            name: str(Path(value).absolute()) if name in FILE_OPTIONS else value
            for name, value in given.items()
            if value is not None and (value is not False or name == "grammar") and value != {}
        }
        return replace(self, **changes)

    @property
    def splicing(self) -> str:
        return self.splice or ("free" if self.preset or self.method == "vote" else "safe")

    @property
    def splices_freely(self) -> bool:
        return (
            self.splice == "free" and self.method in ("network", "paraphrase") and not self.preset
        )

    @property
    def files(self) -> list[str]:
        """The files and folders that these options name."""
        files = [path for name in FILE_OPTIONS if (path := getattr(self, name))]
        if self.parser:
            from fstcomb.syntax.parsers import parser_files

            files += parser_files(self.parser)
        return files

    def load(self) -> None:
        """Read the files now: a wrong one fails before any work, and workers share the rest."""
        _ = self.alignment, self.language_model, self.parsing, self.mixed_model

    @cached_property
    def alignment(self) -> Aligner:
        kind = self.aligner or ("monotone" if self.method == "vote" else "terp")
        return Aligner(kind, Costs.of(self.costs), self.lang, self.wordnet)

    @cached_property
    def filters(self) -> bool:
        """Whether grammar is checked. Paraphrases are, if the parser is sure to be English."""
        if self.grammar is not None:
            return self.grammar
        return self.method == "paraphrase" and (self.parser or "").startswith("spacy:en_")

    @cached_property
    def parsing(self) -> "Parser | None":
        if not (self.parser or self.filters or self.mixed_lm):
            return None
        from fstcomb.syntax.parsers import Parser, english_parser

        parser = Parser(self.parser) if self.parser else english_parser()
        if self.filters:
            from fstcomb.syntax.checker import english_checker

            english_checker()
        return parser

    @cached_property
    def language_model(self) -> "LanguageModel | None":
        return None if self.lm is None else _language_model(self.lm, "lm")

    @cached_property
    def mixed_model(self) -> "MixedModel | None":
        if self.mixed_lm is None:
            return None
        from fstcomb.lm.mixed import MixedModel

        assert self.parsing
        model = MixedModel(_language_model(self.mixed_lm, "mixed_lm"), self.parsing)
        model.check(self.mixed_lm)
        return model


def _language_model(path: str, option: str) -> "LanguageModel":
    if not Path(path).exists():
        raise InputError(f"the language model {path} does not exist\nName it with {_flag(option)}.")
    return _loaded(path, Path(path).stat().st_mtime_ns)


@lru_cache(2)
def _loaded(path: str, _modified: int) -> "LanguageModel":
    from fstcomb.lm.model import LanguageModel

    return LanguageModel.load(path)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
