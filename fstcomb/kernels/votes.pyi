import numpy as np
from numpy.typing import NDArray

def count(
    words: NDArray[np.int32],
    offsets: NDArray[np.int32],
    weights: NDArray[np.float64],
    placements: NDArray[np.int32],
    orders: NDArray[np.int32],
    threshold: float,
) -> tuple[NDArray[np.int32], NDArray[np.float64], NDArray[np.int32]]:
    """Return arcs (source, target, network, bin, word), their shares, and each network's end.

    An arc with under ``threshold`` times its bin's largest share is dropped, unless it is the
    backbone's. Word 0 is NULL.
    """
