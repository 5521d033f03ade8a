"""Checks P waves against the rhythm around them.

Either method now and then takes a fibrillation wave or an artefact for a P wave. Real P waves come in company: most
beats around have one too, or the lone ones march on by themselves.
"""

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.boundaries.model import MANY_LONE_P_PER_BEAT, LonePWaves
from ecgstation.engine.statistics import mean_around

NEIGHBOURS = 7
SURE_CHANCE = 0.97
# Bigeminy leaves a P wave to half of the beats.
LEAST_MEAN_CHANCE = 0.36
LEAST_PAUSE_RATIO = 1.15


def believable_p(chance: Floats) -> Bools:
    """For each beat, from the chance of its P wave over all leads, which is NaN where none was found."""
    chance = np.nan_to_num(chance)
    return (chance >= SURE_CHANCE) | (mean_around(chance, NEIGHBOURS) >= LEAST_MEAN_CHANCE)


def believable_lone_p(lone: LonePWaves, beats: Floats, has_p: Bools) -> Bools:
    """One that explains a pause in a rhythm with P waves, or one of many, as in 2:1 or complete block."""
    if not len(lone.onset):
        return np.zeros(0, dtype=bool)
    following = np.searchsorted(beats, lone.onset)
    beat = np.minimum(following, len(beats) - 1)
    many = mean_around(np.bincount(beat, minlength=len(beats)) + 0.0, NEIGHBOURS)[beat] >= MANY_LONE_P_PER_BEAT
    if len(beats) < 2:
        return many
    intervals = np.diff(beats)
    intervals = np.concatenate([intervals[:1], intervals])
    # Before the first beat and after the last, the pause is as long as it has been seen to last.
    pause = np.where(following == 0, beats[0] - lone.onset, np.where(following > beat, np.inf, intervals[beat]))
    in_pause = pause >= np.where(following == 0, 1, LEAST_PAUSE_RATIO) * mean_around(intervals, NEIGHBOURS)[beat]
    believable: Bools = many | (in_pause & (mean_around(has_p, NEIGHBOURS)[beat] >= LEAST_MEAN_CHANCE))
    return believable
