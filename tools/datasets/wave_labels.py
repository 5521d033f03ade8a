"""LUDB and QTDB as examples for the boundary network: for each sample, which waves the cardiologists put there."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from ecgstation import find_beats, read
from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.learned.outputs import Output
from ecgstation.engine.conditioning.block import Block, prepare_block
from ecgstation.engine.conditioning.reading import find_mains
from ecgstation.engine.marks import BOUNDARIES
from ecgstation.recording import Recording

FS_HZ = 500.0
WAVE_OF_SYMBOL = {"p": Output.P, "t": Output.T} | dict.fromkeys("NABQV", Output.QRS)
SAME_BEAT_SAMPLES = 75
ONSET, PEAK, END = range(3)


@dataclass
class Example:
    """At `FS_HZ`, conditioned as the analysis does it."""

    signal: Floats
    beats: Floats
    targets: Floats
    """(leads or 1, len(Output), samples): from 0 to 1, and NaN where nobody said."""
    extents: Floats
    """(beats, len(BOUNDARIES)): the outermost boundaries over the leads, NaN where there are none."""


def conditioned(recording: Recording) -> Block:
    return prepare_block(recording, 0, recording.n_samples, find_mains(recording))


def labelled_example(header: Path) -> Example:
    recording = read(header)
    block = conditioned(recording)
    # QTDB's cardiologists marked some beats only, looking at both leads at once.
    sparse = header.with_suffix(".q1c").exists()
    extensions = ["q1c"] if sparse else wfdb.rdheader(str(header.with_suffix(""))).sig_name
    waves = [[block.inward(spans) for spans in read_waves(header, extension)] for extension in extensions]
    beats = block.inward(find_beats(recording))
    for peak in waves[0][Output.QRS][:, PEAK]:
        if np.abs(beats - peak).min(initial=np.inf) > SAME_BEAT_SAMPLES:
            beats = np.sort(np.append(beats, peak))
    marks = np.stack([_by_beat(lead, beats) for lead in waves])
    text = header.read_text()
    fibrillating = "fibrillation" in text or "flutter" in text
    targets = _targets(marks, beats, block.signal.shape[1], sparse=sparse, fibrillating=fibrillating)
    extents = np.stack([np.fmin.reduce(marks[..., ONSET]), np.fmax.reduce(marks[..., END])], axis=-1)
    return Example(block.signal, beats, targets, extents.reshape(len(beats), len(BOUNDARIES)))


def read_waves(header: Path, extension: str) -> list[Floats]:
    """For P, QRS and T: (waves, 3) of onset, peak and end, with NaN for a boundary that was not marked."""
    labels = wfdb.rdann(str(header.with_suffix("")), extension)
    symbols, samples = ["", *labels.symbol, ""], [0, *labels.sample, 0]
    found: list[list[tuple[float, float, float]]] = [[], [], []]
    for index, symbol in enumerate(symbols):
        if symbol in WAVE_OF_SYMBOL:
            onset = samples[index - 1] if symbols[index - 1] == "(" else np.nan
            end = samples[index + 1] if symbols[index + 1] == ")" else np.nan
            found[WAVE_OF_SYMBOL[symbol]].append((onset, samples[index], end))
    return [np.array(spans, dtype=np.float64).reshape(-1, 3) for spans in found]


def _by_beat(waves: list[Floats], beats: Floats) -> Floats:
    """(beats, 3 waves, 3): a P goes with the next beat, a QRS with the nearest, and a T with the last."""
    marks = np.full((len(beats), 3, 3), np.nan)
    for wave, spans in enumerate(waves):
        edges = (beats[1:] + beats[:-1]) / 2 if wave == Output.QRS else beats
        owners = np.searchsorted(edges, spans[:, PEAK]) - (wave == Output.T)
        real = (owners >= 0) & (owners < len(beats))
        marks[owners[real], wave] = spans[real]
    return marks


def _targets(marks: Floats, beats: Floats, length: int, *, sparse: bool, fibrillating: bool) -> Floats:
    targets = np.full((len(marks), len(Output), length), np.nan, dtype=np.float32)
    edges = np.concatenate([[max(0, beats[0] - FS_HZ / 2)], beats, [min(length, beats[-1] + 0.7 * FS_HZ)]])
    marked = ~np.isnan(marks[..., PEAK])
    in_most_leads = marked.mean(axis=0) > 0.5
    for beat, (last, here, following) in enumerate(zip(edges, edges[1:], edges[2:], strict=False)):
        regions = ((last, here), ((last + here) / 2, (here + following) / 2), (here, following))
        for wave, (start, stop) in enumerate(regions):
            for lead in np.flatnonzero(marked[:, beat, wave]):
                _paint(targets[lead, wave], int(start), int(stop), marks[lead, beat, wave])
        before = slice(int(last), int(here))
        # LUDB's marks begin with a QRS, so only from its second marked beat on does no P mean that there is none.
        looked_at = not sparse and beat and in_most_leads[beat - 1 : beat + 1, Output.QRS].all()
        if looked_at and not marked[:, beat, Output.P].any():
            targets[:, Output.P, before] = 0
        after_p = in_most_leads[max(beat - 2, 0) : beat, Output.P].any()
        # Neither database marks blocked P waves, so they are ruled out only between two conducted ones.
        if fibrillating or (in_most_leads[beat, Output.P] and after_p):
            targets[:, Output.LONE_P, before] = 0
    return targets


def _paint(target: Floats, start: int, stop: int, span: Floats) -> None:
    onset, peak, end = span
    samples = np.arange(start, stop)
    rise = np.where(samples >= peak, 1, np.nan) if np.isnan(onset) else np.clip(samples - onset + 0.5, 0, 1)
    fall = np.where(samples <= peak, 1, np.nan) if np.isnan(end) else np.clip(end - samples + 0.5, 0, 1)
    target[start:stop] = rise * fall


def reference_marks(header: Path, beats: Floats) -> Floats:
    """(leads, beats, len(BOUNDARIES)) for a LUDB record, NaN where the cardiologists put none."""
    leads = wfdb.rdheader(str(header.with_suffix(""))).sig_name
    marks = np.stack([_by_beat(read_waves(header, lead), beats) for lead in leads])
    return marks[..., [ONSET, END]].reshape(len(leads), len(beats), len(BOUNDARIES))
