"""Works out the minutes that an edit has left pending, nearest to the selection first, while the clinician goes on."""

from collections import deque
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.apply_to_similar import ApplyToSimilar
from ecgstation.gui.models.editing.autosave import Autosave
from ecgstation.gui.models.editing.editor import Editor

if TYPE_CHECKING:
    from ecgstation.review.review import Review
    from ecgstation.review.reworking.results import Concluded, Settled

RETRY_MS = 100


class Reaverager(QObject):
    """One job goes through all the minutes, and outlasts other edits, as its helper processes are slow to start.

    The selected minute has a job of its own, so that it never waits for its turn. A last job works out the
    findings.
    """

    changed = Signal()
    """Fewer minutes are pending."""

    def __init__(
        self, document: Document, editor: Editor, to_similar: ApplyToSimilar, autosave: Autosave, worker: Worker
    ) -> None:
        super().__init__(document)
        self._document, self._editor, self._to_similar, self._autosave = document, editor, to_similar, autosave
        self._worker = worker
        self._for_all: int | None = None
        self._for_selected: int | None = None
        self._for_findings: int | None = None
        self._ready: deque[Settled] = deque()
        self._concluded: Concluded | None = None
        self._has_failed = False
        self._retry = QTimer(self, singleShot=True, interval=RETRY_MS)
        self._retry.timeout.connect(self._go_on)
        document.staged.connect(self._stop)
        document.staged.connect(self._try_again)
        editor.completed.connect(self._try_again)
        editor.changed.connect(self._follow)
        document.selected.connect(self._follow)

    def _try_again(self) -> None:
        self._has_failed = False
        self._follow()

    def _stop(self) -> None:
        for job in (self._for_all, self._for_selected, self._for_findings):
            self._worker.cancel(job)
        self._for_all = self._for_selected = self._for_findings = self._concluded = None
        self._retry.stop()
        # A new one, as a cancelled job may still add to the old.
        self._ready = deque()

    def _follow(self) -> None:
        review = self._document.review
        if review is None or not review.pending or review.is_signed or self._has_failed:
            self._stop()
            return
        if self._editor.busy or self._retry.isActive() or self._for_findings is not None:
            return
        here, submit = self._here(review), self._worker.submit
        if self._for_selected is None and here in review.pending:
            work = partial(review.settled, [here])
            self._for_selected = submit(Lane.ANALYSIS, work, self._take_selected, self._fail)
        if self._for_all is None and (rest := [index for index in review.pending if index != here]):
            turns = partial(review.work_through, sorted(rest, key=lambda index: abs(index - here)), self._ready.append)
            self._for_all = submit(Lane.SETTLING, turns, self._end, self._fail, self._look_for_turns)

    def _here(self, review: "Review") -> int:
        return review.analysis.epoch_of(self._document.selection.beat or 0)

    def _take_selected(self, settled: "Settled") -> None:
        self._for_selected = None
        self._ready.append(settled)
        self._go_on()

    def _look_for_turns(self, _: float) -> None:
        if self._ready and not self._retry.isActive():
            self._go_on()

    def _end(self, _: None) -> None:
        self._for_all = None
        self._go_on()

    def _take_findings(self, concluded: "Concluded") -> None:
        self._for_findings, self._concluded = None, concluded
        self._go_on()

    def _go_on(self) -> None:
        if self._editor.busy or self._editor.is_mid_move or self._to_similar.is_open:
            self._retry.start()
            return
        self._retry.stop()
        if (review := self._document.review) and self._for_findings is None:
            self._install(review)
        self._follow()

    def _install(self, review: "Review") -> None:
        concluded, self._concluded = self._concluded, None
        if concluded:
            review.conclude(concluded)
            self._tell(review, concluded.settled)
        turns = [self._ready.popleft() for _ in range(len(self._ready))]
        if not (review.pending and (settled := {i: it for turn in turns for i, it in turn.items()})):
            return
        if all(index in settled for index in review.pending):
            work = partial(review.concluded, settled)
            self._for_findings = self._worker.submit(Lane.ANALYSIS, work, self._take_findings, self._fail)
        else:
            review.settle(settled)
            self._tell(review, settled)

    def _tell(self, review: "Review", settled: "Settled") -> None:
        if self._here(review) in settled:
            self._document.tell_reworked(review.analysis.beats)
        else:
            self._document.tell_edited()
        self.changed.emit()
        self._autosave.keep_work()
        self._editor.withdraw_outdated_choice()

    def _fail(self, error: Exception) -> None:
        self._stop()
        self._has_failed = True
        self._document.failed.emit(f"The averages could not be worked out again: {explain(error)}")
