"""Saves the review on show after each edit, and lets nobody leave it unsaved unawares."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from ecgstation.faults import log_fault
from ecgstation.gui.background.jobs import Stored
from ecgstation.gui.background.late_imports import journal, store
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.settings import SIGNER, recall
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.review.storage.places import Claim

if TYPE_CHECKING:
    from ecgstation.review.review import Review
    from ecgstation.review.storage.store import ReviewFile

RETRY_MS = 5000
OPEN_ELSEWHERE = "This recording is open in another window. You can look here, but not edit."
UNUSABLE_REVIEW = "The saved review cannot be used, so nothing can be edited. See the message above the paper."


class Autosave(QObject):
    changed = Signal()
    asked = Signal(object)
    """With a call that would leave unsaved edits behind. It may go ahead after `abandon` or `save_copy`."""

    def __init__(self, document: Document, editor: Editor, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._editor, self._worker = document, editor, worker
        self.review: Review | None = None
        """It stays while the recording is analysed again, when the document has none."""
        self.refusal: Exception | None = None
        """Why the stored review could not be loaded."""
        self.failure: Exception | None = None
        """Why the latest save failed."""
        self.copy: Path | None = None
        self._file: ReviewFile | None = None
        self._claim: Claim | None = None
        self._n_saved = self._n_spared = 0
        """How many entries are in the file, and how many are in a copy or were given up."""
        self._job: int | None = None
        self._waiting: Callable[[], object] | None = None
        self._retry = QTimer(self, singleShot=True, interval=RETRY_MS)
        self._retry.timeout.connect(self.save)
        editor.completed.connect(self.save)
        editor.noted.connect(self.save)

    @property
    def is_elsewhere(self) -> bool:
        return self._claim is not None and not self._claim.is_held

    @property
    def is_saving(self) -> bool:
        return self._job is not None

    @property
    def has_file(self) -> bool:
        """Whether anything was done that a file holds, or should."""
        entries = self.review.journal.entries if self.review and self._file else []
        return any(entry.act is not journal.Act.ANALYSE for entry in entries)

    @property
    def path(self) -> Path | None:
        return self._file.path if self._file else None

    @property
    def is_copied(self) -> bool:
        return self.copy is not None and self._n_entries == self._n_spared

    @property
    def can_start_anew(self) -> bool:
        """A newer version's review is sound, and is left for that version."""
        error = self.refusal or self.failure
        if error is None or self.is_elsewhere or not isinstance(error, store.ReviewError):
            return False
        return error.trouble in (store.Trouble.DAMAGED, store.Trouble.OTHER_SIGNAL)

    @property
    def _n_entries(self) -> int:
        return len(self.review.journal.entries) if self.review else 0

    def begin(self, path: Path | None) -> None:
        """Lets go of the last recording and claims this one. The claim comes first, so that what is read is final."""
        if self._claim:
            self._claim.release()
        self._retry.stop()
        self._claim = Claim(path) if path else None
        self.review = self._file = self.refusal = self.failure = self.copy = None
        self._tell()

    def take(self, stored: Stored) -> None:
        self.review, self._file, self.refusal = stored
        self._n_saved = self._n_spared = self._n_entries
        stored.review.work_as(recall(SIGNER) or stored.review.who)
        self._tell()

    def take_analysed_again(self, review: "Review") -> None:
        self.review = review

    def save(self) -> None:
        """One save runs at a time, and the next takes all that was done meanwhile."""
        review, file = self.review, self._file
        if review and file and not (self.is_saving or self._document.lock) and self._n_entries > self._n_saved:
            entries, status = review.journal.seal(), review.status
            done = partial(self._saved, len(entries))
            self._job = self._worker.submit(Lane.SAVING, lambda _: file.save(entries, status), done, self._fail)
        self.changed.emit()

    def keep_work(self) -> None:
        """Stores the minutes that were analysed again, so that the review opens without that. Nobody waits for it."""
        review, file = self.review, self._file
        if review and file and not self._document.lock:
            original, work = review.original, review.work
            self._worker.submit(Lane.SAVING, lambda _: file.keep(original, work), lambda _: None, _log_quietly)

    def holds_up(self, call: Callable[[], object]) -> bool:
        """Whether `call`, which leaves the review, must wait. It is then made once all is saved, or asked about."""
        self._editor.finish()
        if self._editor.busy:
            self._editor.when_idle(call)
            return True
        if self._n_entries > self._n_spared:
            self.save()
        if self.is_saving:
            self._waiting = call
        return self.is_saving

    def abandon(self) -> None:
        self._n_spared = self._n_entries

    def save_copy(self, path: Path, then: Callable[[], object] | None = None) -> None:
        if self.review is None or (file := self._file) is None:
            return
        entries, status = self.review.journal.seal(), self.review.status

        def work(_: object) -> None:
            if path.exists():
                raise FileExistsError(f"{path.name} exists, and is not written over. Choose a new name.")
            file.save_copy(path, entries, status)

        def done(_: None) -> None:
            if file is self._file:
                self.copy, self._n_spared = path, len(entries)
                self.changed.emit()
            if then:
                then()

        self._worker.submit(Lane.SAVING, work, done, partial(self._complain, "The copy was not saved"))

    def start_anew(self) -> None:
        """What is on show becomes the review, and the file that stood in its way is renamed."""
        if (file := self._file) is None or self.is_saving or not self.can_start_anew:
            return

        def done(moved: list[Path]) -> None:
            self._job = self.refusal = self.failure = None
            self._n_saved = 0
            self._tell()
            self._document.announced.emit("".join(f"The old review is kept as {path.name}" for path in moved))
            self._go_on()

        def failed(error: Exception) -> None:
            self._job = self._waiting = None
            self._complain("The old review could not be set aside", error)
            self.changed.emit()

        self._job = self._worker.submit(Lane.SAVING, lambda _: file.set_aside(), done, failed)

    def _tell(self) -> None:
        self._document.lock = OPEN_ELSEWHERE if self.is_elsewhere else UNUSABLE_REVIEW if self.refusal else ""
        self.changed.emit()

    def _saved(self, n_entries: int, _: None) -> None:
        self._job = self.failure = self.copy = None
        self._n_saved, self._n_spared = n_entries, max(n_entries, self._n_spared)
        self.keep_work()
        self._go_on()

    def _go_on(self) -> None:
        self.save()
        if not self.is_saving and (call := self._waiting):
            self._waiting = None
            call()

    def _fail(self, error: Exception) -> None:
        call, self._waiting, self._job, self.failure = self._waiting, None, None, error
        self._retry.start()
        self.changed.emit()
        if call and self._n_entries > self._n_spared:
            self.asked.emit(call)
        elif call:
            call()

    def _complain(self, what: str, error: Exception) -> None:
        self._document.failed.emit(f"{what}: {cause_of(error)}")


def _log_quietly(error: Exception) -> None:
    log_fault(error)


def cause_of(error: Exception, *, brief: bool = False) -> str:
    """If `brief`, a review is named without its folder."""
    if not isinstance(error, store.ReviewError):
        return explain(error)
    return str(error).replace(str(error.path), error.path.name, int(brief))
