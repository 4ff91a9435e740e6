import numpy as np
from numpy.typing import NDArray

def describe(
    words: NDArray[np.int32],
    offsets: NDArray[np.int32],
    placements: NDArray[np.int32],
    arcs: NDArray[np.int32],
    shares: NDArray[np.float64],
    voters: NDArray[np.float64],
    traits: NDArray[np.float32],
    letters: NDArray[np.int32],
    ids: NDArray[np.int64],
    phrases: NDArray[np.int64],
    counts: NDArray[np.int64],
    segments: NDArray[np.int64],
    leanings: NDArray[np.float64],
    hypotheses: float,
    corpus_words: float,
    corpus_size: int,
) -> NDArray[np.float32]:
    """Return the features of each arc of one unpruned network; zeros where it has no rival."""
