"""Ventricular flutter and fibrillation: a signal that swings like a sine wave, with no line between its waves.

A beat classifier takes it for noise, which is the worst mistake that it could make. The test is the VF filter of Kuo
and Dillman (1978; unverified, from memory): such a signal cancels against itself half a period later.
"""

import numpy as np

from ecgstation.arrays import Bools, Floats, runs_of
from ecgstation.engine.beats.resampling import WORKING_HZ
from ecgstation.engine.cutting import all_windows, cut

WINDOW, HOP = 320, 124  # samples: 2.6 s, each second
RATES_HZ = (3.0, 9.0)
MOST_LEFT, MOST_LEFT_IN_ANY = 0.5, 0.75
"""Of the signal, once it is added to itself: in the best lead, and in every lead. A QRS leaves nearly all."""
LEAST_MV = 0.07
LEAST_WINDOWS = 2
LONGEST_BRIDGE_S = 15.0


def beats_in_vf(signal: Floats, beats: Floats) -> Bools:
    """Those in such a stretch, or on either side of it. `signal` is at the working rate, and free of wander."""
    count = (signal.shape[1] - WINDOW) // HOP + 1
    if count < LEAST_WINDOWS:
        return np.zeros(len(beats), dtype=bool)
    starts = HOP * np.arange(count)
    windows = cut(signal, starts, WINDOW)
    size = np.abs(windows).mean(axis=2)
    halves = np.pi * size / (np.abs(np.diff(windows)).mean(axis=2) + 1e-9)
    lags, kept = np.rint(halves).clip(1, WINDOW // 8).astype(np.intp), WINDOW - WINDOW // 8
    first, later = windows[..., :kept], all_windows(signal, kept)[np.arange(len(signal))[:, None], starts + lags]
    left = np.abs(first + later).sum(axis=2) / (np.abs(first).sum(axis=2) + np.abs(later).sum(axis=2) + 1e-9)
    rate_hz = WORKING_HZ / (2 * halves + 1e-9)
    telling = (left < MOST_LEFT) & (size > LEAST_MV) & (rate_hz > RATES_HZ[0]) & (rate_hz < RATES_HZ[1])
    found = telling.any(axis=0) & (np.quantile(left, 0.75, axis=0, method="higher") < MOST_LEFT_IN_ANY)
    chosen = np.zeros(len(beats), dtype=bool)
    for first_window, stop in runs_of(found).tolist():
        if stop - first_window >= LEAST_WINDOWS:
            low, high = np.searchsorted(beats, [starts[first_window] + HOP / 2, starts[stop - 1] + WINDOW - HOP / 2])
            chosen[max(low - 1, 0) : high + 1] = True
    # Waves that keep up its pace between two such stretches are part of it, and no run of tachycardia.
    for first_beat, stop in runs_of(~chosen).tolist():
        if first_beat and stop < len(beats):
            intervals_s = np.diff(beats[first_beat - 1 : stop + 1]) / WORKING_HZ
            chosen[first_beat:stop] = np.median(intervals_s) < 1 / RATES_HZ[0] and intervals_s.sum() < LONGEST_BRIDGE_S
    return chosen
