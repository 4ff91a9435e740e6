from typing import Any

import numpy as np
from numpy.typing import NDArray

def compose(
    tables: list[Any], guesses: NDArray[np.float32], beam: float, most_pairs: int
) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32], bool] | None:
    """Return the first three fields of an ``ArcTable``, and whether the beam dropped anything.

    The tables' labels match by number, and the first one's states are in path order. ``guesses``
    has what the later tables will charge for each output label of the second. The result is None
    if looking ahead in the first two takes more than ``most_pairs`` pairs of states.
    """
