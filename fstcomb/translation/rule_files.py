"""A rule store's files, checked before any kernel indexes by them."""

import json
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.formats.models.typed import MISREADINGS, typed
from fstcomb.kernels import inspection
from fstcomb.text.guard import note_input

NAMES, WORD_LINKS = "names.json", "word_links"
Arrays = dict[str, NDArray[Any]]
_LARGEST_SCORE = 1e30


class StoredNames(NamedTuple):
    features: list[str]
    labels: list[str]
    words: list[str]


def damaged(path: Path, problem: str) -> InputError:
    return InputError(
        f"{path} is damaged: {problem}\nUndo any edit to it, or train the translator again."
    )


@contextmanager
def stored_json(path: Path) -> Iterator[Any]:
    """Yield the JSON in one of a translator's files. If the block cannot use it, it is damaged."""
    note_input(path)
    try:
        content = json.loads(text := path.read_text("utf-8-sig"))
        if "\\ud" in text.lower():
            json.dumps(content, ensure_ascii=False).encode()  # Half a character cannot be output.
        yield content
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}\nMend the JSON.") from None
    except RecursionError:
        raise damaged(path, "it is nested too deeply") from None
    except KeyError as error:
        raise damaged(path, f"it lacks {error}") from None
    except (*MISREADINGS, OSError) as error:
        raise damaged(path, getattr(error, "strerror", None) or str(error)) from None


def open_rules(folder: Path) -> tuple[StoredNames, Arrays]:
    """Return a store's names, and its arrays by name, mapped into memory."""
    with stored_json(folder / NAMES) as content:
        names = typed(StoredNames, content)
        if not names.labels or any(len(set(each)) < len(each) for each in names[:2]):
            raise ValueError("a name is missing or repeated")
    words, labels, files = len(names.words), len(names.labels), _Files(folder)
    sides = files.ragged("sources", "source_offsets", -labels, words)
    targets = files.ragged("targets", "target_offsets", -(2**31), words)
    links = files.ragged("links", "link_offsets", 0, 2**31)
    files.require("link_offsets", not (files.arrays["link_offsets"] % 2).any())
    rules = files.open("rules", 3)
    for column, end in zip(rules.T, (labels, targets, links), strict=True):
        files.require("rules", _within(column, 0, end))
    files.require("first_rules", len(files.offsets("first_rules", "rules")) == sides + 1)
    scores = files.open("scores", len(names.features), np.float32)
    files.require("scores", len(scores) == len(rules), "rules")
    files.require("scores", _within(scores, -_LARGEST_SCORE, _LARGEST_SCORE))
    paired = ("sources", "source_offsets", "first_rules", "rules", "targets", "target_offsets")
    files.inspect(inspection.check_rules, *paired)
    if files.path("shapes").exists():
        shapes = files.ragged("shapes", "shape_offsets", 0, 3 * labels)
        of_rules = files.open("rule_shapes")
        files.require("rule_shapes", len(of_rules) == len(rules) and _within(of_rules, 0, shapes))
        shaped = ("rule_shapes", "shapes", "shape_offsets", "rules", "target_offsets")
        files.inspect(inspection.check_shapes, *shaped)
    if files.path(WORD_LINKS).exists():
        counts = files.open(WORD_LINKS, 3)
        files.require(WORD_LINKS, _within(counts[:, :2], -1, words))
        files.require(WORD_LINKS, _within(counts[:, 2], 1, 2**31))
    return names, files.arrays


def _within(values: NDArray[Any], start: float, end: float) -> bool:
    return not values.size or (start <= values.min().item() and values.max().item() < end)


class _Files:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.arrays: Arrays = {}

    def path(self, name: str) -> Path:
        return self._folder / f"{name}.npy"

    def require(self, name: str, holds: Any, partner: str = "") -> None:
        if not holds:
            rest = f"{partner}.npy" if partner else "the files beside it"
            raise damaged(self.path(name), f"it does not fit {rest}")

    def open(self, name: str, columns: int | None = None, kind: Any = np.int32) -> NDArray[Any]:
        note_input(self.path(name))
        try:
            with np.errstate(over="raise"):
                array = np.asarray(np.lib.format.open_memmap(self.path(name), "r"))
        except OSError as error:
            raise damaged(self.path(name), error.strerror or str(error)) from None
        # NumPy parses the header as Python, which can fail in many ways.
        except (*MISREADINGS, ArithmeticError, SyntaxError, tokenize.TokenError):
            raise damaged(self.path(name), "it is cut short, or is no NumPy array") from None
        has_shape = array.ndim == 1 if columns is None else array.shape[1:] == (columns,)
        self.require(name, array.dtype == kind and has_shape and array.flags.aligned)
        self.arrays[name] = array
        return array

    def offsets(self, name: str, into: str) -> NDArray[Any]:
        offsets = self.open(name)
        self.require(name, len(offsets) and offsets[0] == 0 and (offsets[:-1] <= offsets[1:]).all())
        self.require(name, offsets[-1] == len(self.arrays[into]), into)
        return offsets

    def ragged(self, name: str, offsets: str, start: int, end: int) -> int:
        """Open sequences that are laid end to end, and return how many there are."""
        self.require(name, _within(self.open(name), start, end))
        return len(self.offsets(offsets, name)) - 1

    def inspect(self, kernel: Any, *names: str) -> None:
        try:
            kernel(*(self.arrays[name] for name in names))
        except ValueError as culprit:
            self.require(str(culprit), False)
