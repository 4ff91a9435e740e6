import numpy as np
from numpy.typing import NDArray

def splices(
    words: NDArray[np.int32],
    offsets: NDArray[np.int32],
    weights: NDArray[np.float64],
    placements: NDArray[np.int32],
    orders: NDArray[np.int32],
    beam: int,
) -> tuple[NDArray[np.int32], NDArray[np.float32]] | None:
    """Return the arcs and the final costs of some networks' witnessed splices, if any.

    A network has at most 64 rows, and each word of a bin keeps its ``beam`` best states.
    """
