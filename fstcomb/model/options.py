"""The choices that a model is tuned with, and remembers."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fstcomb.align.aligner import Aligner, Costs
from fstcomb.errors import InputError
from fstcomb.model.declarations import METHODS, PARSER, PRESETS, SHARED, declaration_of, declared

if TYPE_CHECKING:
    from fstcomb.lm.mixed import MixedModel
    from fstcomb.lm.model import LanguageModel
    from fstcomb.syntax.parsers import Parser


class Options:
    """Has an attribute for each declared option: as it was given, the method's default, or None."""

    def __init__(self, **given: Any) -> None:
        self.given = _checked(given)
        self.name: str = self.given.get("preset") or self.given.get("method", METHODS[0])
        self.declaration = own = declaration_of(self.name)
        vars(self).update(dict.fromkeys(declared()), method=METHODS[0], lowercase=False, costs={})
        vars(self).update({**own.defaults, **self.given})
        vars(self).update({key: rule(self) for key, rule in vars(self).items() if callable(rule)})
        if self.preset and self.method != METHODS[0]:
            raise InputError(f"the preset {self.preset} is a method in itself\nLeave --method out.")
        for option in map(declared().__getitem__, self.given.keys() - {"method"}):
            is_usual = self.given[option.name] is False or self.given[
                option.name
            ] == own.defaults.get(option.name)
            if option not in SHARED + own.options and not is_usual:
                owners = [m for m in METHODS + PRESETS if option in declaration_of(m).options]
                raise InputError(
                    f"{self.name} has no use for {option.flag}\n"
                    f"Leave {option.flag} out, or add --method {' or '.join(owners)}."
                )
        if (
            self.parser
            and PARSER not in own.options
            and not {"grammar", "mixed_lm"} & set(self.given)
        ):
            raise InputError(
                "nothing here uses --parser\nAdd --grammar, --mixed-lm, or --method paraphrase."
            )

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __repr__(self) -> str:
        return f"Options({', '.join(f'{name}={value!r}' for name, value in self.given.items())})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "given" not in state:  # Release 0.1 pickled only the values, and always spliced freely.
            state = vars(
                Options(
                    splice="free", **{key: state.get(key) for key in state if key in declared()}
                )
            )
        vars(self).update(state)

    def updated(self, given: Mapping[str, Any]) -> "Options":
        """Return these options, with those that a user gave."""
        return Options(**self.given | _checked(given))

    @property
    def files(self) -> list[str]:
        """The files and folders that these options name."""
        files = [path for name, path in self.given.items() if declared()[name].kind == "path"]
        if self.parser:
            from fstcomb.syntax.parsers import parser_files

            files += parser_files(self.parser)
        return files

    @property
    def gathering(self) -> tuple[bool, bool, str | None]:
        """The arguments that ``gather`` takes after the segment."""
        return self.lowercase, bool(self.screen), self.lang

    def load(self) -> None:
        """Read the files now: a wrong one fails before any work, and workers share the rest."""
        _ = self.alignment, self.language_model, self.parsing, self.mixed_model

    @cached_property
    def alignment(self) -> Aligner:
        return Aligner(self.aligner or "terp", Costs.of(self.costs), self.lang, self.wordnet)

    @cached_property
    def parsing(self) -> "Parser | None":
        if not (self.parser or self.grammar or self.mixed_lm):
            return None
        from fstcomb.syntax.parsers import Parser, english_parser

        parser = Parser(self.parser) if self.parser else english_parser()
        if self.grammar:
            from fstcomb.syntax.checker import english_checker

            english_checker()
        return parser

    @cached_property
    def language_model(self) -> "LanguageModel | None":
        return None if self.lm is None else _language_model(self.lm, "--lm")

    @cached_property
    def mixed_model(self) -> "MixedModel | None":
        if self.mixed_lm is None:
            return None
        from fstcomb.lm.mixed import MixedModel

        assert self.parsing
        model = MixedModel(_language_model(self.mixed_lm, "--mixed-lm"), self.parsing)
        model.check(self.mixed_lm)
        return model


def _checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """None and unset flags do not count as given."""
    kept = {}
    for name, value in given.items():
        if name not in declared():
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(declared())}")
        kind = declared()[name].kind
        if value is None or value == {} or (value is False and kind != "switch"):
            continue
        if isinstance(kind, tuple) and value not in kind:
            raise InputError(f"unknown {name} {value!r}\nUse one of: {', '.join(kind)}.")
        if kind == "share" and not 0 <= value <= 1:
            raise InputError(f"{declared()[name].flag} is {value}\nGive a number from 0 to 1.")
        if kind == "path" and not isinstance(value, str | PathLike):
            raise InputError(f"{name} is not a path\nName its file. A LanguageModel has save().")
        kept[name] = str(Path(value).absolute()) if kind == "path" else value
    return kept


def _language_model(path: str, flag: str) -> "LanguageModel":
    if not Path(path).exists():
        raise InputError(f"the language model {path} does not exist\nName it with {flag}.")
    return _loaded(path, Path(path).stat().st_mtime_ns)


@lru_cache(2)
def _loaded(path: str, _modified: int) -> "LanguageModel":
    from fstcomb.lm.model import LanguageModel

    return LanguageModel.load(path)
