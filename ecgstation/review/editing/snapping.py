"""The features of the scale space that a dragged marker snaps to."""

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.marks import BOUNDARIES, Mark
from ecgstation.engine.scalespace.picture import ScaleSpacePicture
from ecgstation.review.editing.edits import wave_of

SCALE_MS = {"P": 8.0, "QRS": 4.0, "T": 16.0}
LEAST_TURN_DEG = 6.0
"""Within one scale's width on either side. Less than this is no corner to the eye."""


def snap_points_s(picture: ScaleSpacePicture, mark: Mark) -> Floats:
    """At the scale of the mark's wave: for a boundary the maxima of curvature, and for a peak the level points."""
    scale_ms, times_s = SCALE_MS[wave_of(mark).name], picture.times_s
    angles = picture.angles_deg[np.abs(np.log(picture.scales_ms / scale_ms)).argmin()]
    if mark not in BOUNDARIES:
        at = np.flatnonzero(angles[:-1] * angles[1:] < 0)
        share = angles[at] / (angles[at] - angles[at + 1])
        level: Floats = times_s[at] + share * (times_s[at + 1] - times_s[at])
        return level
    reach_s = scale_ms / 1000
    turn = np.abs(np.interp(times_s + reach_s, times_s, angles) - np.interp(times_s - reach_s, times_s, angles))
    corner = (turn[1:-1] > turn[:-2]) & (turn[1:-1] >= turn[2:]) & (turn[1:-1] >= LEAST_TURN_DEG)
    corners: Floats = times_s[1:-1][corner]
    return corners


def snapped(time_s: float, points_s: Floats, reach_s: float) -> float:
    """The nearest point within reach, or else the time itself."""
    near = points_s[np.abs(points_s - time_s) <= reach_s]
    return float(near[np.abs(near - time_s).argmin()]) if len(near) else time_s
