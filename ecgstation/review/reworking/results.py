"""The analyses that the corrections have led to so far, and which epochs are still pending."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.progress import Progress
from ecgstation.engine.rhythm.model import mean_rr_ms
from ecgstation.recording import Recording
from ecgstation.review.corrections import Changes, Corrections, Kind
from ecgstation.review.findings import all_withheld, known_of
from ecgstation.review.notes import patient_of
from ecgstation.review.reworking.assembly import detached, knowing, rewritten, with_rhythm_of
from ecgstation.review.reworking.consequences import Consequences, Reckoner
from ecgstation.review.reworking.interim import PENDING, pending_measurements
from ecgstation.review.reworking.rework import EpochState, Rework
from ecgstation.review.reworking.withholding import withheld_by, withholding

Settled = Mapping[int, tuple[EpochState, EpochState]]
"""For each epoch, the state that was pending and the one that follows it."""


class Concluded(NamedTuple):
    """The last pending epochs, with the recording's measurements and findings that follow from them."""

    settled: Settled
    base: Sequence[EpochState]
    consequences: Consequences


class Results:
    """`after`, `settled` and `concluded` change nothing and may run on a worker. `Review` explains the analyses."""

    def __init__(self, recording: Recording, original: Analysis, rework: Rework) -> None:
        self._patient, self._original = recording.patient, original
        self._reckoner = Reckoner(recording, original, rework)
        self.corrections = Corrections([epoch.start for epoch in original.epochs])
        self.states = [rework.untouched(index) for index in range(len(original.epochs))]
        self.analysis = self.automatic = self._measured = original
        self.pending: tuple[int, ...] = ()

    def after(self, changes: Changes, progress: Progress, *, defer: bool, afresh: bool = False) -> Consequences:
        return self._reckoner.after(changes, self.corrections, self.states, progress, defer=defer, afresh=afresh)

    def settled(self, indices: Sequence[int], progress: Progress) -> Settled:
        # The states are read first and written last, so an edit that comes between leaves ones that `settle` refuses.
        known = self.states
        pending = {index: known[index] for index in indices if known[index].is_pending}
        done = self._reckoner.worked_out(pending, self.corrections, progress)
        return {index: (known[index], state) for index, state in done.items()}

    def settle(self, settled: Settled) -> None:
        self.take(Consequences(self.corrections, _unedited(settled, self.states), None))

    def concluded(self, settled: Settled) -> Concluded:
        base = self.states
        consequences = self._reckoner.whole(_unedited(settled, base), base, self.corrections)
        consequences.work_out()
        return Concluded(settled, base, consequences)

    def conclude(self, concluded: Concluded) -> None:
        if concluded.base is self.states:
            self.take(concluded.consequences)
        else:
            self.settle(concluded.settled)

    def take(self, consequences: Consequences) -> None:
        (corrections, states, assembly), before, known = consequences, self.corrections, self.states
        self.corrections = corrections
        self.states = [states.get(index, state) for index, state in enumerate(known)]
        if assembly:
            self.automatic, self._measured = assembly
        elif states:
            if again := [index for index, state in states.items() if state.automatic is not known[index].automatic]:
                automatic = detached(self.automatic) if self.automatic is self._original else self.automatic
                self.automatic = rewritten(automatic, [state.automatic for state in self.states], again)
            self._measured = rewritten(self._measured, [state.corrected for state in self.states], states)
        if assembly or states or withheld_by(before) != withheld_by(corrections):
            self._publish()
        elif any(before.of(kind) != corrections.of(kind) for kind in (Kind.FINDING, Kind.PATIENT)):
            self._inform(self.analysis)

    def leave_signed(self) -> None:
        """Later edits must not reach the signed result, which may share its marks with these."""
        self._measured = detached(self._measured)
        self._publish()

    def _publish(self) -> None:
        self.pending = tuple(index for index, state in enumerate(self.states) if state.is_pending)
        self._inform(with_rhythm_of(withholding(self._measured, withheld_by(self.corrections)), self.analysis))

    def _inform(self, measured: Analysis) -> None:
        analysis = knowing(measured, known_of(patient_of(self._patient, self.corrections), self.corrections))
        if self.pending:
            # The median of the epochs that happen to be ready would pass for the recording's.
            vars(analysis)["measurements"] = pending_measurements(mean_rr_ms(analysis.rr_ms, analysis.rhythms))
            vars(analysis)["interpretation"] = all_withheld(PENDING)
        self.analysis = analysis


def _unedited(settled: Settled, now: Sequence[EpochState]) -> dict[int, EpochState]:
    return {index: state for index, (known, state) in settled.items() if now[index] is known}
