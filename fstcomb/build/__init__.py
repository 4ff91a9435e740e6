"""The builders. Each takes one segment, and returns a ``Lattice``."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fstcomb.build.combination import agreement as agreement
    from fstcomb.build.combination import constraints as constraints
    from fstcomb.build.combination import network as network
    from fstcomb.build.combination import paraphrases as paraphrases
    from fstcomb.build.combination import seams as seams
    from fstcomb.build.language import lm as lm
    from fstcomb.build.language import unk as unk
    from fstcomb.build.translator import phrases as phrases
    from fstcomb.build.translator import reordering as reordering
    from fstcomb.build.translator import spelling as spelling

# No module here may have a builder's name, since importing it would hide the function.
HOMES = (
    dict.fromkeys(("network", "agreement", "seams", "constraints", "paraphrases"), "combination")
    | dict.fromkeys(("unk", "lm"), "language")
    | dict.fromkeys(("reordering", "phrases", "spelling"), "translator")
)
__all__ = list(HOMES)


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
