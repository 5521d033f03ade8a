"""Makes, undoes and redoes the corrections of the recording on show, one after another."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from ecgstation.engine.progress import Progress, no_progress
from ecgstation.gui.background.late_imports import consequences, edits, journal, prescribed, reviewing
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.go_to_change import go_to_change
from ecgstation.review.corrections import Key, Kind

if TYPE_CHECKING:
    from ecgstation.review.journal import Act
    from ecgstation.review.review import Edit, Prepared, Review

Build = Callable[["Review"], "Edit"]


class _Request(NamedTuple):
    act: "Act"
    edit: "Edit | None" = None
    build: Build | None = None
    """In place of `edit`, where making it is itself work for the worker."""
    then: Callable[[], object] | None = None

    def prepare(self, review: "Review", progress: Progress) -> "Prepared":
        prepared = review.prepare(self.act, self.build(review) if self.build else self.edit, progress, defer=True)
        prepared.consequences.work_out()
        _ = prepared.edit.kinds
        return prepared


class Editor(QObject):
    """A quick edit is made at once. A slow one is prepared on the worker, and those that follow wait their turn."""

    completed = Signal(object)
    """With the review, whenever its log has a finished change: once at the end of a drag, and at each other edit."""
    noted = Signal()
    """The log has a change that is no step to undo."""
    finishing = Signal()
    """Whatever is typed and not yet in the review must go there now."""
    changed = Signal()
    """Of `busy`."""
    progressed = Signal(float)

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self._queue: deque[_Request] = deque()
        self._job: int | None = None
        self._when_idle: list[Callable[[], object]] = []
        self._mid_move: Review | None = None
        self.completed.connect(self.withdraw_outdated_choice)

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def is_mid_move(self) -> bool:
        return self._mid_move is not None

    def when_idle(self, call: Callable[[], object]) -> None:
        """For what must not overtake an edit. It is for use while `busy`."""
        self._when_idle.append(call)

    def can_undo(self) -> bool:
        review = self._document.review
        return review is not None and not self._document.lock and (self.busy or review.next_undo is not None)

    def can_redo(self) -> bool:
        review = self._document.review
        return review is not None and not self._document.lock and (self.busy or review.next_redo is not None)

    def awaited(self, key: Key, otherwise: object) -> object:
        """What the edits that are still waiting will set it to."""
        waiting = (each.edit.changes for each in reversed(self._queue) if each.edit)
        return next((changes[key] for changes in waiting if key in changes), otherwise)

    def make(self, build: Build, then: Callable[[], object] | None = None, *, slow: bool = False) -> None:
        """`build` may raise `EditError`. If `slow` it runs on the worker, and must hold no Qt object or beat number."""
        if (review := self._document.review) and not self.refuses():
            try:
                edit = None if slow else build(review)
            except reviewing.EditError as error:
                self._refuse(error)
            else:
                self._ask(_Request(journal.Act.EDIT, edit, build if slow else None, then))

    def note(self, edit: "Edit") -> None:
        """It neither ends a drag nor enters the undo history."""
        if self._document.can_edit():
            self._queue.append(_Request(journal.Act.NOTE, edit))
            self._advance()

    def withdraw_outdated_choice(self) -> None:
        review = self._document.review
        if review and self._document.can_edit() and prescribed.is_outdated(review):
            self.note(edits.set_prescribing(prescribed.withdrawn(review.notes.prescribing or {})))
            self._document.refused.emit("The chosen regimen rested on other values, and is withdrawn. Choose again.")

    def refuses(self) -> bool:
        """If the review is locked, this says why."""
        if why := self._document.why_locked:
            self._document.refused.emit(why)
        return bool(why)

    def finish(self) -> None:
        """Afterwards the review holds all that is on show, unless the editor is `busy`."""
        self.end_move()
        self.finishing.emit()

    def once_finished(self, call: Callable[["Review"], object]) -> None:
        self.finish()
        if self.busy:
            self.when_idle(partial(self.once_finished, call))
        elif self._document.review:
            call(self._document.review)

    def sign(self, who: str) -> None:
        def sign(review: "Review") -> None:
            if self.refuses():
                return
            try:
                review.sign(who)
            except reviewing.EditError as error:
                self._refuse(error)
            else:
                self._document.drop_mark()
                self._document.tell_edited()
                self.completed.emit(review)

        self.once_finished(sign)

    def reopen(self) -> None:
        if (review := self._document.review) and review.is_signed and not self._document.lock:
            beats = review.analysis.beats
            review.reopen()
            self._document.tell_reworked(beats)
            self.completed.emit(review)

    def undo(self) -> None:
        self._ask(_Request(journal.Act.UNDO))

    def redo(self) -> None:
        self._ask(_Request(journal.Act.REDO))

    def cancel(self) -> None:
        """Gives up the edit under way and those that wait for it."""
        self._worker.cancel(self._job)
        self._job = None
        self._queue = deque(request for request in self._queue if request.act is journal.Act.NOTE)
        self._document.announced.emit("Cancelled: nothing was changed")
        self._advance()

    def move(self, build: Callable[["Review"], "Edit | None"]) -> None:
        """One step of a drag, made at once. It joins the steps before it, and None leaves all as it is."""
        document, review = self._document, self._document.review
        if review is None or self.refuses():
            return
        if self.busy:
            document.announced.emit("The marker can move once the last correction is worked out")
            return
        try:
            if (edit := build(review)) is None:
                return
            review.apply(edit, amend=document.is_moving)
        except reviewing.EditError as error:
            self._refuse(error)
        else:
            self._mid_move = review
            document.tell_edited(moving=True)

    def pause_move(self) -> None:
        """The steps so far are `completed`, though the next will still be undone with them."""
        review, self._mid_move = self._mid_move, None
        if review:
            self.completed.emit(review)

    def end_move(self) -> None:
        self._document.is_moving = False
        self.pause_move()

    def cancel_move(self) -> None:
        if self._document.review and self._document.is_moving:
            self._document.review.retract()
            self._document.tell_edited()

    def _ask(self, request: _Request) -> None:
        self._document.is_moving = False
        self._queue.append(request)
        self._advance()

    def _advance(self) -> None:
        while self._queue and not self.busy:
            request, review = self._queue[0], self._document.review
            step = (review.next_undo if request.act is journal.Act.UNDO else review.next_redo) if review else None
            known = request.edit if request.act in (journal.Act.EDIT, journal.Act.NOTE) else step
            if review is None or not (known or request.build):
                self._queue.popleft()
            elif known is None or consequences.is_slow(known.changes):
                work, done = partial(request.prepare, review), partial(self._take, review)
                self._job = self._worker.submit(Lane.ANALYSIS, work, done, self._give_up, self.progressed.emit)
                self.progressed.emit(0.0)
            else:
                self._commit(review, partial(request.prepare, review, no_progress))
        self.changed.emit()
        while self._when_idle and not self.busy:
            self._when_idle.pop(0)()

    def _take(self, review: "Review", prepared: "Prepared") -> None:
        self._job = None
        self._commit(review, lambda: prepared)
        self._advance()

    def _give_up(self, error: Exception) -> None:
        self._job = None
        self._queue.popleft()
        self._refuse(error)
        self._advance()

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, reviewing.EditError):
            self._document.refused.emit(str(error))
        else:
            self._document.failed.emit(f"The correction could not be made: {explain(error)}")

    def _commit(self, review: "Review", prepare: Callable[[], "Prepared"]) -> None:
        request, document, automatic = self._queue.popleft(), self._document, review.automatic
        try:
            prepared = prepare()
            review.commit(prepared)
        except Exception as error:  # even a fault must not strand the edits, or the closing, that wait behind it
            self._refuse(error)
            return
        if request.act is journal.Act.NOTE:
            self.noted.emit()
            return
        description, changes = prepared.edit.description, prepared.edit.changes
        if review.automatic is not automatic:
            document.tell_reworked(automatic.beats)
        elif prepared.edit.kinds & {Kind.CYCLE, Kind.LABEL, Kind.FAMILY, Kind.RHYTHM}:
            document.tell_reaveraged()
        else:
            document.tell_edited()
        if request.act is journal.Act.EDIT:
            document.announced.emit(f"Done: {description}")
        else:
            verb = "Undid" if request.act is journal.Act.UNDO else "Redid"
            document.announced.emit(f"{verb}: {description}{go_to_change(document, review, changes)}")
        if request.then:
            request.then()
        self.completed.emit(review)
