"""Labels the beats of a recording."""

from functools import partial
from itertools import pairwise

import numpy as np

from ecgstation.arrays import Ints
from ecgstation.engine.parallel import spread
from ecgstation.engine.progress import Progress, no_progress, part_of
from ecgstation.engine.rhythm.classifier.deciding import classes_from, rhythms_from
from ecgstation.engine.rhythm.classifier.reading import Reading, read_beats
from ecgstation.engine.rhythm.families import by_shape, families_of
from ecgstation.engine.rhythm.model import UNGROUPED, BeatLabels, is_readable
from ecgstation.engine.rhythm.pacing import paced_beats
from ecgstation.recording import Recording

PIECE_S = 240.0
STEADYING_S = 45.0
"""A rhythm is settled with this much on either side in view."""


def label_beats(recording: Recording, beats: Ints, spikes: Ints, progress: Progress = no_progress) -> BeatLabels:
    if not len(beats):
        return BeatLabels.unknown(0)
    reading, finishing = read_all(recording, beats, progress), part_of(progress, 1, 1)
    labels = decided(reading, beats, spikes, recording.fs, finishing)
    labels.families[:] = families_of(reading.shapes, labels.classes, is_readable(labels.rhythms), finishing)
    return labels


def label_again(recording: Recording, beats: Ints, spikes: Ints, wanted: slice) -> BeatLabels:
    """Of the `wanted` beats alone, among their neighbours, once beats or signal are corrected. No families."""
    if wanted.start >= wanted.stop:
        return BeatLabels.unknown(0)
    reach = STEADYING_S * recording.fs
    first, last = np.searchsorted(beats, [beats[wanted.start] - reach, beats[wanted.stop - 1] + reach]).tolist()
    labels = decided(read_beats(recording, beats, slice(first, last)), beats[first:last], spikes, recording.fs)
    return labels[wanted.start - first : wanted.stop - first]


def read_all(recording: Recording, beats: Ints, progress: Progress = no_progress) -> Reading:
    count = max(1, round(recording.duration_s / PIECE_S))
    edges = np.unique(np.searchsorted(beats, np.linspace(0, recording.n_samples, count + 1))).tolist()
    readings = spread(partial(read_beats, recording, beats), [slice(*span) for span in pairwise(edges)], progress)
    return Reading(*map(np.concatenate, zip(*readings, strict=True)))


def decided(reading: Reading, beats: Ints, spikes: Ints, fs: float, progress: Progress = no_progress) -> BeatLabels:
    rhythms, shapes = rhythms_from(reading.odds, reading.in_vf), by_shape(reading.shapes, progress)
    classes = classes_from(reading.odds, shapes, rhythms, paced_beats(spikes, beats, fs), beats / fs)
    return BeatLabels(classes, rhythms, np.full(len(beats), UNGROUPED, dtype=np.int16), reading.obscured)
