"""Clips for training the beat classifier: real and spliced rhythms, in other leads, at other speeds and in noise.

The beats of each clip are found by our own detector, so the network meets its misses and false beats.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.beats.candidates import find_candidates
from ecgstation.engine.beats.resampling import WORKING_HZ, resampler_for
from ecgstation.engine.beats.selection import select_beats
from ecgstation.engine.cutting import cut
from ecgstation.engine.rhythm.classifier.features import Features, cut_beats, features_of
from tools.datasets.classed_beats import UNKNOWN, Classed, F, S, V
from tools.datasets.noise_stress import NOISE_FS_HZ, unused_noise
from tools.datasets.scripted_rhythms import ScriptWriter
from tools.datasets.spliced_rhythms import Donor, play

SHOWN_BEATS, CONTEXT_BEATS, SIGHT_BEATS = 64, 64, 12
ELECTRODE, MUSCLE, WANDER, HAND_HELD = range(4)  # the kinds in `RhythmClips.noises`
JOLTED_SHARE = 0.15
# The noise's steepest slope within a second, against the QRS's, in the best lead.
READABLE_BELOW, UNREADABLE_ABOVE = 0.4, 0.8
RARE_STRIPS = {"AF": 2.5, "AFL": 8, "AFLT": 6, "PAC": 5, "PVC": 2.5, "PACED": 3, "SARRH": 2, "SVARR": 3, "~": 4}
RARE_STRIPS |= {"LBBB": 2, "RBBB": 2, "WPW": 3, "STACH": 1.5, "AVB1": 2, "A": 3, "N": 2, "O": 2.5}


class Clip(NamedTuple):
    features: Features
    classes: Ints
    rhythms: Ints
    unreadable: Ints


@dataclass(frozen=True)
class Sources:
    records: Sequence[Classed]
    strips: Sequence[Classed]
    donors: Sequence[Donor]
    ventricular: Sequence[Floats]


class RhythmClips:
    def __init__(self, shared: Path, sources: Sources, rng: np.random.Generator) -> None:
        self.sources, self.rng = sources, rng
        resample = resampler_for(NOISE_FS_HZ)
        self.noises = [
            np.hstack(
                [resample(part - part.mean(axis=1, keepdims=True))[0] for part in unused_noise(shared, kind)]
            ).ravel()
            for kind in ("em", "ma", "bw")
        ]
        hand_held = [strip.signal[0] for strip in sources.strips if "~" in strip.codes]
        self.noises.append(np.concatenate([signal - np.median(signal) for signal in hand_held]))
        # Stretches around the rarer beats, so that each patient who has any counts, and none swamps the rest.
        self.places = [
            (record, beats)
            for record in sources.records
            for chosen in (record.classes == S, np.isin(record.classes, (V, F)), record.rhythms > 0, record.beats >= 0)
            if len(beats := np.flatnonzero(chosen))
        ]
        self.place_odds = np.cumsum([min(len(beats), 300) ** 0.5 for _, beats in self.places])
        self.strip_odds = np.cumsum(
            [max(RARE_STRIPS.get(code, 0.7) for code in (*s.codes, "")) for s in sources.strips]
        )

    def of_a_record(self) -> Clip | None:
        record, beats = self.places[self._drawn(self.place_odds)]
        count, context = (SHOWN_BEATS, CONTEXT_BEATS) if self.rng.random() < 0.75 else (self.rng.integers(9, 45), 0)
        first = max(0, self.rng.choice(beats) - self.rng.integers(count))
        times = record.beats.take(first + np.array([-context, 0, count, count + context]), mode="clip")
        start = max(0, int(times[0] - self.rng.uniform(15, 70)))
        part = replace(record, signal=record.signal[:, start : int(times[3] + 50)], beats=record.beats - start)
        return self._clip(self._in_other_leads(part), times[1] - start - 20, noisy=0.3)

    def of_a_strip(self) -> Clip | None:
        strip = self.sources.strips[self._drawn(self.strip_odds)]
        return self._clip(self._in_other_leads(strip), 0, noisy=0.3 if len(strip.signal) > 1 else 0.1)

    def spliced(self) -> Clip | None:
        rng, sources = self.rng, self.sources
        donor = sources.donors[int(rng.integers(len(sources.donors)))]
        ventricular = sources.ventricular[int(rng.integers(len(sources.ventricular)))]
        ours, theirs = len(donor.complexes), len(ventricular)
        count = min(ours, theirs, rng.choice([1, 2, 2, 2, 3]))
        leads = rng.permutation(ours)[:count]
        donor = replace(donor, p_waves=donor.p_waves[leads], complexes=donor.complexes[leads])
        ventricular = ventricular[leads if ours == theirs else rng.permutation(theirs)[:count]]
        ventricular = ventricular[:, rng.integers(ventricular.shape[1], size=rng.integers(1, 4))]
        length_s = rng.choice([10, 30, 50, 90], p=(0.15, 0.2, 0.3, 0.35))
        played = play(ScriptWriter(rng, length_s).write(), length_s, donor, ventricular, rng)
        if len(played.beats) < 3:
            return None
        # Cutting has left the line between the waves too clean.
        hiss = self._noise(MUSCLE, played.signal.shape) * rng.uniform(0.01, 0.12)
        return self._clip(
            replace(played, signal=played.signal + hiss), max(length_s - 70, 0) * WORKING_HZ, 0.25, detect=True
        )

    def _drawn(self, odds: Floats) -> int:
        return int(np.searchsorted(odds, self.rng.uniform(0, odds[-1])))

    def _in_other_leads(self, record: Classed) -> Classed:
        rng, signal = self.rng, record.signal
        count = rng.choice([1, 2, 3, 8], p=(0.25, 0.4, 0.1, 0.25)) if len(signal) > 2 else 1 + (rng.random() < 0.8)
        signal = signal[rng.permutation(len(signal))]
        mixed = signal[:count]
        if rng.random() < 0.35 and len(signal) > 1:
            mixed = mixed + rng.normal(0, 0.6, (len(mixed), 1)).astype(np.float32) * np.roll(signal, -1, axis=0)[:count]
        if rng.random() < 0.4:
            # A short filter gives all of a patient's beats other shapes, and keeps their differences.
            lag, (odd, even) = int(rng.integers(1, 4)), rng.normal(0, 1, (2, len(mixed), 1)).astype(np.float32)
            padded = np.pad(mixed, ((0, 0), (lag, lag)), mode="edge")
            earlier, later = padded[:, : -2 * lag], padded[:, 2 * lag :]
            mixed = mixed + 0.3 * odd * (later - earlier) + 0.12 * even * (later + earlier - 2 * mixed)
        return replace(record, signal=mixed * np.exp(rng.normal(0, 0.3, (len(mixed), 1))).astype(np.float32))

    def _noise(self, kind: int, shape: tuple[int, ...]) -> Floats:
        noise = self.noises[kind]
        starts = self.rng.integers(len(noise) - shape[1], size=shape[0])
        turned: Floats = cut(noise[None], starts, shape[1])[0] * self.rng.choice(np.array([-1, 1], np.float32))
        return turned

    def _disturbed(self, signal: Floats, beats: Floats) -> tuple[Floats, Floats]:
        """The signal with bursts of noise, and how strong that is at each sample; see `READABLE_BELOW`."""
        rng, (n_leads, length) = self.rng, signal.shape
        noise = sum(self._noise(kind, signal.shape) * rng.random() ** 2 for kind in (ELECTRODE, MUSCLE, WANDER))
        bursts = uniform_filter1d(
            np.repeat(rng.random(length // 500 + 1) < rng.uniform(0.2, 1.3), 500)[:length] + 0.0, 30
        )
        slopes = np.abs(signal[:, 3:] - signal[:, :-3])
        qrs = np.median(cut(slopes, beats.astype(np.intp) - 10, 20).max(axis=2), axis=1)[:, None] + 1e-3
        strength = maximum_filter1d(np.abs(noise - np.roll(noise, 3, axis=1)), round(WORKING_HZ))
        level = np.exp(rng.uniform(np.log(0.05), np.log(1.6)) + rng.normal(0, 0.5, (n_leads, 1)))
        gain = bursts * level * qrs / np.median(strength[:, ::20], axis=1, keepdims=True)
        if n_leads > 1 and rng.random() < 0.1:
            # A lead comes off.
            signal = signal * np.where(np.arange(n_leads)[:, None] == 0, 1 - bursts, 1)
        return (signal + gain * noise).astype(np.float32), (gain * strength / qrs).min(axis=0)

    def _jolted(self, signal: Floats, beats: Floats) -> Floats:
        """With a few brief artefacts as large as a QRS or larger, as when a finger or an electrode slips."""
        rng, signal = self.rng, signal.copy()
        size_mv = np.median(np.ptp(cut(signal, beats.astype(np.intp) - 10, 20), axis=2), axis=1)[:, None]
        for _ in range(1 + rng.poisson(len(beats) / 25)):
            length = min(int(rng.integers(25, 160)), signal.shape[1])
            leads = rng.permutation(len(signal))[: rng.integers(1, 3)]
            start = rng.integers(signal.shape[1] - length + 1)
            jolt = self._noise(rng.choice([ELECTRODE, MUSCLE, HAND_HELD, HAND_HELD]), (len(leads), length))
            jolt = (jolt - jolt.mean(axis=1, keepdims=True)) * np.hanning(length)
            gain = np.exp(rng.uniform(-0.3, 1.4)) * size_mv[leads] / (np.ptp(jolt, axis=1, keepdims=True) + 1e-3)
            signal[leads, start : start + length] += gain * jolt
        return signal

    def _clip(self, record: Classed, shown_from: float, noisy: float, *, detect: bool = False) -> Clip | None:
        rng, step = self.rng, np.exp(self.rng.normal(0, 0.08))
        signal = _at(record.signal, np.arange(0, record.signal.shape[1] - 1, step))
        inside = (record.beats >= 0) & (record.beats < record.signal.shape[1] - 2)
        if inside.sum() < 3:
            return None
        beats = np.clip(record.beats[inside] / step + rng.normal(0, 0.15, inside.sum()), 0, signal.shape[1] - 1)
        record = Classed(signal, beats, record.classes[inside], record.rhythms[inside], record.codes)
        strength: Floats = np.zeros(signal.shape[1])
        if rng.random() < noisy:
            (signal, strength), detect = self._disturbed(signal, beats), True
        elif rng.random() < JOLTED_SHARE:
            signal, detect = self._jolted(signal, beats), True
        if detect:
            candidates = find_candidates(signal, None)
            record = record.as_found(candidates.position[select_beats(candidates)])
        first = int(np.searchsorted(record.beats, shown_from / step))
        if first >= len(record.beats):
            return None
        shown = slice(first, first + SHOWN_BEATS)
        features = features_of(cut_beats(signal, record.beats), record.beats, shown)
        noise = strength[record.beats[shown].astype(np.intp)]
        unreadable = np.select([noise > UNREADABLE_ABOVE, noise < READABLE_BELOW], [1, 0], UNKNOWN)
        if "~" in record.codes:
            unreadable[:] = 1
        rhythms = np.where(unreadable == 1, UNKNOWN, record.rhythms[shown])
        features = features._replace(waves=features.waves.astype(np.float16))
        classes = record.classes[shown]
        # Far into a run, with no other beat in sight, nothing shows that it is one.
        classes = np.where(minimum_filter1d(classes == S, 2 * SIGHT_BEATS + 1), UNKNOWN, classes)
        return Clip(features, classes, rhythms, unreadable)


def _at(signal: Floats, positions: Floats) -> Floats:
    """By way of twice the rate, so that straight lines between the samples do not blunt the QRS."""
    doubled = np.repeat(signal, 2, axis=1)
    doubled[:, 3:-4:2] = (9 * (signal[:, 1:-2] + signal[:, 2:-1]) - signal[:, :-3] - signal[:, 3:]) / 16
    left = (2 * positions).astype(np.intp)
    share = (2 * positions - left).astype(np.float32)
    between: Floats = doubled.take(left, axis=1) * (1 - share) + doubled.take(left + 1, axis=1) * share
    return between
