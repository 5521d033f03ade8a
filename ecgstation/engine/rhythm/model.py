"""What is said of each beat: its class, its family, and the rhythm that it stands in."""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints, Letters
from ecgstation.engine.statistics import mean

BEAT_CLASSES = {
    "N": "normal",
    "S": "supraventricular",
    "V": "ventricular",
    "F": "fusion",
    "Q": "paced or unclassifiable",
}
"""AAMI's."""
UNCLASSED = ""
"""Only in a review that was saved before beats were classed."""
UNGROUPED = 0
"""The family of the beats that have none: added by hand, in noise, or like no others."""

ECTOPIC_VOTE = 0.15
"""Bigeminy and runs are measured on the sinus beats between them, as long as there are a few."""


class Rhythm(IntEnum):
    """What goes on around a beat. The names but the first are codes of episodes."""

    ORDINARY = 0
    AF = 1
    AFL = 2
    NOISE = 3
    VF = 4
    """Ventricular flutter or fibrillation, whose waves are no beats to count."""


def is_fibrillating(rhythms: Ints) -> Bools:
    """Or in flutter."""
    found: Bools = (rhythms == Rhythm.AF.value) | (rhythms == Rhythm.AFL.value)
    return found


def lacks_p(classes: Letters, rhythms: Ints) -> Bools:
    """The beats that can have no P wave of their own."""
    lacking: Bools = (classes == "V") | is_fibrillating(rhythms)
    return lacking


def is_readable(rhythms: Ints) -> Bools:
    """Neither in noise nor in ventricular fibrillation."""
    readable: Bools = rhythms < Rhythm.NOISE.value
    return readable


def between_readable(rr_ms: Floats, rhythms: Ints) -> Floats:
    """The interval before each beat, with NaN unless both of its beats are readable."""
    readable = is_readable(rhythms)
    return np.where(readable & np.append(True, readable)[:-1], rr_ms, np.nan)


def mean_rr_ms(rr_ms: Floats, rhythms: Ints) -> float:
    """Of the readable intervals, or of all where none is: the findings then call the recording unreadable."""
    clean_ms = mean(between_readable(rr_ms, rhythms))
    return mean(rr_ms) if np.isnan(clean_ms) else clean_ms


@dataclass(frozen=True)
class BeatLabels:
    """Each has one entry for each beat."""

    classes: Letters
    rhythms: Ints
    """A `Rhythm`."""
    families: Ints
    """Beats of one shape and one automatic class share a number. The largest family is 1."""
    obscured: Bools
    """The long interval before the beat is too noisy to show that it holds no other."""

    @classmethod
    def unknown(cls, count: int) -> "BeatLabels":
        return cls(np.full(count, UNCLASSED, "U1"), *(np.zeros(count, kind) for kind in (np.int8, np.int16, bool)))

    @property
    def usual(self) -> Bools:
        """The beats that stand for the patient's own rhythm: those of the commonest class, as a rule."""
        letters, which = np.unique(self.classes, return_inverse=True)
        in_vf = self.rhythms == Rhythm.VF.value
        counted = in_vf if in_vf.all() else ~in_vf
        votes = np.bincount(which, counted) * np.where(np.isin(letters, ("S", "V", "F")), ECTOPIC_VOTE, 1)
        usual: Bools = counted & (which == votes.argmax()) if len(votes) else counted
        return usual

    def __getitem__(self, beats: slice | Ints) -> "BeatLabels":
        return BeatLabels(*(getattr(self, field.name)[beats] for field in fields(self)))
