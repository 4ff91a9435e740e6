import numpy as np
from numpy.typing import NDArray

from fstcomb.kernels.agreement import Items

class Walker:
    """Stands for a language model's walker, and adds the agreement automaton's costs to its own."""

    def __init__(
        self,
        walker: object,
        lm_words: NDArray[np.int32],
        lm_weight: float,
        items: Items,
        gains: NDArray[np.float64],
        novel_cost: float,
    ) -> None:
        """``lm_words`` has each label's word id, and ``gains`` what each item earns."""
