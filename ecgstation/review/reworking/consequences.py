"""What an edit makes of each epoch that it reaches. Nothing here changes a review, so it may run on a worker."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Ints
from ecgstation.engine.analysis import NO_BEATS_FOUND, Analysis
from ecgstation.engine.parallel import helpers_for, spread
from ecgstation.engine.progress import Progress, part_of
from ecgstation.recording import Recording
from ecgstation.review.corrections import OVER_EPOCHS, Changes, Corrections, Kind
from ecgstation.review.exclusions import exclusion_warning
from ecgstation.review.findings import known_of
from ecgstation.review.notes import patient_of
from ecgstation.review.reworking.assembly import Assembly, assembled
from ecgstation.review.reworking.premises import Premises, artefacts_in, dismissed_in, excluded_in
from ecgstation.review.reworking.rework import EpochState, Rework

MOST_QUICK_CHANGES = 200
MOST_EPOCHS_AT_ONCE = 3
"""So many are worked out with the edit itself. A beat near a border reaches two."""
MOST_REWRITTEN = 50
EPOCHS_IN_A_TURN = 40
"""A second or two of work, which is the most that cancelling loses. Fewer do not pay for starting helper processes."""
_OF_BEATS_AND_LABELS = OVER_EPOCHS | {Kind.LABEL}


class Consequences(NamedTuple):
    corrections: Corrections
    states: Mapping[int, EpochState]
    """Of the epochs that have changed."""
    assembly: Assembly | None
    """If the beats or labels are others, or too many epochs have changed to write them in one by one."""

    def work_out(self) -> None:
        """Asks for what is worked out on first use and kept, which for a day must not be left to the window."""
        for state in self.states.values():
            _ = state.corrected.epoch.measurements.as_table
        if self.assembly:
            _ = self.assembly.corrected.interpretation


class Reckoner:
    def __init__(self, recording: Recording, original: Analysis, rework: Rework) -> None:
        self._recording, self._original, self._rework = recording, original, rework

    def after(
        self,
        changes: Changes,
        base: Corrections,
        known: Sequence[EpochState],
        progress: Progress,
        *,
        defer: bool,
        afresh: bool,
    ) -> Consequences:
        """`afresh` is for a review that is being opened. With `defer`, long work is left pending."""
        corrections, kinds = base.after(changes), {key.kind for key in changes}
        touched = {group for group in map(base.group_of, changes) if isinstance(group, int)}
        premises = {index: known[index].premise for index in touched}
        if kinds & _OF_BEATS_AND_LABELS:
            # A label of its own keeps a beat whose family is dismissed, and the next epoch can see that beat.
            everywhere = kinds & OVER_EPOCHS or dismissed_in(corrections)
            now = Premises(self._recording, self._original, corrections)
            every = ((index, now.of(index)) for index in (range(len(known)) if everywhere else touched))
            premises |= {index: premise for index, premise in every if premise != known[index].premise}
        states = {}
        for index, premise in premises.items():
            states[index] = self._rework.state(index, premise, corrections.of(index), known[index], read=False)
            if len(states) % MOST_REWRITTEN == 0:
                progress(0.0)
        late = {index: state for index, state in states.items() if state.is_pending}
        if (afresh or is_slow(changes)) and (not defer or len(late) <= MOST_EPOCHS_AT_ONCE):
            states |= self.worked_out(late, corrections, progress)
        if not (afresh or kinds & _OF_BEATS_AND_LABELS or len(states) > MOST_REWRITTEN):
            return Consequences(corrections, states, None)
        return self.whole(states, known, corrections)

    def whole(
        self, states: Mapping[int, EpochState], known: Sequence[EpochState], corrections: Corrections
    ) -> Consequences:
        """With the analyses put together anew, from `states` and the rest of `known`."""
        assembly = self._assembled([states.get(*it) for it in enumerate(known)], corrections)
        return Consequences(corrections, states, assembly)

    def worked_out(
        self, pending: Mapping[int, EpochState], corrections: Corrections, progress: Progress
    ) -> dict[int, EpochState]:
        def work(index: int) -> EpochState:
            state = self._rework.state(index, pending[index].premise, corrections.of(index), pending[index], read=True)
            # Measured on first use and kept, which must not be left to the window's thread.
            _ = state.corrected.epoch.measurements.as_table
            return state

        def analyse_ahead(turn: Sequence[int], share: Progress) -> None:
            self._rework.analyse_ahead({index: pending[index] for index in turn}, share)

        if len(pending) > MOST_EPOCHS_AT_ONCE:
            in_turns(self._recording, list(pending), analyse_ahead, progress)
            progress = part_of(progress, 1, 1)
        return dict(zip(pending, spread(work, list(pending), progress), strict=True))

    def _assembled(self, states: Sequence[EpochState], corrections: Corrections) -> Assembly:
        automatic, corrected = assembled(self._original, states)
        known = known_of(patient_of(self._recording.patient, corrections), corrections)
        return Assembly(
            automatic, replace(corrected, warnings=self._warnings(corrections, corrected.beats), known=known)
        )

    def _warnings(self, corrections: Corrections, beats: Ints) -> tuple[str, ...]:
        original, said = self._original, []
        if leads := excluded_in(corrections, self._recording):
            said.append(exclusion_warning(self._recording, leads))
        if spans := artefacts_in(corrections):
            seconds = sum(stop - start for start, stop in spans) / original.fs
            said.append(f"Marked as artefact by the clinician: {seconds:.1f} s in all")
        if dismissed := dismissed_in(corrections):
            count = np.count_nonzero(~np.isin(original.beats[np.isin(original.families, dismissed)], beats))
            said.append(f"Said not to be beats by the clinician: {count:,} that were detected")
        return (*(warning for warning in original.warnings if not (len(beats) and warning == NO_BEATS_FOUND)), *said)


def in_turns(
    recording: Recording, indices: Sequence[int], work: Callable[[Sequence[int], Progress], object], progress: Progress
) -> None:
    """Gives `work` a few epochs at a time, with their share of `progress`. Helper processes outlast the turns."""
    turns = [indices[first : first + EPOCHS_IN_A_TURN] for first in range(0, len(indices), EPOCHS_IN_A_TURN)]
    with helpers_for(recording) if len(turns) > 1 else nullcontext():
        for number, turn in enumerate(turns):
            work(turn, part_of(progress, number / len(turns), (number + 1) / len(turns)))


def is_slow(changes: Changes) -> bool:
    """Whether these may need the recording read and analysed again, which is work for another thread."""
    slow = _OF_BEATS_AND_LABELS | {Kind.CYCLE}
    return len(changes) > MOST_QUICK_CHANGES or any(key.kind in slow for key in changes)
