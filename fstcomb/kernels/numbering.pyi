import numpy as np
from numpy.typing import NDArray

from fstcomb.text.tokens import Tokens

def gather(chunks: list[str], known: dict[str, tuple[str, ...]], /) -> tuple[list[str], list[str]]:
    """Return the chunks' pieces and keys, which ``known`` has in turns, or else makes."""

def marks(keys: list[str], /) -> list[int]:
    """Return the places of the keys that do not both start and end with a letter."""

def number(
    rows: list[tuple[str, ...]], labels: dict[str, int], /
) -> tuple[list[list[int]], NDArray[np.int32], NDArray[np.int32]]:
    """Return the rows' labels: as lists, and end to end with offsets. New keys join ``labels``."""

def uses(hypotheses: list[Tokens], start: str, /) -> dict[str, list[tuple[str, str]]]:
    """Return each key's distinct uses, in order: a piece, and the key before it."""
