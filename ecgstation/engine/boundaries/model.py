"""What a boundary method gives, and the order that its marks must keep."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.marks import BOUNDARIES, no_marks

TOLERANCE_MS = {"P": 20.0, "QRS": 16.0, "T": 32.0}
"""By wave. A boundary's confidence is the chance that a cardiologist would put it no further away than this."""
DOUBTFUL_BELOW = 0.6
MANY_LONE_P_PER_BEAT = 0.4
"""So many P waves with no QRS march on by themselves, as in 2:1 or complete block."""


@dataclass(frozen=True)
class LonePWaves:
    """P waves that no QRS answers, over all leads, in the order of time."""

    onset: Floats = field(default_factory=lambda: np.zeros(0))
    end: Floats = field(default_factory=lambda: np.zeros(0))
    confidence: Floats = field(default_factory=lambda: np.zeros(0))
    """The chance that the wave is there."""

    def where(self, kept: Bools) -> "LonePWaves":
        return LonePWaves(self.onset[kept], self.end[kept], self.confidence[kept])

    def placed(self, place: Callable[[Floats], Floats]) -> "LonePWaves":
        """On another time axis."""
        return LonePWaves(place(self.onset), place(self.end), self.confidence)

    @classmethod
    def joined(cls, parts: Iterable["LonePWaves"]) -> "LonePWaves":
        return cls(*np.hstack([[part.onset, part.end, part.confidence] for part in parts]))


@dataclass(frozen=True)
class Delineation:
    """Positions are samples of the signal that was given."""

    marks: Floats
    """(leads, beats, len(Mark))"""
    confidence: Floats
    """As `marks`, from 0 to 1. It means nothing where there is no mark."""
    global_marks: Floats
    """(beats, len(Mark)): the boundaries over all leads."""
    global_confidence: Floats
    flanks: Floats
    """(leads, beats, len(BOUNDARIES)): samples from each boundary to the steepest point of the arc that gave it."""
    lone_p: LonePWaves = field(default_factory=LonePWaves)

    @classmethod
    def empty(cls, leads: int, beats: int) -> "Delineation":
        flanks = np.full((leads, beats, len(BOUNDARIES)), np.nan, dtype=np.float32)
        return cls(no_marks(leads, beats), no_marks(leads, beats), no_marks(beats), no_marks(beats), flanks)


def in_order(marks: Floats) -> Floats:
    """The marks, with any that stands before an earlier one of its lead moved up to it."""
    flat = marks.reshape(len(marks), marks[:1].size)
    ordered: Floats = np.fmax.accumulate(flat, axis=1).reshape(marks.shape)
    ordered[np.isnan(marks)] = np.nan
    return ordered
