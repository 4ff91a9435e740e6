import numpy as np
from numpy.typing import NDArray

def align(
    words: NDArray[np.int32],
    counts: NDArray[np.int32],
    first_word: NDArray[np.int32],
    first_bin: NDArray[np.int32],
    sizes: NDArray[np.int32],
    times: NDArray[np.float32],
    orders: NDArray[np.int32],
    alike: NDArray[np.int32],
    costs: NDArray[np.int32],
    reordering: int,
    probe: bool,
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """Merge networks in each of several orders. See ``fstcomb.align.aligner`` for the arrays.

    Returns, for each order, where each bin went, and the last alignment's cost times the sizes of
    its two networks. With ``probe``, each network is aligned to the first alone.
    """
