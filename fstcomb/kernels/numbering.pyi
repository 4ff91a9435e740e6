import numpy as np
from numpy.typing import NDArray

from fstcomb.text.tokens import Tokens

def number(
    rows: list[tuple[str, ...]], labels: dict[str, int], /
) -> tuple[list[list[int]], NDArray[np.int32], NDArray[np.int32]]:
    """Return the rows' labels: as lists, and end to end with offsets. New keys join ``labels``."""

def uses(hypotheses: list[Tokens], start: str, /) -> dict[str, list[tuple[str, str]]]:
    """Return each key's distinct uses, in order: a piece, and the key before it."""
