"""Plays a script with a real patient's own waves, cut apart and laid end to end again."""

from dataclasses import dataclass

import numpy as np

from ecgstation import Recording, analyze
from ecgstation.arrays import Floats
from ecgstation.engine.beats.resampling import WORKING_HZ
from ecgstation.engine.conditioning.baseline import estimate_baseline
from ecgstation.engine.cutting import cut_between_samples
from ecgstation.engine.marks import Mark
from ecgstation.engine.rhythm.model import Rhythm
from tools.datasets.classed_beats import Classed, N, V
from tools.datasets.scripted_rhythms import PWave, Script

MARGIN = 3
V_BEFORE, V_AFTER = 13, 56
PAD = 200


@dataclass(frozen=True)
class Donor:
    """Each wave is (leads, cycles, samples), and begins and ends at zero. It starts so many samples before the beat."""

    p_waves: Floats
    p_before: int
    complexes: Floats
    qrs_before: int
    rr_s: float


def donor_of(signal: Floats) -> Donor | None:
    """From some seconds of sinus rhythm."""
    analysis = analyze(Recording.from_array(signal, WORKING_HZ, [f"lead {n}" for n in range(len(signal))]), "learned")
    average, anchors = analysis.main_epoch.average, analysis.anchors[analysis.rejections == 0][1:-1]
    if average is None or len(anchors) < 4:
        return None
    places = average.global_marks_ms[[Mark.P_ON, Mark.P_OFF, Mark.QRS_ON, Mark.T_OFF]] * WORKING_HZ / 1000
    if np.isnan(places).any():
        return None
    p_on, p_off, qrs_on, t_off = np.rint(places).astype(int).tolist()
    border = max((p_off + qrs_on) // 2, qrs_on - MARGIN)
    level = signal - estimate_baseline(signal, WORKING_HZ)
    p_waves, complexes = _waves(level, anchors, p_on - 1, border), _waves(level, anchors, border, t_off + MARGIN)
    return Donor(p_waves, 1 - p_on, complexes, -border, analysis.main_epoch.rr_ms / 1000)


def ventricular_beats(record: Classed) -> Floats:
    """(leads, beats, samples): those with room after them."""
    roomy = np.diff(record.beats, append=record.signal.shape[1]) > V_AFTER + V_BEFORE
    level = record.signal - estimate_baseline(record.signal, WORKING_HZ)
    return _waves(level, record.beats[(record.classes == V) & roomy], -V_BEFORE, V_AFTER)


def _waves(signal: Floats, beats: Floats, first: int, last: int) -> Floats:
    waves = cut_between_samples(signal, beats + first, last - first + 1)
    ramp = np.linspace(0, 1, waves.shape[2], dtype=np.float32)
    levelled: Floats = waves - waves[..., :1] * (1 - ramp) - waves[..., -1:] * ramp
    return levelled


def play(script: Script, length_s: float, donor: Donor, ventricular: Floats, rng: np.random.Generator) -> Classed:
    """`ventricular` beats are another patient's, in as many leads as the donor has."""
    length, n_leads = round(length_s * WORKING_HZ), len(donor.complexes)
    signal = np.zeros((n_leads, length + 2 * PAD), dtype=np.float32)
    beats = [beat for beat in script.beats if 0.1 < beat.time_s < length_s - 0.1]
    times = np.array([beat.time_s for beat in beats]) * WORKING_HZ
    kinds, rhythms = np.array([(beat.kind, beat.rhythm) for beat in beats], dtype=int).reshape(-1, 2).T

    sinus_p = donor.p_waves * rng.choice([1, rng.uniform(0.25, 1)])
    ectopic_p, ectopic_shift = _ectopic_p(sinus_p, rng), rng.uniform(-3, min(5, donor.p_before / 4))
    conducted = [(beat.time_s - beat.delay_s, beat.p_wave) for beat in beats]
    for wanted, waves, shift in ((PWave.SINUS, sinus_p, 0), (PWave.ECTOPIC, ectopic_p, ectopic_shift)):
        at_s = np.array([time_s for time_s, p_wave in conducted + script.blocked if p_wave is wanted])
        _lay(signal, waves, at_s[(at_s > 0) & (at_s < length_s)] * WORKING_HZ - donor.p_before + shift, rng)

    # The T wave comes sooner at a faster rate.
    rr_s = np.diff(times, prepend=-WORKING_HZ * donor.rr_s) / WORKING_HZ
    steps = np.clip((donor.rr_s / (0.4 * rr_s + 0.6 * length_s / max(len(times), 1))) ** 0.4, 0.85, 1.6)
    narrow = kinds != V
    _lay(signal, donor.complexes, times[narrow] - donor.qrs_before, rng, steps[narrow], 2 * donor.qrs_before)
    size = np.ptp(donor.complexes[:, 0], axis=1).mean() / (np.ptp(ventricular[:, 0], axis=1).mean() + 1e-3)
    _lay(signal, ventricular * size * rng.uniform(0.7, 1.9), times[~narrow] - V_BEFORE, rng)

    signal = signal[:, PAD:-PAD]
    depth, period = rng.uniform(0, 0.12, (n_leads, 1)), rng.uniform(3, 6) * WORKING_HZ
    signal *= 1 + depth * np.sin(2 * np.pi * np.arange(length) / period)
    for rhythm in set(rhythms.tolist()) - {Rhythm.ORDINARY}:
        during = np.interp(np.arange(length), times, rhythms == rhythm)
        size_mv = np.ptp(donor.p_waves.mean(axis=1), axis=1, keepdims=True) + 0.02
        signal += during * size_mv * _atrial_waves(rhythm, script.flutter_s, signal.shape, rng)
    return Classed(signal, times, np.where(rhythms > 0, np.where(narrow, N, V), kinds), rhythms)


def _lay(
    signal: Floats, waves: Floats, starts: Floats, rng: np.random.Generator, steps: Floats | None = None, kept: int = 0
) -> None:
    """Adds one of `waves` at each start. After its first `kept` samples, each is run through at its own step."""
    if not len(starts):
        return
    length = waves.shape[2]
    whole = np.floor(starts).astype(np.intp)
    since = np.arange(round(1.2 * length) + 1) - (starts - whole)[:, None]
    if steps is not None:
        since = np.minimum(since, kept) + np.maximum(since - kept, 0) * steps[:, None]
    places = np.clip(since, 0, length - 1) + length * rng.integers(waves.shape[1], size=(len(starts), 1))
    laid = cut_between_samples(waves.reshape(len(waves), -1), places.ravel(), 1)[..., 0]
    targets = (whole[:, None] + PAD + np.arange(since.shape[1])).ravel()
    for lead, values in zip(signal, laid, strict=True):
        lead += np.bincount(targets, values, len(lead))[: len(lead)]


def _ectopic_p(sinus: Floats, rng: np.random.Generator) -> Floats:
    """From as good as the same to inverted, biphasic or absent."""
    change, shape = rng.choice([0.15, 0.5, 1, 1]), (len(sinus), 1, 1)
    other = sinus * rng.uniform(-1.2, 0.9, shape) + np.gradient(sinus, axis=2) * rng.normal(0, 1.5, shape)
    ectopic: Floats = ((1 - change) * sinus + change * other) * (rng.random() > 0.06)
    return ectopic


def _atrial_waves(rhythm: int, flutter_s: float, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """For a P wave of height 1."""
    n_leads, length = shape

    def wandering() -> Floats:
        return np.interp(np.arange(length) / 25, np.arange(length // 25 + 2), rng.normal(size=length // 25 + 2))

    if rhythm == Rhythm.AFL:
        hz, size = np.full(length, 1 / flutter_s), np.full(length, rng.uniform(0.4, 1.2))
    else:
        hz, size = rng.uniform(5, 8.5) + 1.2 * wandering(), rng.uniform(0, 0.4) * np.abs(1 + 0.5 * wandering())
    phase = 2 * np.pi * np.cumsum(hz) / WORKING_HZ + rng.uniform(0, 7, (n_leads, 1))
    waves = sum(np.sin(k * phase + rng.normal(0, 0.7, (n_leads, 1))) / k**1.5 for k in (1, 2, 3))
    scaled: Floats = waves * size * rng.uniform(0.4, 1, (n_leads, 1))
    return scaled
