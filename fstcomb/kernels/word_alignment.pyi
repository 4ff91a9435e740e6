import numpy as np
from numpy.typing import NDArray

def align(
    source: NDArray[np.int32],
    source_offsets: NDArray[np.int32],
    target: NDArray[np.int32],
    target_offsets: NDArray[np.int32],
    words: int,
    model1_rounds: int,
    model2_rounds: int,
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return the position of each target word's partner, then of each source word's, or -1."""
