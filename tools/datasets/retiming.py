"""New rhythms from real beats: other rates, wider complexes, long PR, dropped beats and complete block.

The labelled databases hold few of these and mark no blocked P wave. So the P waves of a sinus recording are lifted out,
what is left is stretched onto a new timetable, and the P waves are laid back in on theirs.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ecgstation.arrays import Floats, Ints, runs_of
from ecgstation.engine.boundaries.learned.outputs import Output
from ecgstation.engine.marks import BOUNDARIES
from tools.datasets.wave_labels import FS_HZ, Example

P_ON, P_OFF, QRS_ON, QRS_OFF, T_ON, T_OFF = range(len(BOUNDARIES))
LEAST_CYCLES = 3
P_MARGIN_SAMPLES, T_MARGIN_SAMPLES = 6, 20
SMOOTHING_SAMPLES = 2.0  # the noise stays behind, or its absence would give the lifted wave away
LEAST_REST_S = 0.03
NO_T_SHARE = 0.03
RHYTHM_SHARES = {"sinus": 0.46, "dropped": 0.22, "dissociated": 0.2, "no P": 0.12}


@dataclass(frozen=True)
class LiftedP:
    signal: Floats
    target: Floats
    """(leads or 1, samples), both from `P_MARGIN_SAMPLES` before the wave's onset."""


@dataclass(frozen=True)
class Parts:
    """A run of cycles without their P waves, cut from one QRS onset to another so that it can loop."""

    signal: Floats
    st_t: Floats
    """The part of `signal` that is ST and T."""
    targets: Floats
    knots: Floats
    """(cycles, 4): QRS onset, beat, QRS end and T end."""
    p_waves: list[LiftedP]
    pr_s: float


def take_apart(example: Example) -> Parts | None:
    """None unless the example has a run of fully marked sinus cycles."""
    extents = example.extents
    whole = ~np.isnan(extents[:-1, [QRS_ON, QRS_OFF, T_OFF]]).any(axis=1) & (extents[1:, P_ON] > extents[:-1, T_OFF])
    whole &= (extents[1:, P_OFF] < extents[1:, QRS_ON]) & (example.beats[:-1] > extents[:-1, QRS_ON])
    whole &= example.beats[:-1] < extents[:-1, QRS_OFF]
    first, last = max(runs_of(whole), key=lambda run: run[1] - run[0], default=(0, 0))
    if last - first < LEAST_CYCLES:
        return None
    signal, p_waves = example.signal.copy(), []
    smooth = ndimage.gaussian_filter1d(signal, SMOOTHING_SAMPLES)
    for onset, end, qrs_onset in extents[first + 1 : last + 1, [P_ON, P_OFF, QRS_ON]].astype(np.intp):
        span = slice(onset - P_MARGIN_SAMPLES, min(end + P_MARGIN_SAMPLES, qrs_onset))
        lifted = _levelled(smooth[:, span])
        signal[:, span] -= lifted
        p_waves.append(LiftedP(lifted, example.targets[:, Output.P, span]))
    start, stop = extents[[first, last], QRS_ON].astype(np.intp)
    knots = np.insert(extents[first:last][:, [QRS_ON, QRS_OFF, T_OFF]], 1, example.beats[first:last], axis=1) - start
    loop = _levelled(signal[:, start : stop + 1])
    st_t = np.zeros_like(loop)
    for qrs_end, t_end in knots[:, 2:].astype(np.intp):
        span = slice(qrs_end, t_end + T_MARGIN_SAMPLES)
        st_t[:, span] = _levelled(ndimage.gaussian_filter1d(loop[:, span], SMOOTHING_SAMPLES))
    pr_s = float(np.median(np.diff(extents[first + 1 : last + 1][:, [P_ON, QRS_ON]]))) / FS_HZ
    return Parts(loop, st_t, example.targets[..., start : stop + 1], knots, p_waves, pr_s)


def _levelled(rows: Floats) -> Floats:
    return rows - np.linspace(rows[:, 0], rows[:, -1], rows.shape[1], axis=1, dtype=np.float32)


def at(rows: Floats, positions: Floats) -> Floats:
    """`rows` between their samples, along the last axis."""
    left = np.clip(positions.astype(np.intp), 0, rows.shape[-1] - 2)
    share = np.clip(positions - left, 0, 1).astype(np.float32)
    low = rows.take(left, axis=-1).astype(np.float32, copy=False)
    between: Floats = low + (rows.take(left + 1, axis=-1) - low) * share
    return between


def retimed(parts: Parts, leads: Ints, length: int, rng: np.random.Generator) -> Example:
    qrs_s, conducted_s, lone_s = _timetable(parts.pr_s, length / FS_HZ, rng)
    positions, beats = _ventricular_clock(parts, qrs_s * FS_HZ, length, rng)
    target_leads = leads if len(parts.targets) > 1 else np.zeros(1, dtype=np.intp)
    t_gain = 0.0 if rng.random() < NO_T_SHARE else float(np.exp(rng.normal(0, 0.35)))
    signal = at(parts.signal[leads] + (t_gain - 1) * parts.st_t[leads], positions)
    targets = at(parts.targets[target_leads], positions)
    targets[:, Output.T] *= t_gain > 0
    targets[:, [Output.P, Output.LONE_P]] = 0
    # Some leads of a P wave may be upside down, as from another focus.
    gain = np.exp(rng.normal(0, 0.3)) * rng.choice([1, -1], (len(leads), 1), p=[0.9, 0.1])
    squeeze = np.exp(rng.normal(0, 0.08)) * (1.15 if np.diff(qrs_s).mean() < 0.5 else 1)
    for output, onsets_s in ((Output.P, conducted_s), (Output.LONE_P, lone_s)):
        for onset in onsets_s * FS_HZ - P_MARGIN_SAMPLES:
            wave = parts.p_waves[rng.integers(len(parts.p_waves))]
            samples = np.arange(max(0, np.ceil(onset)), min(length, onset + wave.signal.shape[1] / squeeze), dtype=int)
            signal[:, samples] += gain * at(wave.signal[leads], (samples - onset) * squeeze)
            targets[:, output, samples] = at(wave.target[target_leads], (samples - onset) * squeeze)
    hidden = (targets[:, Output.QRS] > 0) & (targets[:, Output.LONE_P] > 0)
    targets[:, Output.LONE_P][hidden] = np.nan
    beats = beats[(beats >= 0) & (beats < length)]
    return Example(signal, beats, targets, np.full((len(beats), len(BOUNDARIES)), np.nan))


def _timetable(own_pr_s: float, duration_s: float, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """The onsets of the QRS complexes, the conducted P waves and the lone ones, from before 0 to past the end."""

    def train(period_s: float, spread: float) -> Floats:
        steps = period_s * np.exp(rng.normal(0, spread, int((duration_s + 16) / period_s)))
        return np.cumsum(steps) - 7 - rng.random()

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    none = np.zeros(0)
    rhythm = rng.choice(list(RHYTHM_SHARES), p=list(RHYTHM_SHARES.values()))
    if rhythm == "no P":
        return train(between(0.27, 1.7), rng.choice([0.01, 0.1])), none, none
    if rhythm == "dissociated":
        rr_s = between(0.8, 2.2)
        ratio = rng.choice([n for n in (1, 2, 3) if 0.42 < rr_s / (n + 0.5) < 1.2]) + rng.uniform(0.15, 0.85)
        return train(rr_s, 0.008), none, train(rr_s / ratio, 0.02)
    pp_s = between(0.33, 1.6) if rhythm == "sinus" else between(0.5, 1.15)
    atrial = train(pp_s, rng.choice([0.01, 0.04]))
    pr_s = own_pr_s * rng.uniform(0.85, 1.1) * min(1, pp_s / 0.7) ** 0.3
    if rng.random() < 0.25:
        pr_s = max(pr_s, rng.uniform(0.2, 0.5) * min(1, pp_s / 1.05))
    if rhythm == "sinus":
        arrest_s = rng.uniform(1, 3) if rng.random() < 0.1 else 0
        atrial += arrest_s * (atrial > rng.uniform(0.2, 0.7) * duration_s)
        return atrial + pr_s, atrial, none
    group = rng.integers(2, 6)
    place = (np.arange(len(atrial)) + rng.integers(group)) % group
    lengthening_s = rng.choice([0, rng.uniform(0.03, 0.08) * pp_s]) * place**0.8
    blocked = place > 0 if rng.random() < 0.25 else place == group - 1
    return (atrial + pr_s + lengthening_s)[~blocked], atrial[~blocked], atrial[blocked]


def _ventricular_clock(parts: Parts, onsets: Floats, length: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """For each new sample its place in the loop, and the new positions of the beats."""
    period = parts.signal.shape[1] - 1
    rr = float(np.median(np.diff(onsets)))
    widening = np.exp(rng.normal(0, 0.08)) * (rng.uniform(1.2, 1.7) if rng.random() < 0.2 else 1)
    widening = min(widening, 0.21 * FS_HZ / np.ptp(parts.knots[:, :3], axis=1).mean())
    lengthening = (min(rr, 2 * FS_HZ) * len(parts.knots) / period) ** 0.4 * np.exp(rng.normal(0.02, 0.12))
    old, new = [], []
    for index, (onset, following) in enumerate(pairwise(onsets), start=int(rng.integers(len(parts.knots)))):
        knots = parts.knots[index % len(parts.knots)]
        steps = np.diff(knots, prepend=knots[0]) * (1, widening, widening, lengthening)
        room = following - onset - LEAST_REST_S * FS_HZ
        steps[3] = max(min(steps[3], room - steps[:3].sum()), 0.5 * steps[:3].sum())
        old.append(knots + period * (index // len(parts.knots)))
        new.append(onset + np.cumsum(steps) * min(1, room / steps.sum()))
    return np.interp(np.arange(length), np.ravel(new), np.ravel(old)) % period, np.array(new)[:, 1]
