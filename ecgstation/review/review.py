"""A recording under review: the automatic result, the log of edits, and the result that follows from both."""

import getpass
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial

import numpy as np

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.epoch_signal import EpochSignal
from ecgstation.engine.marks import Mark
from ecgstation.engine.measurements import Measurements
from ecgstation.engine.parts import Part
from ecgstation.engine.progress import Progress, no_progress
from ecgstation.recording import Recording
from ecgstation.review import single_beat
from ecgstation.review.corrections import AUTOMATIC, Changes, Corrections, Key, Kind, mark_key
from ecgstation.review.exclusions import excluded_sources
from ecgstation.review.findings import Findings, merged
from ecgstation.review.journal import Act, Entry, Journal, Step
from ecgstation.review.notes import Notes, notes_of
from ecgstation.review.reworking.consequences import Consequences, in_turns
from ecgstation.review.reworking.premises import artefacts_in, excluded_in
from ecgstation.review.reworking.rekeying import keeping_families, onto_new_beats
from ecgstation.review.reworking.results import Concluded, Results, Settled
from ecgstation.review.reworking.rework import Rework


class EditError(ValueError):
    """The edit cannot be made. The message is for the clinician."""


@dataclass(frozen=True)
class Edit:
    """One step to undo. The modules of `editing` make them."""

    description: str
    changes: Changes = field(default_factory=dict)

    @cached_property
    def kinds(self) -> frozenset[Kind]:
        return frozenset(key.kind for key in self.changes)


@dataclass(frozen=True)
class Prepared:
    """A step whose slow work is done, ready for `Review.commit`."""

    act: Act
    edit: Edit
    base: Corrections
    consequences: Consequences


class Review:
    """`original` is the stored automatic result. `automatic` is what the machine makes of the beats, leads and
    stretches that the clinician has left, and `analysis` is that with the other corrections. Those two number their
    beats alike.

    An edit may need many epochs analysed again. With `defer` they are left `pending`: their beats, labels and
    intervals follow at once, and their averages and the recording's measurements are withheld until they are settled.

    `prepare`, `settled`, `work_through` and `concluded` change nothing and may run on a worker. All else belongs to
    one thread.
    """

    def __init__(
        self,
        recording: Recording,
        original: Analysis,
        entries: Iterable[Entry] = (),
        progress: Progress = no_progress,
        *,
        work: Mapping[str, Part] | Rework | None = None,
        defer: bool = False,
    ) -> None:
        """`work` is what `Review.work` gave earlier, or another review's to share. It is not done again."""
        self.recording, self.original, self.journal = recording, original, Journal(entries)
        self.who = _user_name()
        if not self.journal.entries:
            self.journal.add(self._entry(Act.ANALYSE, Edit(original.method), original))
        analyses = [entry.when.isoformat() for entry in self.journal.entries if entry.act is Act.ANALYSE]
        self._rework = work if isinstance(work, Rework) else Rework(recording, original, " ".join(analyses), work or {})
        self._results = Results(recording, original, self._rework)
        self._results.take(self._results.after(self.journal.values, progress, defer=defer, afresh=True))
        if self.journal.signature and self.journal.signature.result:
            known, self.analysis = self.analysis.known, self.journal.signature.result
            vars(self.analysis)["known"] = known

    @property
    def analysis(self) -> Analysis:
        return self._results.analysis

    @analysis.setter
    def analysis(self, analysis: Analysis) -> None:
        """It stands in for the corrected result, as a signed one does, until that next changes."""
        self._results.analysis = analysis

    @property
    def automatic(self) -> Analysis:
        return self._results.automatic

    @property
    def corrections(self) -> Corrections:
        return self._results.corrections

    @property
    def pending(self) -> tuple[int, ...]:
        """The epochs that are still to be settled."""
        return self._results.pending

    @property
    def edits(self) -> tuple[Step, ...]:
        return tuple(self.journal.done)

    @property
    def next_undo(self) -> Step | None:
        return self.journal.done[-1] if self.journal.done and not self.is_signed else None

    @property
    def next_redo(self) -> Step | None:
        return self.journal.undone[-1] if self.journal.undone and not self.is_signed else None

    @property
    def is_signed(self) -> bool:
        return self.journal.signature is not None

    @property
    def why_locked(self) -> str:
        signed = self.journal.signature
        return f"This review is signed by {signed.who}. Reopen it to change it." if signed else ""

    @property
    def status(self) -> str:
        return "signed" if self.is_signed else "edited" if self.journal.values else "new"

    @property
    def notes(self) -> Notes:
        return notes_of(self.recording.patient, self.corrections, self.journal.signature)

    @property
    def findings(self) -> Findings:
        return merged(self.analysis.interpretation, self.corrections, is_signed=self.is_signed)

    @property
    def artefacts(self) -> tuple[tuple[int, int], ...]:
        return artefacts_in(self.corrections)

    @property
    def excluded_leads(self) -> tuple[int, ...]:
        """With those that are derived from one."""
        return excluded_in(self.corrections, self.recording)

    @property
    def work(self) -> dict[str, Part]:
        """The epochs that have been analysed again, by a key that names all they depend on."""
        return {state.key: state.automatic for state in self._results.states if state.key and not state.is_interim}

    def excluded_with(self, lead: int) -> str:
        """The names of the excluded leads that this one is derived from, if any."""
        return excluded_sources(self.recording, self.excluded_leads, lead)

    def why_excluded(self, lead: int) -> str:
        name = self.recording.leads[lead]
        if sources := self.excluded_with(lead):
            return f"{name} is excluded with {sources}, from which it is derived"
        return f"{name} is excluded" * (lead in self.excluded_leads)

    def why_removed(self, lead: int, beat: int, mark: Mark) -> str:
        return single_beat.why_removed(self, lead, beat, mark)

    def beat_measurements(self, lead: int, beat: int) -> Measurements:
        return single_beat.beat_measurements(self, lead, beat)

    def is_labelled(self, beat: int) -> bool:
        """Whether its class is the clinician's, given singly or to its family."""
        index = self.analysis.epoch_of(beat)
        said, place = self._results.states[index].premise.said, beat - self.analysis.epochs[index].beats.start
        return said is not None and any(said.classes[place : place + 1].tolist())

    def work_as(self, who: str) -> None:
        self.who = who
        self.journal.attribute_first(who)

    def apply(self, edit: Edit, amend: bool = False) -> None:
        """With `amend`, the edit joins the latest one, so that a whole drag is one step to undo."""
        self.commit(self.prepare(Act.AMEND if amend and self.next_undo else Act.EDIT, edit))

    def undo(self) -> Step | None:
        return self._step_back_or_on(Act.UNDO, self.next_undo)

    def redo(self) -> Step | None:
        return self._step_back_or_on(Act.REDO, self.next_redo)

    def retract(self) -> Step | None:
        """Drops the latest edit for good."""
        return self._step_back_or_on(Act.RETRACT, self.next_undo)

    def prepare(
        self, act: Act, edit: Edit | None = None, progress: Progress = no_progress, *, defer: bool = False
    ) -> Prepared:
        """An undo, redo or retraction needs no `edit`. It reads the recording if `is_slow`."""
        self._require_unsigned()
        if edit is None:
            step = self.journal.undone[-1] if act is Act.REDO else self.journal.done[-1]
            edit = Edit(step.description, step.changes if act is Act.REDO else step.before)
        return Prepared(act, edit, self.corrections, self._results.after(edit.changes, progress, defer=defer))

    def commit(self, prepared: Prepared) -> None:
        self._require_unsigned()
        if prepared.base is not self.corrections:
            raise EditError("Another correction came first; make this one again.")
        self.journal.add(self._entry(prepared.act, prepared.edit))
        self._results.take(prepared.consequences)

    def settled(self, indices: Sequence[int], progress: Progress = no_progress) -> Settled:
        """Works out those that are `pending`, for `settle`."""
        return self._results.settled(indices, progress)

    def work_through(self, indices: Sequence[int], hand_over: Callable[[Settled], object], progress: Progress) -> None:
        """As `settled`, a few at a time. Each turn sees the edits that were made during those before."""
        in_turns(self.recording, indices, lambda turn, share: hand_over(self.settled(turn, share)), progress)

    def settle(self, settled: Settled) -> None:
        """Passes over the epochs that have been edited meanwhile. No step may be in preparation."""
        if not self.is_signed:
            self._results.settle(settled)

    def concluded(self, settled: Settled, _: Progress = no_progress) -> Concluded:
        """For `conclude`, once `settled` holds all that is pending: a day's findings take too long for the window."""
        return self._results.concluded(settled)

    def conclude(self, concluded: Concluded) -> None:
        """As `settle`."""
        if not self.is_signed:
            self._results.conclude(concluded)

    def copier(self) -> Callable[[Progress], "Review"]:
        """Makes, on any thread, a finished copy of the review as it now stands. No epoch is analysed by both."""
        entries = self.journal.seal()
        # A signed result is shown as it was stored, so nothing need be worked out for it.
        return partial(Review, self.recording, self.original, entries, work=self._rework, defer=self.is_signed)

    def sign(self, who: str) -> None:
        """From here on the result is kept as it stands, whatever a later release would make of the corrections."""
        self._require_unsigned()
        if not who.strip():
            raise EditError("A signature needs a name.")
        if self.pending:
            raise EditError("The measurements are still being worked out again. Sign once you have seen them.")
        self.who = who.strip()
        # Now, since it may be saved only after the review has been reopened and its marks moved.
        _ = self.analysis.interpretation, self.analysis.high_frequency
        self.journal.add(self._entry(Act.SIGN, Edit(""), self.analysis))

    def reopen(self) -> None:
        """Withdraws the signature. What was signed stays in the log."""
        if self.is_signed:
            self.journal.add(self._entry(Act.REOPEN, Edit("")))
            self._results.leave_signed()

    def analysed_again(self, original: Analysis, progress: Progress = no_progress, *, defer: bool = False) -> "Review":
        """A review of a new automatic result, with this one's log and corrections."""
        self._require_unsigned()
        original = keeping_families((entry.changes for entry in self.journal.entries), self.original, original)
        moves = Edit(original.method, onto_new_beats(self.journal.values, self.original, original))
        entries = [*self.journal.entries, self._entry(Act.ANALYSE, moves, original)]
        review = Review(self.recording, original, entries, progress, defer=defer)
        review.who = self.who
        return review

    def is_edited(self, lead: int, beat: int, mark: Mark) -> bool:
        """Whether the clinician has moved, added, deleted or vouched for it."""
        return self.corrections.get(mark_key(self.analysis.beats[beat], lead, mark)) is not AUTOMATIC

    def placed_marks(self, start: int = 0, stop: int | None = None) -> list[tuple[int, int, Mark]]:
        """The lead, beat and kind of each mark that `is_edited`, in the epochs that meet this range of samples."""
        analysis, found = self.analysis, []
        last = analysis.epoch_at(analysis.n_samples if stop is None else stop)
        for index in range(analysis.epoch_at(start), last + 1):
            if keys := [key for key in self.corrections.of(index) if key.kind is Kind.MARK]:
                number = {int(analysis.beats[beat]): beat for beat in analysis.epochs[index].beats}
                found += [(key.lead, number[key.sample], key.mark) for key in keys if key.sample in number]
        return found

    def placed_global_marks(self, epoch_index: int) -> set[Mark]:
        return {key.mark for key in self.corrections.of(epoch_index) if key.kind is Kind.GLOBAL_MARK}

    def stored_global_ms(self, epoch_index: int, time_ms: float) -> float:
        return time_ms + self._rework.shift_ms(epoch_index, self._results.states[epoch_index].automatic)

    def beat_of(self, key: Key) -> int | None:
        """The beat nearest to a correction, to go to it."""
        beats = self.analysis.beats
        return int(np.abs(beats - key.sample).argmin()) if len(beats) else None

    def signal_of(self, epoch_index: int) -> EpochSignal:
        """Its `beats` are not numbered as the analysis numbers them; take those from the epoch."""
        return self._rework.signal_of(epoch_index, self._results.states[epoch_index].premise.scene)

    def _require_unsigned(self) -> None:
        if self.why_locked:
            raise EditError(self.why_locked)

    def _entry(self, act: Act, edit: Edit, result: Analysis | None = None) -> Entry:
        now = datetime.now().astimezone().replace(microsecond=0)
        return Entry(act, self.who, now, edit.description, dict(edit.changes), result)

    def _step_back_or_on(self, act: Act, step: Step | None) -> Step | None:
        if step:
            self.commit(self.prepare(act))
        return step


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
