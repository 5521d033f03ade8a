"""The electrical axis of a wave in the frontal plane, from its net area in the limb leads."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.cycles.amplitudes import level_before
from ecgstation.engine.cycles.model import AveragedCycle, CycleWindow
from ecgstation.engine.marks import Wave
from ecgstation.leads import DERIVED_LIMB_LEADS

# What each lead sees of a unit vector to the patient's left, and of one towards the feet (Einthoven's triangle).
_BIPOLAR = np.array([[1.0, 0.0], [0.5, np.sqrt(3) / 2]])
LEAD_VECTORS = {"I": _BIPOLAR[0], "II": _BIPOLAR[1]} | {
    lead: np.array(weights) @ _BIPOLAR for lead, weights in DERIVED_LIMB_LEADS.items()
}
LEAST_SIZE_MV = 0.03
# Of the area swept in any direction. Below it, the wave is about as much up as down in every limb lead.
LEAST_NET_SHARE = 0.12


def frontal_axis(average: AveragedCycle, window: CycleWindow, leads: Sequence[str], wave: Wave) -> float | str:
    """In degrees from -180 to 180, with 0 along lead I and 90 along aVF; or the reason why there is none."""
    marks_ms = average.global_marks_ms
    inside = (window.times_ms >= marks_ms[wave.onset]) & (window.times_ms <= marks_ms[wave.end])
    traces = (average.signal_mv - level_before(average, window, wave))[:, inside]
    limb = [index for index, lead in enumerate(leads) if lead in LEAD_VECTORS and np.isfinite(traces[index]).all()]
    if len(limb) < 2:
        return "needs two limb leads"
    loop = _to_heart_vector(tuple(leads[index] for index in limb)) @ traces[limb]
    size_mv, (left, down) = np.hypot(*loop), loop.sum(axis=1)
    if size_mv.max(initial=0) < LEAST_SIZE_MV:
        return f"{wave.name} is too small in the limb leads"
    if np.hypot(left, down) < LEAST_NET_SHARE * size_mv.sum():
        return f"indeterminate: {wave.name} is as much up as down"
    return float(np.degrees(np.arctan2(down, left)))


@cache
def _to_heart_vector(limb_leads: tuple[str, ...]) -> Floats:
    """(2, leads): the least-squares fit."""
    return np.linalg.pinv(np.array([LEAD_VECTORS[lead] for lead in limb_leads]))
