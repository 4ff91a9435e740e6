"""The builders. Each takes one segment, and returns a ``Lattice``."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fstcomb.build.language import lm as lm
    from fstcomb.build.language import unk as unk
    from fstcomb.build.translator import phrases as phrases
    from fstcomb.build.translator import reordering as reordering

# No module here may have a builder's name, since importing it would hide the function.
_HOMES = {
    "lm": "language",
    "phrases": "translator",
    "reordering": "translator",
    "unk": "language",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
