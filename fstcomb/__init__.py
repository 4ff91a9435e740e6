"""Combine several translations or transcripts into a better one.

The names in ``__all__`` are the public API. Every other module may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fstcomb import build
    from fstcomb.errors import InputError, InputWarning
    from fstcomb.lm.model import LanguageModel
    from fstcomb.model.model import Model
    from fstcomb.run.files import combine_files, read
    from fstcomb.run.library import combine, tune
    from fstcomb.run.summary import Summary
    from fstcomb.run.translator import Translator
    from fstcomb.syntax.checking import check
    from fstcomb.text.results import Alternative, Result, Word
    from fstcomb.tuning.scoring import Score, score
    from fstcomb.wfst.archive import read_archive, write_archive
    from fstcomb.wfst.cascade import compose_archives
    from fstcomb.wfst.lattice import Lattice, Path

__all__ = [
    "Alternative", "InputError", "InputWarning", "LanguageModel", "Lattice", "Model", "Path",
    "Result", "Score", "Summary", "Translator", "Word", "build", "check", "combine",
    "combine_files", "compose_archives", "read", "read_archive", "score", "tune", "write_archive",
]  # fmt: skip

# Searched in order, so the quickest to import come first.
_HOMES = (
    "errors", "text.results", "wfst.lattice", "wfst.archive", "wfst.cascade", "run.library",
    "run.files", "tuning.scoring", "lm.model", "run.translator", "syntax.checking",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    """Import on first use, so that ``fstcomb --help`` loads neither NumPy nor OpenFst."""
    if name == "build":
        return import_module("fstcomb.build")
    for home in _HOMES if name in __all__ else ():
        if found := getattr(import_module(f"fstcomb.{home}"), name, None):
            return found
    raise AttributeError(f"module 'fstcomb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
