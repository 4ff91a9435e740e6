import numpy as np
from numpy.typing import NDArray

def check_rules(
    sources: NDArray[np.int32],
    source_offsets: NDArray[np.int32],
    first_rules: NDArray[np.int32],
    rules: NDArray[np.int32],
    targets: NDArray[np.int32],
    target_offsets: NDArray[np.int32],
    /,
) -> None:
    """Raise ``ValueError`` with an array's name, if sources are unsorted or gaps are unpaired."""

def check_shapes(
    rule_shapes: NDArray[np.int32],
    shapes: NDArray[np.int32],
    shape_offsets: NDArray[np.int32],
    rules: NDArray[np.int32],
    target_offsets: NDArray[np.int32],
    /,
) -> None:
    """Raise ``ValueError`` with an array's name, if a rule's shape is no tree over its target."""
