"""Works one epoch out again from the stored automatic result and the corrections. Nothing here is changed in place."""

import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ecgstation import __version__
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.cycles.model import AveragedCycle, Rejection
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.epoch_signal import EpochSignal
from ecgstation.engine.parallel import POLL_S, spread
from ecgstation.engine.parts import Part, part_of_epoch
from ecgstation.engine.progress import Progress
from ecgstation.engine.statistics import median
from ecgstation.recording import Recording
from ecgstation.review.corrections import Changes, Key, Kind
from ecgstation.review.reworking.corrected_average import follow_corrections, with_global_marks
from ecgstation.review.reworking.corrected_beats import with_corrected_beats
from ecgstation.review.reworking.corrected_labels import needs_the_signal, with_labels
from ecgstation.review.reworking.interim import cut_to_scene, without_average
from ecgstation.review.reworking.premises import NO_RHYTHM, Premise, Scene
from ecgstation.review.reworking.reanalysis import Order, Reanalyser
from ecgstation.review.reworking.withholding import name_deletions

EPOCHS_KEPT_READY = 4
VERSIONS_KEPT = 2
"""Of each epoch that is analysed again, so that an undo and its redo are not."""


@dataclass(frozen=True)
class EpochState:
    premise: Premise
    key: str | None
    """Names all that `automatic` depends on. None while that is as it was first analysed."""
    automatic: Part
    """Its classes and rhythms are the machine's own, though its marks and cycles follow the stated ones."""
    members: bytes
    average: AveragedCycle | None
    """Of the cycles that are `members`, before any mark is corrected."""
    corrected: Part
    is_interim: bool = False
    """`automatic` only stands in for one that is still to be analysed."""
    is_pending: bool = False
    """`corrected` has no average yet."""


class Rework:
    def __init__(self, recording: Recording, original: Analysis, name: str, work: Mapping[str, Part]) -> None:
        """`name` tells `original` from the other results of its review. `work` is done already, and goes by key."""
        self._original, self._name, self._reanalyser = original, name, Reanalyser(recording, original)
        self._found = [part_of_epoch(original, index) for index in range(len(original.epochs))]
        self._done: list[dict[str, Part]] = [{} for _ in original.epochs]
        for key, part in work.items():
            self._done[original.epoch_at(part.epoch.start)][key] = part
        self._analysing = threading.Lock()
        # A cached method would tie this to itself, and keep a recording in memory after its review has gone.
        self._signal = lru_cache(EPOCHS_KEPT_READY)(self._reanalyser.signal)

    def signal_of(self, index: int, scene: Scene | None) -> EpochSignal:
        epoch = self._original.epochs[index]
        return self._signal(epoch.start, epoch.stop, scene)

    def analyse_ahead(self, states: Mapping[int, EpochState], progress: Progress) -> None:
        """Does the slow part of `state` for many epochs, on all cores.

        The window and a report may want the same epochs at once. The second to come waits, and finds them done.
        """
        while not self._analysing.acquire(timeout=POLL_S):
            progress(0.0)
        try:
            due = {index: it for index, it in states.items() if it.is_interim and not self._ready(index, it.key)}
            orders = [Order(self._found[index], state.premise) for index, state in due.items()]
            for (index, state), part in zip(due.items(), spread(self._reanalyser.part, orders, progress), strict=True):
                self._remember(index, str(state.key), part)
        finally:
            self._analysing.release()

    def untouched(self, index: int) -> EpochState:
        part = self._found[index]
        members = (part.rejections == Rejection.NONE).tobytes()
        return EpochState(Premise(), None, part, members, part.epoch.average, part)

    def state(self, index: int, premise: Premise, stated: Changes, known: EpochState, *, read: bool) -> EpochState:
        """`known` is an earlier state of the epoch, whose slow work is used again where it still holds.

        Unless it may `read` the signal, what needs that is left pending.
        """
        (scene, said), method = premise, self._original.method
        key = known.key if premise == known.premise else self._key(index, premise)
        ready = known.automatic if key == known.key and not known.is_interim else self._ready(index, key)
        interim = None if ready or read else self._interim(index, scene, known)
        automatic = ready or interim or self._analysed(index, premise, str(key))
        if scene and (scene.artefacts or scene.excluded_leads):
            stated = {key: value for key, value in stated.items() if not _is_blanked(key, value, scene)}
        corrected = with_labels(automatic, said) if said else automatic
        corrected = with_corrected_beats(corrected, stated) if stated else corrected
        members = corrected.rejections == Rejection.NONE
        if not interim and np.array_equal(members, automatic.rejections == Rejection.NONE):
            average = automatic.epoch.average
        elif ready is known.automatic and not known.is_pending and members.tobytes() == known.members:
            average = known.average
        elif read:
            average = self.signal_of(index, scene).average(automatic.anchors, automatic.marks, members, method)
        else:
            corrected = replace(corrected, epoch=without_average(corrected.epoch))
            return EpochState(premise, key, automatic, b"", None, corrected, bool(interim), is_pending=True)
        if stated:
            final = average and follow_corrections(average, automatic, corrected, members, self._original.fs)
            epoch = replace(corrected.epoch, average=final, lone_p_count=len(corrected.lone_p.end))
            corrected = replace(corrected, epoch=self._with_global_marks(index, epoch, automatic, stated))
        return EpochState(premise, key, automatic, members.tobytes(), average, corrected)

    def shift_ms(self, index: int, automatic: Part) -> float:
        """A global mark is stored from the first result's anchors. Another informative cycle moves those a little."""
        original = self._found[index]
        _, ours, theirs = np.intersect1d(automatic.beats, original.beats, assume_unique=True, return_indices=True)
        shift = float(median(automatic.anchors[ours] - original.anchors[theirs])) if len(ours) else 0.0
        return shift * 1000 / self._original.fs

    def _with_global_marks(self, index: int, epoch: Epoch, automatic: Part, stated: Changes) -> Epoch:
        placed = {key.mark: ms for key, ms in stated.items() if key.kind is Kind.GLOBAL_MARK}
        if not placed or epoch.average is None:
            return epoch
        shift_ms = self.shift_ms(index, automatic)
        shifted = {mark: None if ms is None else ms - shift_ms for mark, ms in placed.items()}
        epoch = replace(epoch, average=with_global_marks(epoch.average, shifted))
        name_deletions(epoch, (mark for mark, ms in placed.items() if ms is None))
        return epoch

    def _key(self, index: int, premise: Premise) -> str | None:
        scene, said = premise
        if not (scene or (said and needs_the_signal(self._found[index], said))):
            return None
        digest = hashlib.sha256(repr((__version__, self._name, index, scene)).encode())
        if said and ((said.classes != "").any() or said.rhythms.max(initial=NO_RHYTHM) != NO_RHYTHM):
            digest.update(said.class_bytes + said.rhythm_bytes)
        return digest.hexdigest()[:32]

    def _ready(self, index: int, key: str | None) -> Part | None:
        return self._found[index] if key is None else self._done[index].get(key)

    def _interim(self, index: int, scene: Scene | None, known: EpochState) -> Part | None:
        if scene == known.premise.scene:
            return known.automatic
        if scene is None:
            return self._found[index]
        original = self._original
        return cut_to_scene(self._found[index], scene, original) or cut_to_scene(known.automatic, scene, original)

    def _analysed(self, index: int, premise: Premise, key: str) -> Part:
        part = self._reanalyser.part(Order(self._found[index], premise), self.signal_of(index, premise.scene))
        self._remember(index, key, part)
        return part

    def _remember(self, index: int, key: str, part: Part) -> None:
        self._done[index] = dict([*self._done[index].items(), (key, part)][-VERSIONS_KEPT:])


def _is_blanked(key: Key, value: object, scene: Scene) -> bool:
    """A corrected mark where the signal is ruled out waits, in case it is let in again."""
    if key.kind is not Kind.MARK or not isinstance(value, float):
        return False
    return key.lead in scene.excluded_leads or any(start <= value < stop for start, stop in scene.artefacts)
