"""Ways to compare cycles with each other: by signature, by the fit of the QRS, by noise and by their traces."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.conditioning.denoise import MAD_PER_SD
from ecgstation.engine.cutting import all_windows, cut
from ecgstation.engine.cycles.model import CycleWindow
from ecgstation.engine.scalespace.levels import build_levels
from ecgstation.engine.scalespace.signature import matching_cost, signatures_of
from ecgstation.engine.statistics import plain_median, without_line

AXES = 2
SIGNATURE_SIZE_MV = 2.0
NOISY_LEAD_TRUST = 0.2
TYPICAL_OF_CYCLES = 16
ALIGN_HALF_MS, ALIGN_REACH_MS = 60.0, 40.0
SLOW_MS = (4.0, 12.0)
QRS_SPAN_MS = (-60.0, 80.0)
NOISE_STEP = 4


def main_axes(cycles: Floats, noisy_share: Floats) -> Floats:
    """(axes, leads): the directions in which the typical cycle is largest, scaled to one size for every patient."""
    trust = (1 - (1 - NOISY_LEAD_TRUST) * noisy_share).astype(np.float32)
    typical = plain_median(cycles[:, :: max(1, cycles.shape[1] // TYPICAL_OF_CYCLES), ::2], axis=1) * trust[:, None]
    typical -= plain_median(typical, axis=1)[:, None]
    directions = np.linalg.eigh(typical @ typical.T)[1].T[::-1][:AXES]
    axes: Floats = directions * trust * (SIGNATURE_SIZE_MV / max(float(np.ptp(directions[0] @ typical)), 1e-3))
    return axes


class Shapes:
    """The signatures of some cycles, given as (axes, cycles, samples)."""

    def __init__(self, cycles: Floats, core: CycleWindow) -> None:
        axes, self._count, length = cycles.shape
        self._signatures = signatures_of(cycles.reshape(-1, length), core.fs, core.before)
        self._first_rows = self._count * np.arange(axes)[:, None]

    def distance(self, a: Ints, b: Ints, *, free_extras: bool = False) -> Floats:
        """For pairs of cycles: from 0 for equal signatures to 1 for those with nothing in common."""
        first, second = (self._signatures[(self._first_rows + cycles).ravel()] for cycles in (a, b))
        worst = first.scale_ms.sum(axis=1) + (0 if free_extras else second.scale_ms.sum(axis=1))
        cost = matching_cost(first, second, free_extras=free_extras)
        total_cost, total_worst = (values.reshape(-1, len(a)).sum(axis=0) for values in (cost, worst))
        distance: Floats = total_cost / np.maximum(total_worst, 1e-6)
        return distance

    def distance_from(self, cycle: int, wanted: Bools, *, free_extras: bool = False) -> Floats:
        """Of each cycle; 0 for those that are not `wanted`."""
        distance, others = np.zeros(self._count, dtype=np.float32), np.flatnonzero(wanted)
        if len(others):
            distance[others] = self.distance(np.full(len(others), cycle), others, free_extras=free_extras)
        return distance


class Fit(NamedTuple):
    anchors: Floats
    likeness: Floats
    size: Floats


def align(axes: Floats, fs: float, beats: Floats, informative: int) -> Fit:
    """Each beat's position where its QRS best fits the informative one, the correlation there, and its size."""
    half, reach = round(ALIGN_HALF_MS * fs / 1000), round(ALIGN_REACH_MS * fs / 1000)
    whole = np.rint(beats).astype(np.intp)
    around = cut(axes, whole - half - reach, 2 * (half + reach) + 1)
    shifted = all_windows(around, 2 * half + 1)
    template = shifted[:, informative, reach] - shifted[:, informative, reach].mean(axis=1, keepdims=True)
    product = np.einsum("abst,at->bs", shifted, template)
    in_window = _windows_of_ones(2 * half + 1, around.shape[2])
    energy = (np.square(around) @ in_window - np.square(around @ in_window) / (2 * half + 1)).sum(axis=0)
    size = np.sqrt(np.maximum(energy, 1e-12))
    likeness = product / (size * max(float(np.linalg.norm(template)), 1e-6))
    best = np.clip(np.argmax(likeness, axis=1), 1, 2 * reach - 1)
    rows = np.arange(len(beats))
    before, peak, after = (likeness[rows, best + offset] for offset in (-1, 0, 1))
    fraction = np.clip(0.5 * (after - before) / np.maximum(2 * peak - before - after, 1e-9), -1, 1)
    return Fit(whole + best - reach + fraction + (beats - whole)[informative], peak, size[rows, best])


@cache
def _windows_of_ones(length: int, samples: int) -> Floats:
    """(samples, starts): a product with it sums each window."""
    lags = np.arange(samples)[:, None] - np.arange(samples - length + 1)
    return ((lags >= 0) & (lags < length)).astype(np.float32)


def qrs_likeness(axes: Floats, fs: float, beats: Floats) -> Floats:
    """(beats, beats): the correlation of each QRS with each other, as they stand."""
    half = round(ALIGN_HALF_MS * fs / 1000)
    shapes = cut(axes, np.rint(beats).astype(np.intp) - half, 2 * half + 1).swapaxes(0, 1)
    shapes = (shapes - shapes.mean(axis=2, keepdims=True)).reshape(len(beats), -1)
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-6)
    likeness: Floats = shapes @ shapes.T
    return likeness


def noise_mv(cycles: Floats) -> Floats:
    """(leads, cycles): the standard deviation, read from second differences, to which the waves add little."""
    bends = np.abs(np.diff(cycles[:, :, ::NOISE_STEP], 2))
    noise: Floats = np.sort(bends, axis=2)[:, :, bends.shape[2] // 2] / (MAD_PER_SD * np.sqrt(6))
    return noise


def stray_mv(cycles: Floats, core: CycleWindow, typical: Bools) -> Floats:
    """(leads, cycles): how far each strays from the `typical` ones outside the QRS, apart from a straight line."""
    level = build_levels(cycles.reshape(-1, cycles.shape[2]), core.fs, SLOW_MS)[-1]
    times_ms = core.times_ms[:: level.step]
    outside = (times_ms < QRS_SPAN_MS[0]) | (times_ms > QRS_SPAN_MS[1])
    slow = level.curves.reshape(*cycles.shape[:2], -1)[:, :, outside]
    difference = slow - plain_median(slow[:, typical], axis=1)[:, None]
    stray: Floats = np.ptp(without_line(difference, times_ms[outside]), axis=2)
    return stray
