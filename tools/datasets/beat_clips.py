"""Training clips for the QRS detector: tuning patients and drawn rhythms, stretched, remixed and spoiled by noise."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.beats.candidates import Candidates, find_candidates
from ecgstation.engine.beats.resampling import resampler_for
from tools.datasets.beat_records import (
    Labelled,
    beat_records,
    read_labelled,
    read_signal,
    ventricular_spans,
    with_block,
)
from tools.datasets.drawn_rhythms import draw_rhythm
from tools.datasets.noise_stress import NOISE_FS_HZ, unused_noise
from tools.datasets.splits import headers_of

SHARES = {
    "mitdb": 0.25,
    "svdb": 0.17,
    "cpsc2021": 0.025,
    "ludb": 0.065,
    "blocked": 0.03,
    "ptbxl500": 0.13,
    "drawn": 0.3,
    "none": 0.03,
}
STRETCHES = (0.8, 0.87, 0.93, 1.0, 1.0, 1.0, 1.08, 1.16, 1.3)
SAME_S, NEAREST_S, APART_S = 0.05, 0.12, 0.15  # a candidate between the last two is neither right nor wrong
PLAIN_BEAT, PLAIN_OTHER = 0.65, 0.33  # heights in an eight-lead record that leave no doubt


@dataclass(frozen=True)
class Clip:
    found: Candidates
    is_beat: Bools
    judged: Bools


class ClipMaker:
    def __init__(self, shared: Path, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._noise = {kind: unused_noise(shared, kind) for kind in ("em", "ma", "bw")}
        self._records = {
            name: [read_labelled(header) for header in beat_records(shared, name, held_out=False)]
            for name in ("mitdb", "svdb", "cpsc2021", "ludb")
        }
        self._records["blocked"] = self._records["ludb"]
        self._spans = [ventricular_spans(header) for header in beat_records(shared, "ludb", held_out=False)]
        # All patients, those held out of the findings too: the detector is not scored on this set.
        unlabelled = headers_of(shared, "ptbxl500")
        self._records["ptbxl500"] = [record for record in map(_label_if_plain, unlabelled) if record]

    def clip(self) -> Clip:
        rng = self._rng
        source = rng.choice(list(SHARES), p=list(SHARES.values()))
        record = self._excerpt(source)
        fs = record.fs * (1 if source == "drawn" else rng.choice(STRETCHES))
        mv = self._spoil(record, fs, source)
        start, stop = 0, mv.shape[1]
        if rng.random() < 0.15:
            length = int(rng.uniform(0.4, 4) * fs)
            start = int(rng.integers(stop - length))
            stop = start + length
        resample = resampler_for(fs)
        found = find_candidates(*resample(mv[:, start:stop]))
        samples = start + found.position * float(resample.step)
        is_beat, clear = _match(samples / fs, record.beats / fs)
        return Clip(found, is_beat, clear & record.judged[samples.astype(np.intp)])

    def _excerpt(self, source: str) -> Labelled:
        rng = self._rng
        n_leads = int(rng.choice([1, 2, 8], p=[0.43, 0.45, 0.12]))
        if source == "none":
            return Labelled(np.zeros((n_leads, 5000)), 250, np.empty(0, dtype=np.int64), np.ones(5000, dtype=bool))
        if source == "drawn":
            return draw_rhythm(rng, n_leads, 10 if n_leads > 2 else rng.choice([10, 30]))
        index = rng.integers(len(self._records[source]))
        record = self._records[source][index]
        if source == "blocked":
            first = rng.integers(3)
            record = with_block(record, self._spans[index][first : first + rng.integers(1, 12)])
        length = min(record.mv.shape[1], int(30 * record.fs))
        start = rng.integers(record.mv.shape[1] - length + 1)
        mv = record.mv[rng.permutation(len(record.mv))[:n_leads], start : start + length]
        if len(record.mv) == 2 and len(mv) == 1 and rng.random() < 0.6:
            mv = record.mv[:1, start : start + length]  # the second lead is at times too poor to show the beats
        elif len(mv) == 2 and rng.random() < 0.3:
            mv = (np.eye(2) + rng.normal(0, 0.5, (2, 2))) @ mv
        return Labelled(mv, record.fs, record.beats - start, record.judged[start : start + length])

    def _spoil(self, record: Labelled, fs: float, source: str) -> Floats:
        rng = self._rng
        # What is drawn is hard enough already, and a P wave is told from a small QRS largely by its voltage.
        silent, gentle = source == "none", source in ("drawn", "blocked") and rng.random() < 0.7
        mv = record.mv - record.mv[:, :1]
        n_leads, n = mv.shape
        size = np.full((n_leads, 1), np.exp(rng.uniform(-2, 2))) if silent else _qrs_size(record)
        time_s = np.arange(n) / fs
        if rng.random() < 0.1 and not gentle:
            change = np.clip((time_s - rng.uniform(0, time_s[-1])) / rng.uniform(0.1, 3), 0, 1)
            mv = mv * np.exp(rng.uniform(-1.7, 1.7) * (change - 0.5))
        kind = rng.choice(["clean", "em", "ma", "bw", "white"], p=[0.42, 0.36, 0.1, 0.04, 0.08])
        if silent and rng.random() < 0.6:
            kind = "white"
        if kind != "clean" and not gentle:
            # The signal's power is its size squared over 8, as in the noise stress test.
            snr_db = rng.uniform(-3, 14) + {"ma": 5, "white": 6}.get(kind, 0) + rng.normal(0, 2, (n_leads, 1))
            noise = size / 8**0.5 * 10 ** (-snr_db / 20) * self._unit_noise(kind, n_leads, time_s)
            if not silent and rng.random() < 0.35:
                centre, reach = rng.uniform(0, time_s[-1]), np.exp(rng.uniform(-1, 2.5))
                noise *= np.clip((reach - np.abs(time_s - centre)) / 0.2, 0, 1)
            mv = mv + noise
        mv = mv + rng.normal(0, 1, mv.shape) * size * rng.choice([0, 0.003, 0.015, 0.04 * gentle * rng.random()])
        if rng.random() < 0.08:
            mv += size * rng.random() * np.sin(2 * np.pi * rng.choice([50, 60]) * time_s + rng.uniform(0, 7))
        if rng.random() < (0.3 if silent else 0.08):
            mv += size * rng.uniform(0, 3) * np.sin(2 * np.pi * rng.uniform(0.05, 1) * time_s + rng.uniform(0, 7))
        if rng.random() < (0.3 if silent else 0.1):
            for at_s in rng.uniform(0, time_s[-1], rng.integers(1, 4)):
                decay = np.exp(-np.maximum(time_s - at_s, 0) / np.exp(rng.uniform(-1.5, 3)))
                mv += size * rng.normal(0, 2, (n_leads, 1)) * (time_s > at_s) * decay
        if n_leads > 1 and rng.random() < 0.15:
            start, stop = np.sort(rng.integers(-n // 2, n + n // 2, 2)).clip(0, n)
            mv[-1, start:stop] = self._failure(stop - start, size[-1, 0], fs)
        scaled: Floats = mv * np.exp(rng.uniform(-1.4, 0.7) * (rng.random() < 0.5 and not gentle))
        return scaled

    def _failure(self, n: int, size: float, fs: float) -> Floats:
        """What a lead shows in place of the heart: nothing, a flat line, hiss, or the jumps of a loose electrode."""
        rng = self._rng
        hiss = rng.normal(0, size * np.exp(rng.uniform(-4, 0.7)), n)
        jolts = rng.normal(0, 2 * size, n) * (rng.random(n) < rng.uniform(0.5, 4) / fs)
        failure: Floats = (np.full(n, np.nan), np.zeros(n), hiss, jolts.cumsum(), 3 * jolts)[rng.integers(5)]
        return failure

    def _unit_noise(self, kind: str, n_leads: int, time_s: Floats) -> Floats:
        rng = self._rng
        if kind == "white":
            return rng.normal(0, 1, (n_leads, len(time_s)))
        rows = []
        for _ in range(-(-n_leads // 2)):
            stretch = self._noise[kind][rng.integers(len(self._noise[kind]))][:: rng.choice([-1, 1])]
            at = time_s * NOISE_FS_HZ * rng.uniform(0.8, 1.25)
            at = at + rng.uniform(0, stretch.shape[1] - 1 - at[-1])
            for channel in stretch:
                usual = np.sqrt(channel.reshape(-1, NOISE_FS_HZ).var(axis=1).mean())
                rows.append(np.interp(at, np.arange(len(channel)), channel) * rng.choice([-1, 1]) / usual)
        noise = np.array(rows[:n_leads])
        centred: Floats = noise - noise.mean(axis=1, keepdims=True)
        return centred


def _qrs_size(record: Labelled) -> Floats:
    """(leads, 1): the usual QRS from peak to peak."""
    reach = round(0.05 * record.fs)
    beats = record.beats[(record.beats >= reach) & (record.beats < record.mv.shape[1] - reach)]
    if not len(beats):
        return np.ones((len(record.mv), 1))
    sizes = np.ptp(record.mv[:, beats[:, None] + np.arange(-reach, reach)], axis=2)
    size: Floats = np.median(sizes, axis=1, keepdims=True)
    return size


def _match(candidates_s: Floats, beats_s: Floats) -> tuple[Bools, Bools]:
    """Which candidates are beats, and for which that is clear."""
    beats_s = beats_s[(beats_s > -1) & (beats_s < 60)]
    if not len(beats_s) or not len(candidates_s):
        return np.zeros(len(candidates_s), dtype=bool), np.ones(len(candidates_s), dtype=bool)
    apart = np.abs(candidates_s[:, None] - beats_s)
    is_beat = ((apart < SAME_S) | ((apart == apart.min(axis=0)) & (apart < NEAREST_S))).any(axis=1)
    return is_beat, is_beat | (apart.min(axis=1) > APART_S)


def _label_if_plain(header: Path) -> Labelled | None:
    """Label a record by a plain threshold over its eight leads. Its single leads then add many patients' shapes."""
    mv, fs = read_signal(header)
    resample = resampler_for(fs)
    found = find_candidates(*resample(mv))
    beats = np.rint(found.position[found.height > PLAIN_BEAT] * float(resample.step)).astype(np.int64)
    doubtful = (found.height > PLAIN_OTHER) & (found.height <= PLAIN_BEAT)
    if doubtful.any() or len(beats) < 5 or np.diff(beats).min() < 0.3 * fs:
        return None
    judged = np.ones(mv.shape[1], dtype=bool)
    judged[: round(0.1 * fs)] = judged[-round(0.1 * fs) :] = False
    return Labelled(mv, fs, beats, judged)
