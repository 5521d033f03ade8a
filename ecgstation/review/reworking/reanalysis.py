"""Analyses one epoch again, with other beats, signal or labels. Labels alone repeat only the steps that they reach."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.epoch_signal import EpochSignal
from ecgstation.engine.epoch_steps import mark_waves, match_cycles
from ecgstation.engine.parts import Part
from ecgstation.engine.pipeline import analyze_epoch
from ecgstation.engine.rhythm.labelling import label_again
from ecgstation.engine.rhythm.model import UNCLASSED, BeatLabels
from ecgstation.recording import Recording
from ecgstation.review.reworking.corrected_labels import labels_after, labels_of, needs_marking, with_labels
from ecgstation.review.reworking.premises import Premise, Said, Scene, reach_of


class Order(NamedTuple):
    found: Part
    """The epoch as it was first analysed."""
    premise: Premise


class Reanalyser:
    """It holds none of the marks, so that it is small enough to send to a helper process."""

    def __init__(self, recording: Recording, original: Analysis) -> None:
        self._recording, self._method, self._mains_hz = recording, original.method, original.mains_hz
        self._beats, self._spikes = original.beats, original.spikes
        self._classes, self._rhythms, self._families = original.classes, original.rhythms, original.families

    def signal(self, start: int, stop: int, scene: Scene | None) -> EpochSignal:
        seen = _Blanked(self._recording, scene) if scene else self._recording
        beats = np.array(scene.beats, dtype=self._beats.dtype) if scene else self._beats
        return EpochSignal.read(seen, start, stop, beats, self._mains_hz)

    def part(self, order: Order, signal: EpochSignal | None = None) -> Part:
        """Its classes, rhythms and families are the machine's own, though its marks and cycles follow what is said."""
        found, (scene, said) = order
        signal = signal or self.signal(found.epoch.start, found.epoch.stop, scene)
        own = self._labels(found.epoch, scene) if scene else labels_of(found)
        labels = labels_after(own, said) if said else own
        if scene:
            part = found = replace(
                analyze_epoch(signal, labels, self._method), classes=own.classes, rhythms=own.rhythms
            )
        else:
            part = self._relabelled(found, labels, signal)
        part = _following(part, said) if said else part
        epoch, members = part.epoch, part.rejections == Rejection.NONE
        if not _has_same_cycles(part, found, members):
            epoch = replace(epoch, average=signal.average(part.anchors, part.marks, members, self._method))
        # Measured and kept now, while the work is still spread.
        _ = epoch.measurements, epoch.lead_measurements
        return replace(part, epoch=epoch)

    def _relabelled(self, found: Part, labels: BeatLabels, signal: EpochSignal) -> Part:
        """With the waves and the choice of cycles that these labels lead to. Its average is still the old one."""
        part = found
        if needs_marking(found, labels):
            waves = mark_waves(signal, labels, self._method)
            part = replace(part, epoch=replace(part.epoch, lone_p_count=len(waves.lone_p.end)), **waves._asdict())
        if not np.array_equal(labels.usual, labels_of(found).usual):
            cycles = match_cycles(signal, labels.usual)
            informative = None if cycles.informative is None else found.epoch.beats[cycles.informative]
            epoch = replace(part.epoch, informative=informative)
            part = replace(part, epoch=epoch, anchors=cycles.anchors, rejections=cycles.rejections)
        return part

    def _labels(self, epoch: Epoch, scene: Scene) -> BeatLabels:
        """Further off than the scene reaches, the beats are taken as they were found. Each keeps its family."""
        found, (low, high) = self._beats, reach_of(epoch, self._recording.fs)
        beats = np.union1d(found[(found < low) | (found >= high)], np.array(scene.beats, dtype=found.dtype))
        own = slice(*np.searchsorted(beats, [epoch.start, epoch.stop]).tolist())
        if len(found) and (self._classes == UNCLASSED).all():
            # Classes in this minute alone would pass for a count of the whole recording.
            return BeatLabels.unknown(own.stop - own.start)
        labels = label_again(_Blanked(self._recording, scene), beats, self._spikes, own)
        _, ours, theirs = np.intersect1d(beats[own], found, assume_unique=True, return_indices=True)
        labels.families[ours] = self._families[theirs]
        # What made a long interval doubtful was taken for a beat, and the clinician has said that it is none.
        after_deleted = np.searchsorted(beats, np.setdiff1d(found[(found >= low) & (found < high)], beats))
        labels.obscured[np.isin(np.arange(own.start, own.stop), after_deleted)] = False
        if not scene.excluded_leads:
            # A class was given with the whole recording in sight. It stands unless the beat's own setting has changed.
            same = labels.rhythms[ours] == self._rhythms[theirs]
            for step in (-1, 1):
                same &= beats.take(own.start + ours + step, mode="clip") == found.take(theirs + step, mode="clip")
            labels.classes[ours[same]] = self._classes[theirs[same]]
        return labels


def _following(part: Part, said: Said) -> Part:
    labelled = with_labels(part, said)
    return replace(part, marks=labelled.marks, rejections=labelled.rejections)


def _has_same_cycles(part: Part, found: Part, members: Bools) -> bool:
    """Whether all that the average is made from is as it was."""
    return (
        np.array_equal(members, found.rejections == Rejection.NONE)
        and np.array_equal(part.anchors[members], found.anchors[members])
        and np.array_equal(part.marks[:, members], found.marks[:, members], equal_nan=True)
    )


class _Blanked(Recording):
    """Artefacts and excluded leads read as missing, so the engine treats them as it does any gap."""

    def __init__(self, recording: Recording, scene: Scene) -> None:
        super().__init__(recording.stored_samples, recording.fs, recording.stored_leads, recording.n_samples)
        self._scene, self.voltage_doubt = scene, recording.voltage_doubt

    def samples(self, start: int = 0, stop: int | None = None) -> Floats:
        signal = super().samples(start, stop)
        signal[list(self._scene.excluded_leads)] = np.nan
        for first, last in self._scene.artefacts:
            signal[:, max(first - start, 0) : max(last - start, 0)] = np.nan
        return signal
