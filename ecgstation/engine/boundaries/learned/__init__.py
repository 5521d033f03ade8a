"""The `learned` boundaries: a small network reads the scale space of all leads. See docs/model.md."""

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.boundaries.believable import believable_lone_p, believable_p
from ecgstation.engine.boundaries.learned.decoding import decode, lone_p_waves
from ecgstation.engine.boundaries.learned.features import POINT_STEP, features_of
from ecgstation.engine.boundaries.learned.network import chances_of
from ecgstation.engine.boundaries.model import Delineation
from ecgstation.engine.marks import BOUNDARIES, P_WAVE, Mark

GLOBAL_P_SHORT_MS = 3.5
"""On the training patients, the P wave over all leads ends this much before the cardiologists' does."""


def wave_chances(signal: Floats, fs: float, beats: Floats, usable: Bools, *, light: bool) -> Floats:
    """(leads + 1, len(Output), points), at every `POINT_STEP`th sample. The last row is over all leads.

    A lead that is never usable is kept from the network, and has no chance of any wave.
    """
    leads = usable.any(axis=1)
    found = chances_of(features_of(signal[leads], fs, beats), light=light)[..., : -(-signal.shape[1] // POINT_STEP)]
    if leads.all():
        return found
    chances = np.zeros((len(signal) + 1, *found.shape[1:]), dtype=np.float32)
    chances[np.append(leads, True)] = found
    return chances


def delineate_learned(signal: Floats, fs: float, beats: Floats, usable: Bools, *, light: bool) -> Delineation:
    """Boundaries for `beats` in `signal` (leads, samples), in the leads and beats that are `usable`."""
    chances = wave_chances(signal, fs, beats, usable, light=light)
    found, certainty = decode(chances, fs / POINT_STEP, beats / POINT_STEP)
    found[:, ~believable_p(certainty[-1, :, Mark.P_PEAK]), P_WAVE.marks] = np.nan
    later = found[-1, :, Mark.P_OFF] + GLOBAL_P_SHORT_MS * fs / 1000 / POINT_STEP
    found[-1, :, Mark.P_OFF] = np.minimum(later, found[-1, :, Mark.QRS_ON])
    lone = lone_p_waves(chances[-1], fs / POINT_STEP).placed(lambda points: points * POINT_STEP)
    return Delineation(
        marks=np.where(usable[..., None], found[:-1] * POINT_STEP, np.nan),
        confidence=certainty[:-1],
        global_marks=found[-1] * POINT_STEP,
        global_confidence=certainty[-1],
        flanks=np.full((*usable.shape, len(BOUNDARIES)), np.nan, dtype=np.float32),
        lone_p=lone.where(believable_lone_p(lone, beats, ~np.isnan(found[-1, :, Mark.P_ON]))),
    )
