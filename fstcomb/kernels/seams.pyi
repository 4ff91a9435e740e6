import numpy as np
from numpy.typing import NDArray

def splices(
    words: NDArray[np.int32],
    offsets: NDArray[np.int32],
    weights: NDArray[np.float64],
    placements: NDArray[np.int32],
    orders: NDArray[np.int32],
    beam: int,
) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Return the arcs and the final states of the acceptor of some networks' witnessed splices.

    A network has at most 64 rows, and each word of a bin keeps its ``beam`` best states.
    """
