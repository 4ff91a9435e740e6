import numpy as np
from numpy.typing import NDArray

def sweep(
    heights: NDArray[np.float64],
    slopes: NDArray[np.float64],
    statistics: NDArray[np.float64],
    offsets: NDArray[np.int32],
    low: float,
    high: float,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Cut ``[low, high]`` wherever a segment's best ``height + step * slope`` changes hands.

    Returns the n + 1 bounds, and the winners' summed statistics in each of the n intervals.
    """
