"""Whether each recording in the folder is new, edited or signed."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ecgstation.engine.progress import Progress
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.autosave import Autosave
from ecgstation.gui.models.files.library import Library
from ecgstation.review.storage.places import status_of

FILES_BETWEEN_CHECKS = 200


class Statuses(QObject):
    changed = Signal()
    surveyed = Signal()
    """Of the whole folder. `changed` follows."""

    def __init__(self, document: Document, library: Library, autosave: Autosave, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._library, self._autosave, self._worker = document, library, autosave, worker
        self.found: dict[Path, str] = {}
        self.seen: dict[Path, str] = {}
        """Of those that were opened since the folder was listed. It is the later news."""
        self._listed: Sequence[Path] = ()
        self._job: int | None = None
        library.changed.connect(self._survey)
        autosave.changed.connect(self._follow_review)

    def of(self, path: Path) -> str:
        """Empty until it is known."""
        status = self.seen.get(path) or self.found.get(path, "")
        if path in self._library.unanswered:
            return "to import"
        return "unreadable" if path in self._library.unreadable else status

    def next_unsigned(self) -> Path | None:
        """After the last it goes round to the first."""
        listed, here = self._listed, self._library.place_of(self._library.current)
        others = (listed[(here + step) % len(listed)] for step in range(1, len(listed) + (here < 0)))
        return next((path for path in others if self.of(path) not in ("signed", "unreadable", "to import")), None)

    def open_next_unsigned(self) -> None:
        if path := self.next_unsigned():
            self._library.open(path, may_ask=False)

    def _survey(self) -> None:
        if self._library.listed is not self._listed:
            self._listed, self.found, self.seen = self._library.listed, {}, {}
            self._worker.cancel(self._job)
            self._job = self._worker.submit(Lane.FOLDER, partial(_statuses, self._listed), self._take, self._fail)

    def _take(self, found: dict[Path, str]) -> None:
        self.found = found
        self.surveyed.emit()
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._document.failed.emit(f"The folder's reviews could not be listed: {explain(error)}")

    def _follow_review(self) -> None:
        """Only what has reached the disk counts."""
        source, autosave = self._document.source, self._autosave
        if source and source.path and autosave.review and not (autosave.is_saving or autosave.failure):
            status = "bad review" if autosave.refusal else autosave.review.status
            if status != self.seen.get(source.path):
                self.seen[source.path] = status
                self.changed.emit()


def _statuses(listed: Sequence[Path], progress: Progress) -> dict[Path, str]:
    found = {}
    for place, path in enumerate(listed):
        if place % FILES_BETWEEN_CHECKS == 0:
            progress(place / len(listed))
        found[path] = status_of(path).replace("unreadable", "bad review")
    return found
