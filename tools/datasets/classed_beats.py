"""Recordings at the working rate, with what is known of each beat's class and rhythm.

`mitdb`, `svdb` and `cpsc2021` have every beat labelled. The short strips have one label for the whole record, and
their beats are model-labelled from it by the rules here, where those leave no doubt.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from scipy.ndimage import uniform_filter1d

from ecgstation import find_beats, read
from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.beats.resampling import WORKING_HZ
from ecgstation.engine.rhythm.classifier.features import cut_beats, qrs_slopes
from ecgstation.engine.rhythm.classifier.signal import working_signal
from ecgstation.engine.rhythm.classifier.timing import timing_of
from ecgstation.engine.rhythm.model import BEAT_CLASSES, Rhythm
from tools.datasets.beat_records import MATCH_S, nearest_of

N, S, V, F, Q, FALSE = range(len(BEAT_CLASSES) + 1)
UNKNOWN = -1
CLASS_OF_SYMBOL = {
    symbol: kind for kind, symbols in ((N, "NLRBejn"), (S, "AaJS"), (V, "VEr"), (F, "F"), (Q, "/f"), (UNKNOWN, "Q?"))
    for symbol in symbols
}  # fmt: skip
RHYTHM_OF_NOTE = {"(AFIB": Rhythm.AF, "(AFL": Rhythm.AFL}
UNPLACED = {"SVTAC", "PSVT", "SVARR", "O", "~"}
ALIKE, UNLIKE = 0.9, 0.7
PREMATURE, PUNCTUAL = -0.14, -0.08


@dataclass(frozen=True)
class Classed:
    signal: Floats
    beats: Floats
    classes: Ints
    rhythms: Ints
    """Either may be `UNKNOWN`."""
    codes: frozenset[str] = frozenset()
    """A strip's own labels."""

    def as_found(self, found: Floats) -> "Classed":
        """With these beats in place of its own. One that matches none is false."""
        nearest = nearest_of(self.beats, found)
        matched = np.abs(self.beats[nearest] - found) < MATCH_S * WORKING_HZ
        classes = np.where(matched, self.classes[nearest], FALSE)
        return Classed(self.signal, found, classes, self.rhythms[nearest], self.codes)


def long_record(header: Path) -> Classed:
    recording, labels = read(header), wfdb.rdann(str(header.with_suffix("")), "atr")
    signal, step, _ = working_signal(recording, 0, recording.n_samples)
    rhythms = np.full(len(labels.symbol), Rhythm.ORDINARY.value)
    for index, note in enumerate(labels.aux_note):
        if note.startswith("("):
            rhythms[index:] = RHYTHM_OF_NOTE.get(note.rstrip("\0"), Rhythm.ORDINARY)
    # The waves of ventricular flutter are taken as ventricular beats.
    class_of = CLASS_OF_SYMBOL | {"!": V}
    is_beat = np.isin(labels.symbol, list(class_of))
    classes = np.array([class_of[symbol] for symbol in np.array(labels.symbol)[is_beat]])
    beats, rhythms = labels.sample[is_beat] / step, rhythms[is_beat]
    if header.parent.name == "svdb":
        rhythms[_may_fibrillate(beats, classes)] = UNKNOWN
    # A paced beat hides the atria's rhythm.
    rhythms[classes == Q] = UNKNOWN
    return Classed(signal, beats, classes, rhythms).as_found(find_beats(recording) / step)


def _may_fibrillate(beats: Floats, classes: Ints) -> Bools:
    """Where rhythms are not labelled: beats of one class in a row that come irregularly."""
    change = np.abs(np.diff(np.log(np.diff(beats)), prepend=0, append=0)[np.r_[0, : len(beats) - 1]])
    same = (classes == np.roll(classes, 1)) & (classes == np.roll(classes, 2))
    return uniform_filter1d((same & (change > 0.06)) + 0.0, 21) > 0.35


def strip(header: Path, codes: frozenset[str]) -> Classed | None:
    recording = read(header)
    signal, step, _ = working_signal(recording, 0, recording.n_samples)
    beats = find_beats(recording) / step
    if len(beats) < 4:
        return None
    rhythm: int = Rhythm.AFL if codes & {"AFL", "AFLT"} else Rhythm.AF if "AF" in codes else Rhythm.ORDINARY
    if codes & {"PACED", "~"} or {"AFIB", "AFLT"} <= codes:
        rhythm = UNKNOWN
    return Classed(signal, beats, _classes(signal, beats, codes, rhythm), np.full(len(beats), rhythm), codes)


def _classes(signal: Floats, beats: Floats, codes: frozenset[str], rhythm: int) -> Ints:
    classes = np.full(len(beats), UNKNOWN)
    if codes & UNPLACED:
        return classes
    shapes = qrs_slopes(cut_beats(signal, beats)).swapaxes(0, 1).reshape(len(beats), -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-6
    timing, likeness = timing_of(beats), shapes @ shapes.T
    likeness = likeness[np.argmax((likeness > ALIKE) @ timing.on_time)]
    alike, inner = likeness > ALIKE, np.arange(len(beats)) % (len(beats) - 1) > 0
    premature = (timing.earliness < PREMATURE) & (timing.rebound > 0.1)
    if "PACED" in codes:
        classes[alike] = Q
        return classes
    ectopy = codes & {"PAC", "PVC", "BIGU", "TRIGU"}
    punctual = (timing.earliness > PUNCTUAL) & (inner | (not ectopy))
    classes[alike & (punctual | (rhythm != Rhythm.ORDINARY) | ("SARRH" in codes and not ectopy))] = N
    if "N" in codes:
        # In a hand-held strip that was read as normal, an odd beat is an artefact, alone or on top of a normal one.
        in_step = inner & (np.abs(timing.earliness) < -PREMATURE) & (np.abs(timing.rebound) < -2 * PREMATURE)
        classes[~alike & in_step] = N
        classes[(likeness < UNLIKE) & ~in_step] = FALSE
    if "PVC" in codes:
        classes[(likeness < UNLIKE) & inner & ((timing.earliness < PUNCTUAL) | ("AF" in codes))] = V
    if "PAC" in codes and rhythm == Rhythm.ORDINARY:
        classes[premature & (likeness > (ALIKE if "PVC" in codes else UNLIKE))] = S
    return classes
