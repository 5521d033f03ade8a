"""The earlier recording that the one on show is compared with."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from ecgstation.gui.background import jobs
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.autosave import cause_of

if TYPE_CHECKING:
    from ecgstation.review.review import Review


class Comparer(QObject):
    changed = Signal()
    begun = Signal()

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self.earlier: Review | None = None
        self.path: Path | None = None
        self.note = ""
        """The progress of reading it, or why it could not be read."""
        self._job: int | None = None
        # The next recording may be another patient's.
        document.opened.connect(self.drop)

    def use(self, path: Path) -> None:
        if analysis := self._document.analysis:
            self.drop()
            self.path, work = path, partial(jobs.earlier_review, path, analysis.method)
            self._job = self._worker.submit(Lane.OUTPUT, work, self._take, self._fail, self._advance)
            self.begun.emit()
            self._advance(0.0)

    def drop(self) -> None:
        self._worker.cancel(self._job)
        self.earlier = self.path = None
        self._say("")

    def _advance(self, share: float) -> None:
        self._say(f"Reading the earlier recording, {share:.0%} done")

    def _take(self, review: "Review") -> None:
        self.earlier = review
        self._say("")

    def _fail(self, error: Exception) -> None:
        self.path = None
        self._say(f"The earlier recording cannot be used: {cause_of(error)}")

    def _say(self, note: str) -> None:
        self.note = note
        self.changed.emit()
