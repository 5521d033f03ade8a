"""The array types that the layers pass to each other, and the runs in an array of flags."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Letters = NDArray[np.str_]


def runs_of(chosen: Bools) -> Ints:
    """(runs, 2): the first index of each run of true values, and the one after its last."""
    padded = np.zeros(len(chosen) + 2, dtype=bool)
    padded[1:-1] = chosen
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
