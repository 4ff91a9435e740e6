"""A feature grammar, read from a file such as grammars/english.toml."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fstcomb.errors import InputError
from fstcomb.text.files import TextFile

Features = tuple[int, ...]
"""A feature structure: for each feature, the values still possible, one bit each."""

ANY = -1
MOTHER, HEAD, DEPENDENT = range(3)

_VERSION = 1
_ROLES = {"mother": MOTHER, "head": HEAD, "dep": DEPENDENT}
_NODE = re.compile(r"(\^?)([^\s\[\]^!]+)(!?)(?:\[([^\[\]]*)\])?\s*")
_SETTING = re.compile(r"([\w-]+)(!?=)(\S+)")


class Pattern(NamedTuple):
    labels: frozenset[str]
    """Empty for any label."""
    conditions: tuple[tuple[int, int, bool], ...]
    """A feature, some values, and whether it must be known to lie within them or must not."""

    def has_label(self, label: str) -> bool:
        return not self.labels or label in self.labels

    def holds(self, features: Features) -> bool:
        return all((features[f] & ~values == 0) == wanted for f, values, wanted in self.conditions)


class Slot(NamedTuple):
    role: int
    feature: int


class Production(NamedTuple):
    """Equations between a mother's bottom features and its daughters' top features."""

    text: str
    mother: Pattern
    head: Pattern
    dependent: Pattern | None
    before_head: bool
    substitutes: bool
    """Whether the dependent has to be a complement."""
    equations: tuple[tuple[Slot, Slot | int], ...]


class Grammar:
    def __init__(self, path: str | Path) -> None:
        self._place = str(path)
        try:
            tables = tomllib.loads(TextFile(path).text())
            if tables.get("version") != _VERSION:
                raise self._error(f"the file does not say: version = {_VERSION}")
            self._read(tables)
        except tomllib.TOMLDecodeError as error:
            raise self._error(str(error)) from None
        except KeyError as error:
            raise self._error(f"there is no table or entry {error}") from None
        except (AttributeError, TypeError):
            raise self._error("an entry is not text in quotes, or is in the wrong table") from None

    def _read(self, tables: Mapping[str, Any]) -> None:
        self._values = {name: text.split() for name, text in tables["features"].items()}
        self.features: list[str] = list(self._values)
        atoms = dict.fromkeys(atom for values in self._values.values() for atom in values)
        self._bits = {atom: 1 << number for number, atom in enumerate(atoms)}
        self._categories = {name: text.split() for name, text in tables["categories"].items()}
        self.words: dict[tuple[str, str], list[Features]] = {}
        """The readings of each listed word, by its tag and its lower case."""
        for category, entries in tables["words"].items():
            for settings, words in entries.items():
                features = self._structure(settings)
                for tag in self._labels(category):
                    for word in words.split():
                        self.words.setdefault((tag, word), []).append(features)
        self.forms: dict[str, list[Features]] = {
            tag: [self._structure(settings) for settings in readings.split(";")]
            for tag, readings in tables["forms"].items()
        }
        """The readings of other words, by the tag of each inflection that they could be."""
        self.stems = {
            stem: self._structure(settings)
            for settings, stems in tables["stems"].items()
            for stem in stems.split()
        }
        self.topics = [
            [self._rule(text, equations) for text, equations in rules.items()]
            for rules in tables["rules"].values()
        ]
        """Of each list, the first rule that fits applies."""

    def _labels(self, names: str) -> frozenset[str]:
        groups = (self._categories.get(name, [name]) for name in names.split("|") if name != "_")
        return frozenset(label for group in groups for label in group)

    def _structure(self, settings: str) -> Features:
        given = {feature: values for feature, values, _ in self._conditions(settings)}
        return tuple(given.get(feature, ANY) for feature in range(len(self.features)))

    def _conditions(self, settings: str) -> tuple[tuple[int, int, bool], ...]:
        conditions = []
        for setting in settings.split():
            if not (parts := _SETTING.fullmatch(setting)):
                raise self._error(f"{setting!r} in {settings!r} is not FEATURE=VALUE")
            feature = self._feature(parts[1], settings)
            conditions.append((feature, self._mask(feature, parts[3], settings), parts[2] == "="))
        return tuple(conditions)

    def _feature(self, name: str, entry: str) -> int:
        if name not in self.features:
            raise self._error(f"{name!r} in {entry!r} is not under [features]")
        return self.features.index(name)

    def _mask(self, feature: int, values: str, entry: str) -> int:
        name, atoms = self.features[feature], set(values.split("|"))
        if values != "any" and not atoms <= set(self._values[name]):
            raise self._error(f"{values!r} in {entry!r} is not a value of {name}")
        return ANY if values == "any" else sum(self._bits[atom] for atom in atoms)

    def _rule(self, text: str, equations: str) -> Production:
        mother, _, right = (side.strip() for side in text.partition("->"))
        nodes = _NODE.findall(right)
        heads = [node for node in nodes if node[0]]
        others = [node for node in nodes if not node[0]]
        if len(heads) != 1 or len(others) > 1 or _NODE.sub("", right) or len(mother.split()) != 1:
            raise self._error(f"{text!r} is not like 'S -> NP ^VP', with one head, marked ^")
        head, *rest = (Pattern(self._labels(n[1]), self._conditions(n[3])) for n in heads + others)
        parsed = [self._equation(item, bool(rest)) for item in equations.split(";") if item.strip()]
        return Production(
            text,
            Pattern(self._labels(mother), ()),
            head,
            rest[0] if rest else None,
            before_head=not nodes[0][0],
            substitutes=any(node[2] for node in others),
            equations=tuple(parsed),
        )

    def _equation(self, text: str, has_dependent: bool) -> tuple[Slot, Slot | int]:
        def slot(name: str, roles: list[str]) -> Slot:
            role, _, feature = name.partition(".")
            if role not in roles:
                raise self._error(f"{name!r} in {text.strip()!r} is not of {' or '.join(roles)}")
            return Slot(_ROLES[role], self._feature(feature, text.strip()))

        daughters = ["head", "dep"] if has_dependent else ["head"]
        left, _, right = (side.strip() for side in text.partition("="))
        target = slot(left, ["mother", *daughters])
        if "." in right:
            return target, slot(right, daughters)
        return target, self._mask(target.feature, right, text.strip())

    def _error(self, problem: str) -> InputError:
        return InputError(
            f"{self._place}: {problem}\nStart from fstcomb's grammars/english.toml, "
            "whose opening comment explains the notation."
        )
