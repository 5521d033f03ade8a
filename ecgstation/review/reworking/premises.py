"""What the corrections say of beats, signal and labels, cut into what each epoch is worked out from."""

from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Ints, Letters
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.conditioning.reading import MARGIN_S
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.rhythm.model import UNGROUPED, Rhythm
from ecgstation.recording import Recording
from ecgstation.review.corrections import NOT_BEATS, Corrections, Kind
from ecgstation.review.exclusions import with_derived

NO_RHYTHM = -1


class Scene(NamedTuple):
    """The beats and signal around an epoch."""

    beats: tuple[int, ...]
    artefacts: tuple[tuple[int, int], ...] = ()
    excluded_leads: tuple[int, ...] = ()


class Said(NamedTuple):
    """Of each beat of an epoch, as the bytes of arrays, which compare and hash quickly."""

    class_bytes: bytes
    rhythm_bytes: bytes
    family_bytes: bytes

    @property
    def classes(self) -> Letters:
        """Empty where none is stated."""
        return np.frombuffer(self.class_bytes, "<U1")

    @property
    def rhythms(self) -> Ints:
        """`NO_RHYTHM` where none is stated."""
        return np.frombuffer(self.rhythm_bytes, np.int8)

    @property
    def families(self) -> Ints:
        return np.frombuffer(self.family_bytes, np.int16)


class Premise(NamedTuple):
    """Each is None while nothing of its kind is corrected."""

    scene: Scene | None = None
    said: Said | None = None


class Premises:
    """All that can be is done for the whole recording at once, as one edit may reach every epoch."""

    def __init__(self, recording: Recording, original: Analysis, corrections: Corrections) -> None:
        self._original, self._corrections = original, corrections
        self._artefacts, self._excluded = artefacts_in(corrections), excluded_in(corrections, recording)
        self.beats = self._beats()
        self._found_families = np.full(len(self.beats), UNGROUPED, np.int16)
        _, ours, theirs = np.intersect1d(self.beats, original.beats, assume_unique=True, return_indices=True)
        self._found_families[ours] = original.families[theirs]
        self._families = merged(self._found_families, corrections)
        labels = np.full(self._found_families.max(initial=0) + 1, "", "<U1")
        for key, label in corrections.of(Kind.FAMILY).items():
            labels[key.family : key.family + 1] = "" if label == NOT_BEATS else label
        self._classes = labels[self._found_families]
        self._rhythms = np.full(len(self.beats), NO_RHYTHM, np.int8)
        for start, stop, rhythm in rhythms_in(corrections):
            self._rhythms[slice(*np.searchsorted(self.beats, [start, stop]))] = rhythm

    def of(self, index: int) -> Premise:
        return Premise(self._scene(index), self._said(index))

    def _beats(self) -> Ints:
        corrections, beats = self._corrections, self._original.beats
        stated = corrections.of(Kind.BEAT)
        added, deleted = ([key.sample for key, there in stated.items() if there is way] for way in (True, False))
        dismissed = np.isin(self._original.families, dismissed_in(corrections))
        if dismissed.any():
            dismissed &= ~np.isin(beats, [key.sample for key in corrections.everything() if key.kind is Kind.LABEL])
        beats = beats[~(dismissed | np.isin(beats, deleted))]
        beats = np.union1d(beats, np.array(added, dtype=beats.dtype)) if added else beats
        kept = np.ones(len(beats), dtype=bool)
        for start, stop in self._artefacts:
            kept[slice(*np.searchsorted(beats, [start, stop]))] = False
        return beats[kept]

    def _scene(self, index: int) -> Scene | None:
        low, high = reach = reach_of(self._original.epochs[index], self._original.fs)
        artefacts = tuple(span for span in self._artefacts if span[0] < high and span[1] > low)
        near = _near(self.beats, reach)
        if artefacts or self._excluded or near.tobytes() != _near(self._original.beats, reach).tobytes():
            return Scene(tuple(near.tolist()), artefacts, self._excluded)
        return None

    def _said(self, index: int) -> Said | None:
        epoch = self._original.epochs[index]
        own = slice(*self.beats.searchsorted([epoch.start, epoch.stop]).tolist())
        classes, rhythms, families = self._classes[own], self._rhythms[own], self._families[own]
        if by_hand := {key.sample: it for key, it in self._corrections.of(index).items() if key.kind is Kind.LABEL}:
            pairs = zip(self.beats[own].tolist(), classes.tolist(), strict=True)
            classes = np.array([by_hand.get(*pair) for pair in pairs], "<U1")
        if (classes != "").any() or (rhythms != NO_RHYTHM).any() or (families != self._found_families[own]).any():
            return Said(classes.tobytes(), rhythms.tobytes(), families.tobytes())
        return None


def reach_of(epoch: Epoch, fs: float) -> tuple[int, int]:
    """The samples that the result of an epoch depends on."""
    margin = round(MARGIN_S * fs)
    return epoch.start - margin, epoch.stop + margin


def artefacts_in(corrections: Corrections) -> tuple[tuple[int, int], ...]:
    return tuple(sorted((key.sample, stop) for key, stop in corrections.of(Kind.ARTEFACT).items()))


def excluded_in(corrections: Corrections, recording: Recording) -> tuple[int, ...]:
    stated = {key.lead for key in corrections.of(Kind.LEAD)}
    return with_derived(recording, stated) if stated else ()


def rhythms_in(corrections: Corrections) -> list[tuple[int, int, Rhythm]]:
    """The start, stop and rhythm of each stretch that has one stated. They do not overlap."""
    return sorted((key.sample, stop, Rhythm[name]) for key, (stop, name) in corrections.of(Kind.RHYTHM).items())


def dismissed_in(corrections: Corrections) -> list[int]:
    """The families that are said not to be beats."""
    return [key.family for key, label in corrections.of(Kind.FAMILY).items() if label == NOT_BEATS]


def merged(families: Ints, corrections: Corrections) -> Ints:
    """Automatic families as the clinician has grouped them."""
    numbers = np.arange(families.max(initial=0) + 1, dtype=np.int16)
    for key, into in corrections.of(Kind.MERGE).items():
        numbers[key.family : key.family + 1] = into
    return numbers[families]


def _near(beats: Ints, reach: tuple[int, int]) -> Ints:
    first, last = beats.searchsorted(reach).tolist()
    # One more before, however far, as the first interval begins there.
    return beats[max(first - 1, 0) : last]
