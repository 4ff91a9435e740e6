from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Table: TypeAlias = tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]

def sentence_costs(
    walker: object, words: NDArray[np.int32], offsets: NDArray[np.int32]
) -> NDArray[np.float64]:
    """Return the cost of each sentence of word ids, from ``<s>`` to ``</s>``."""

def backoff_form(walker: object, words: NDArray[np.int32], weight: float) -> _Table:
    """Return the acceptor with back-off arcs. ``words`` has each label's word id."""

def exact_form(
    walker: object,
    arcs: NDArray[np.int32],
    costs: NDArray[np.float32],
    finals: NDArray[np.float32],
    words: NDArray[np.int32],
    weight: float,
    beam: float,
) -> _Table:
    """Return the deterministic acceptor of the steps that a lattice's output side takes."""
