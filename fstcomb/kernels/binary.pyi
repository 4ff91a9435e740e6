import numpy as np
from numpy.typing import NDArray

def encode(
    arcs: NDArray[np.int32], costs: NDArray[np.float32], finals: NDArray[np.float32]
) -> bytes:
    """Serialise the fields of an ``ArcTable`` as a vector FST, sorted by input label."""

def decode(fst: bytes) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]:
    """Return the fields of an ``ArcTable``, for an FST serialised without symbol tables."""

def list_paths(
    fst: bytes, output_side: bool
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]:
    """Return the labels, offsets and costs of every path of an acyclic FST, without epsilons."""
