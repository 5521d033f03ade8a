"""Episodes, by plain rules over the beats' classes, rhythms and intervals, so that they follow every correction."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints, Letters, runs_of
from ecgstation.engine.conditioning.quality import Fault, Quality
from ecgstation.engine.rhythm.model import Rhythm, between_readable, is_readable
from ecgstation.engine.statistics import sum_around

PAUSE_S = 2.0
BRADY_BPM, TACHY_BPM = 50.0, 100.0
RATE_BEATS = 9
"""The rate around a beat is that of this many intervals."""
SUSTAINED_S = 15.0
SUSTAINED_SHARE = 0.8
"""Of a recording too short for `SUSTAINED_S`."""
LEAST_RUN, LEAST_REPEATS, IN_A_RUN = 3, 3, 0.6
JOINED_WITHIN_S = 10.0
"""A rate that hovers at its limit makes one episode, not dozens."""

# The gravest first.
EPISODE_NAMES = {
    "VF": "Ventricular flutter or fibrillation",
    "VT": "Ventricular tachycardia",
    "PAUSE": "Pause",
    "AF": "Atrial fibrillation",
    "AFL": "Atrial flutter",
    "SVT": "Supraventricular tachycardia",
    "V_RUN": "Slow ventricular run",
    "V_COUPLET": "Ventricular couplet",
    "V_BIGEMINY": "Ventricular bigeminy",
    "V_TRIGEMINY": "Ventricular trigeminy",
    "S_RUN": "Slow supraventricular run",
    "S_COUPLET": "Supraventricular couplet",
    "S_BIGEMINY": "Supraventricular bigeminy",
    "BRADY": "Bradycardia",
    "TACHY": "Tachycardia",
    "NO_SIGNAL": "No signal: leads off, or asystole",
    "NOISE": "Noise",
}
UNREADABLE = ("NO_SIGNAL", "NOISE")


class Episode(NamedTuple):
    code: str
    """One of `EPISODE_NAMES`."""
    start: int
    end: int
    beats: range
    """Those in it. A pause has the beat that ends it, or else the last."""
    rate_bpm: float | None = None

    @property
    def name(self) -> str:
        return EPISODE_NAMES[self.code]


@dataclass(frozen=True)
class BeatSequence:
    """The beats of a recording as rhythm analysis sees them; see `Analysis` for the fields."""

    fs: float
    n_samples: int
    beats: Ints
    classes: Letters
    rhythms: Ints
    rr_ms: Floats
    quality: Quality

    @cached_property
    def readable(self) -> Bools:
        return is_readable(self.rhythms)

    @cached_property
    def clean_rr_ms(self) -> Floats:
        return between_readable(self.rr_ms, self.rhythms)

    @cached_property
    def normal_rr_ms(self) -> Floats:
        """As `clean_rr_ms`, and NaN unless both beats are normal ones in an ordinary rhythm."""
        normal = (self.classes == "N") & (self.rhythms == Rhythm.ORDINARY)
        return np.where(normal & np.roll(normal, 1), self.clean_rr_ms, np.nan)

    @cached_property
    def rate_bpm(self) -> Floats:
        """Over the `RATE_BEATS` intervals around each beat; NaN unless most of them are clean."""
        known = ~np.isnan(self.clean_rr_ms)
        count, total_ms = (sum_around(values, RATE_BEATS // 2) for values in (known, np.nan_to_num(self.clean_rr_ms)))
        enough = 2 * count > sum_around(np.ones(len(known)), RATE_BEATS // 2)
        return np.where(enough & self.readable, 60_000 * count / np.maximum(total_ms, 1), np.nan)


def find_episodes(sequence: BeatSequence) -> tuple[Episode, ...]:
    """In the order of their starts. Those of different kinds may overlap, as a run in fibrillation does."""
    finders = (_backgrounds, _without_beats, _pauses, _ectopy, _rates)
    return tuple(sorted((episode for finder in finders for episode in finder(sequence)), key=lambda e: e.start))


def _backgrounds(sequence: BeatSequence) -> Iterator[Episode]:
    """These reach half way to the next beat, or to the edge of the recording, and never over a gap."""
    beats, broken = sequence.beats, np.isnan(sequence.rr_ms)
    if not len(beats):
        return
    reach, half_way = round(PAUSE_S * sequence.fs), np.diff(beats) // 2
    before = np.append(beats[0] * (beats[0] < reach), np.where(broken[1:], 0, half_way))
    rest = sequence.n_samples - beats[-1]
    after = np.append(np.where(broken[1:], 1, np.diff(beats) - half_way), rest if rest < reach else 1)
    for rhythm in (Rhythm.AF, Rhythm.AFL):
        found = _unbroken(sequence.rhythms == rhythm, broken)
        yield from _episodes(sequence, rhythm.name, found, beats - before, beats + after)
    for rhythm in (Rhythm.NOISE, Rhythm.VF):
        for first, stop in runs_of(sequence.rhythms == rhythm).tolist():
            start, end = beats[first] - before[first], beats[stop - 1] + after[stop - 1]
            yield Episode(rhythm.name, int(start), int(end), range(first, stop))


def _without_beats(sequence: BeatSequence) -> Iterator[Episode]:
    """Stretches in which every lead is flat or missing, and long ones that are too noisy to call a pause."""
    quality, beats, step = sequence.quality, sequence.beats, sequence.quality.stretch_samples
    blind = quality.faults.min(axis=0) >= Fault.FLAT
    for start, stop in (runs_of(blind) * step).tolist():
        at = int(np.searchsorted(beats, start))
        yield Episode("NO_SIGNAL", start, min(stop, sequence.n_samples), range(at, at))
    if not len(beats) and not blind.all():
        yield Episode("NOISE", 0, sequence.n_samples, range(0))
    doubted = np.isnan(sequence.clean_rr_ms[1:]) & (np.diff(beats) >= PAUSE_S * sequence.fs)
    for beat in np.flatnonzero(doubted & sequence.readable[1:] & sequence.readable[:-1]).tolist():
        start, end = beats[beat : beat + 2].tolist()
        if not blind[start // step : end // step + 1].any():
            yield Episode("NOISE", start + 1, end, range(beat + 1, beat + 1))


def _pauses(sequence: BeatSequence) -> Iterator[Episode]:
    beats, step = sequence.beats, sequence.quality.stretch_samples
    for beat in np.flatnonzero(sequence.clean_rr_ms >= 1000 * PAUSE_S).tolist():
        yield Episode("PAUSE", int(beats[beat - 1]), int(beats[beat]), range(beat, beat + 1))
    if not len(beats):
        return
    # One that the recording cuts lasts at least this long. Nothing else has judged its signal, so that must be clean.
    for beat, start, end in ((0, 0, int(beats[0])), (len(beats) - 1, int(beats[-1]), sequence.n_samples)):
        clean = (sequence.quality.faults[:, start // step : -(-end // step)] == Fault.NONE).all(axis=1).any()
        if end - start >= PAUSE_S * sequence.fs and clean and sequence.readable[beat]:
            yield Episode("PAUSE", start, end, range(beat, beat + 1))


def _ectopy(sequence: BeatSequence) -> Iterator[Episode]:
    beats, broken = sequence.beats, np.isnan(sequence.clean_rr_ms)
    for letter, fast in (("V", "VT"), ("S", "SVT")):
        ectopic = (sequence.classes == letter) & sequence.readable
        runs = _unbroken(ectopic, broken)
        lengths = runs[:, 1] - runs[:, 0]
        yield from _episodes(sequence, f"{letter}_COUPLET", runs[lengths == 2], beats, beats + 1)
        for run in _episodes(sequence, f"{letter}_RUN", runs[lengths >= LEAST_RUN], beats, beats + 1):
            yield run._replace(code=fast) if (run.rate_bpm or 0) > TACHY_BPM else run
        single, gaps = runs[lengths == 1, 0], np.cumsum(broken)
        alone = np.diff(np.cumsum(ectopic)[single]) == 1
        for period, pattern in ((2, "BIGEMINY"), (3, "TRIGEMINY")):
            if (code := f"{letter}_{pattern}") in EPISODE_NAMES:
                links = runs_of((np.diff(single) == period) & alone & (np.diff(gaps[single]) == 0))
                links = links[links[:, 1] - links[:, 0] >= LEAST_REPEATS - 1]
                yield from _episodes(sequence, code, single[links] + np.array([0, 1]), beats, beats + 1)


def _rates(sequence: BeatSequence) -> Iterator[Episode]:
    beats, rate_bpm, fs = sequence.beats, sequence.rate_bpm, sequence.fs
    if len(beats) < 2:
        return
    least = min(SUSTAINED_S * fs, SUSTAINED_SHARE * (beats[-1] - beats[0]))
    for code, beyond in (("BRADY", rate_bpm < BRADY_BPM), ("TACHY", rate_bpm > TACHY_BPM)):
        for first, stop in runs_of(~beyond).tolist():
            if first and stop < len(beats) and not np.isnan(rate_bpm[first:stop]).any():
                sides = beats[stop] - beats[first - 1]
                beyond[first:stop] = sides < JOINED_WITHIN_S * fs
        runs = _unbroken(beyond, np.isnan(sequence.rr_ms))
        for episode in _episodes(
            sequence, code, runs[beats[runs[:, 1] - 1] - beats[runs[:, 0]] >= least], beats, beats
        ):
            # A run of ectopic beats is an episode already.
            in_run = np.isin(sequence.classes[episode.beats.start : episode.beats.stop], ("S", "V")).mean() > IN_A_RUN
            if episode.rate_bpm and not BRADY_BPM <= episode.rate_bpm <= TACHY_BPM and not (code == "TACHY" and in_run):
                yield episode


def _unbroken(chosen: Bools, broken: Bools) -> Ints:
    """As `runs_of`, with a new run at each beat before which others may have been lost."""
    goes_on = chosen & np.append(False, chosen[:-1])[: len(chosen)] & ~broken
    last = chosen & ~np.append(goes_on[1:], False)[: len(chosen)]
    return np.stack([np.flatnonzero(chosen & ~goes_on), np.flatnonzero(last) + 1], axis=1)


def _episodes(sequence: BeatSequence, code: str, runs: Ints, starts: Ints, ends: Ints) -> Iterator[Episode]:
    """`starts` and `ends` say, for each beat, where an episode that begins or ends with it does."""
    first, last = runs[:, 0], runs[:, 1] - 1
    lengths = sequence.beats[last] - sequence.beats[first]
    rates = 60 * sequence.fs * (last - first) / np.maximum(lengths, 1)
    for start, end, (a, b), rate in zip(*(x.tolist() for x in (starts[first], ends[last], runs, rates)), strict=True):
        yield Episode(code, start, end, range(a, b), rate or None)
