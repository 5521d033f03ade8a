"""Global boundaries: a wave begins when it begins in any lead, and ends when it has ended in all."""

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.marks import BOUNDARIES, WAVES, no_marks

# From this many leads up, the very first and last are passed over, as one lead is so easily wrong.
LEADS_TO_SPARE_ONE = 6
_INWARD = np.tile([1, -1], len(WAVES))


def over_leads(marks: Floats, trusted: Bools | None = None) -> Floats:
    """(leads, ..., len(Mark)) to (..., len(Mark)), with the boundaries only. A `trusted` mark is never passed over."""
    depth = marks[..., BOUNDARIES] * _INWARD
    ordered = np.sort(depth, axis=0)
    is_many = np.count_nonzero(~np.isnan(depth), axis=0) >= LEADS_TO_SPARE_ONE
    outermost = np.where(is_many, ordered[min(1, len(marks) - 1)], ordered[0])
    if trusted is not None:
        outermost = np.fmin(outermost, np.fmin.reduce(np.where(trusted[..., BOUNDARIES], depth, np.nan)))
    joined = no_marks(*marks.shape[1:-1])
    joined[..., BOUNDARIES] = outermost * _INWARD
    return joined
