"""The peaks of P, Q, R, S and T between known boundaries, placed by the multi-start wavelet optimiser.

The paper named in `optimiser` walks along one lead from R to R, and takes the minima on either side as Q and S. Here
each wave is searched between its own boundaries, in all beats and leads at once. Which deflections there are, and
where each search starts, is read from the samples by the clinical convention, so that any polarity is named rightly.
"""

from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.marks import P_WAVE, QRS_COMPLEX, T_WAVE, Mark, Wave
from ecgstation.engine.optimiser import minimise
from ecgstation.engine.statistics import median

# The smallest deflection that is given a name, by the custom of computer electrocardiography.
MIN_DEFLECTION_MV = 0.02
MIN_DEFLECTION_MS = 6.0
# Its width is taken at this share of its height, so that a pacing spike on a raised line is still too narrow.
WIDTH_AT_SHARE = 0.25
MIN_DEFLECTION_NOISE_SD = 3.0
# Noise and level are read just before the QRS, by medians, as a pacing spike may stand there.
NOISE_STRETCH_MS = 24.0
LEVEL_STRETCH_MS = 10.0
MEDIAN_STEP_PER_NOISE_SD = 0.6745 * 2**0.5
# A last deflection may turn just before the end of the QRS, and show that it has only after it.
TURN_AFTER_QRS_MS = 10.0
# A P or T that stays this near the line between its ends has no peak.
MIN_SLOW_WAVE_MV = 0.001
# It has an apex of its own if it passes both its ends by this share of its excursion.
APEX_SHARE = 0.1

# The optimiser's settings, chosen on the tuning part of LUDB.
QRS_SPACING_MS = 1.0
SLOW_COLUMNS = 24
STEP_SPACINGS = 1.5
TOLERANCE_COLUMNS = 0.04
ITERATIONS_PER_START = 2

_PEAKS = [Mark.P_PEAK, Mark.Q, Mark.R, Mark.S, Mark.T_PEAK]


class _Waves(NamedTuple):
    """The waves that have both boundaries, from all leads and beats."""

    lead: Ints
    beat: Ints
    onset_mark: Ints
    onset: Floats
    end: Floats

    @classmethod
    def of(cls, marks: Floats, *waves: Wave) -> "_Waves":
        onset_marks = np.array([wave.onset for wave in waves])
        onsets, ends = marks[..., onset_marks], marks[..., np.array([wave.end for wave in waves])]
        present = ends > onsets
        lead, beat, which = np.nonzero(present)
        return cls(lead, beat, onset_marks[which], onsets[present], ends[present])


class _Search(NamedTuple):
    """Peaks to be found, each as a minimum of its own row of `pits`. Positions count the columns."""

    wave: Ints
    mark: Ints
    pits: Floats
    start: Ints
    low: Floats
    high: Floats
    spacing: float
    first_sample: Floats | Ints
    samples_per_column: Floats | float


def locate_peaks(signal: Floats, fs: float, marks: Floats) -> Floats:
    """A copy of `marks` with the peaks filled in between its boundaries, and NaN where there is none.

    From the level at QRS onset, R is the tallest positive deflection, Q the deepest negative one before any positive
    one, and S the deepest after R. A QS complex has only Q. Where an S is the largest deflection of all, as in rSr',
    R is the tallest before it. The peak of P or T is the apex of its largest excursion, of either sign, from the line
    that joins its ends.
    """
    located = marks.copy()
    located[..., _PEAKS] = np.nan
    if not marks.size:
        return located
    slow, qrs = _Waves.of(marks, P_WAVE, T_WAVE), _Waves.of(marks, QRS_COMPLEX)
    searches = _slow_search(signal, slow), _qrs_search(signal, fs, qrs)
    for waves, search, columns in zip((slow, qrs), searches, _descend(*searches), strict=True):
        wave = search.wave
        samples = search.first_sample + columns * search.samples_per_column
        located[waves.lead[wave], waves.beat[wave], search.mark] = np.clip(samples, waves.onset[wave], waves.end[wave])
    return located


def _slow_search(signal: Floats, waves: _Waves) -> _Search:
    """Each P or T is brought to the same number of columns, each the mean of its samples, so that none is wasted."""
    width = (waves.end - waves.onset) / SLOW_COLUMNS
    # The running sum at a sample reaches half a sample past it.
    edges = waves.onset[:, None] + width[:, None] * (np.arange(SLOW_COLUMNS + 2) - 0.5) - 0.5
    edges = np.clip(edges, 0, signal.shape[1] - 1.001)
    areas = _interpolate(signal.astype(float).cumsum(axis=1).ravel(), waves.lead[:, None] * signal.shape[1], edges)
    traces = (np.diff(areas) / np.maximum(np.diff(edges), 1e-9)).astype(np.float32)
    traces -= traces[:, :1]
    above_line = traces - traces[:, -1:] * np.linspace(0, 1, SLOW_COLUMNS + 1, dtype=np.float32)

    excursions = _smoothed(above_line)
    up, down = excursions.max(axis=1), -excursions.min(axis=1)
    wave = np.flatnonzero(np.maximum(up, down) >= MIN_SLOW_WAVE_MV)
    flip = np.where(up >= down, np.float32(-1), np.float32(1))[wave, None]
    # The eye takes the apex as it is drawn. Only a wave that is a mere bulge on a slope needs the slope taken away.
    drawn = flip * traces[wave]
    has_apex = _smoothed(drawn).min(axis=1) < np.minimum(drawn[:, -1], 0) - np.maximum(up, down)[wave] * APEX_SHARE
    pits = np.where(has_apex[:, None], drawn, flip * above_line[wave])
    start = _smoothed(pits).argmin(axis=1) + 1
    low, high = np.zeros(len(wave)), np.full(len(wave), float(SLOW_COLUMNS))
    return _Search(wave, waves.onset_mark[wave] + 1, pits, start, low, high, 1.0, waves.onset[wave], width[wave])


def _smoothed(traces: Floats) -> Floats:
    """Without the first and last columns."""
    smoothed: Floats = (traces[:, :-2] + traces[:, 1:-1] + traces[:, 2:]) / 3
    return smoothed


def _qrs_search(signal: Floats, fs: float, waves: _Waves) -> _Search:
    per_ms = fs / 1000
    before, after = max(round(NOISE_STRETCH_MS * per_ms), 4), max(round(TURN_AFTER_QRS_MS * per_ms), 1)
    first = np.rint(waves.onset).astype(np.intp)
    last = np.rint(waves.end).astype(np.intp) - first
    columns = np.arange(-before, last.max(initial=0) + after + 2)
    samples = np.clip(first[:, None] + np.minimum(columns, last[:, None] + after), 0, signal.shape[1] - 1)
    around = np.take(signal, samples + waves.lead[:, None] * signal.shape[1]).astype(np.float32)

    half = round(LEVEL_STRETCH_MS * per_ms) // 2
    level_mv = np.sort(around[:, before - 2 * half : before + 1], axis=1)[:, half, None]
    traces = around[:, before:] - level_mv
    noise_sd = _noise_sd(around[:, : before + 1], waves)
    least_mv = np.maximum(MIN_DEFLECTION_MV, MIN_DEFLECTION_NOISE_SD * noise_sd, dtype=np.float32)[:, None]
    inside = columns[before:] <= last[:, None]
    half_width = round((MIN_DEFLECTION_MS * per_ms - 1) / 2)
    up, down = (_tops(trace, least_mv, half_width) & inside for trace in (traces, -traces))
    found, start = _name_deflections(traces * up, -traces * down)

    # Neighbours share the way between them, which keeps them in order.
    q_to_r, r_to_s = (start[:2] + start[1:]) / 2
    low = np.array([np.zeros(len(last)), np.where(found[0], q_to_r, 0), r_to_s])
    high = np.array([np.where(found[1], q_to_r, last), np.where(found[2], r_to_s, last), last])
    which, wave = np.nonzero(found)
    mark = Mark.Q + which
    pits = np.where(mark == Mark.R, np.float32(-1), np.float32(1))[:, None] * traces[wave]
    return _Search(wave, mark, pits, start[found], low[found], high[found], QRS_SPACING_MS * per_ms, first[wave], 1.0)


def _noise_sd(stretches: Floats, waves: _Waves) -> Floats:
    """For each wave, that of its lead. One beat's stretch is too short to tell it."""
    steps = np.sort(np.abs(np.diff(stretches)), axis=1)
    by_beat = np.full((waves.lead.max(initial=0) + 1, waves.beat.max(initial=0) + 1), np.nan)
    by_beat[waves.lead, waves.beat] = steps[:, steps.shape[1] // 2]
    return median(by_beat, axis=1)[waves.lead] / MEDIAN_STEP_PER_NOISE_SD


def _tops(traces: Floats, least_mv: Floats, half_width: int) -> Bools:
    """Those that are high and wide enough, and after which the trace falls again: a raised ST is no R."""
    lowest_after = np.fmin.accumulate(traces[:, ::-1], axis=1)[:, ::-1]
    tops: Bools = (traces >= least_mv) & (traces - lowest_after >= least_mv / 2)
    tops[:, 0] = False
    tops[:, 1:-1] &= (traces[:, 1:-1] > traces[:, :-2]) & (traces[:, 1:-1] >= traces[:, 2:])
    foot = WIDTH_AT_SHARE * traces
    for shift in range(1, half_width + 1):
        tops[:, shift:] &= traces[:, :-shift] > foot[:, shift:]
        tops[:, :-shift] &= traces[:, shift:] > foot[:, :-shift]
    return tops


def _name_deflections(heights: Floats, depths: Floats) -> tuple[Bools, Ints]:
    """Whether there is a Q, R and S, and their columns: (3, complexes). The arguments are 0 but at the deflections."""
    rows, columns = np.arange(len(heights)), np.arange(heights.shape[1])
    r, deepest, first_up = heights.argmax(axis=1), depths.argmax(axis=1), (heights > 0).argmax(axis=1)
    has_r = heights[rows, r] > 0
    mainly_s = has_r & (deepest > first_up) & (depths[rows, deepest] > heights[rows, r])
    r = np.where(mainly_s, (heights * (columns < deepest[:, None])).argmax(axis=1), r)
    early = depths * (columns < np.where(has_r, first_up, len(columns))[:, None])
    late = depths * (columns > r[:, None])
    q, s = early.argmax(axis=1), late.argmax(axis=1)
    return np.array([early[rows, q] > 0, has_r, has_r & (late[rows, s] > 0)]), np.array([q, r, s])


def _descend(*searches: _Search) -> list[Floats]:
    """The columns of the minima. All go through the optimiser together, as much of its cost is for each call."""
    counts = [len(search.pits) for search in searches]
    # The extra value lets the last column of all be interpolated.
    values = np.concatenate([*(search.pits.ravel() for search in searches), [0.0]], dtype=np.float32)
    lengths = np.repeat([search.pits.shape[1] for search in searches], counts)
    row_starts = np.cumsum(lengths) - lengths
    start, low, high = np.hstack([[s.start, s.low, s.high] for s in searches]).astype(np.float32)[..., None]
    spacing = np.repeat([search.spacing for search in searches], counts)
    found = minimise(
        lambda columns: _interpolate(values, row_starts, columns[..., 0]),
        start,
        spacing=spacing,
        step=STEP_SPACINGS * spacing,
        tolerance=TOLERANCE_COLUMNS,
        bounds=(low, high),
        iterations_per_start=ITERATIONS_PER_START,
    )
    return np.split(found.position[:, 0].astype(float), np.cumsum(counts[:-1]))


def _interpolate(values: Floats, row_starts: Ints, columns: Floats) -> Floats:
    """Linearly, at `row_starts + columns`. The two are kept apart, as their sum would lose precision."""
    whole = np.floor(columns)
    index = whole.astype(np.intp) + row_starts
    left = values.take(index)
    between: Floats = left + (values[1:].take(index) - left) * (columns - whole)
    return between
