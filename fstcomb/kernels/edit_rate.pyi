import numpy as np
from numpy.typing import NDArray

def fewest_edits(
    tokens: NDArray[np.int32], offsets: NDArray[np.int32], hypotheses: int, shifts: bool
) -> NDArray[np.int32]:
    """Count the edits from each of the first lines to the nearest of the rest: TER's or WER's."""
