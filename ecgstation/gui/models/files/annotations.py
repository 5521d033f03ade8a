"""The WFDB annotations that came with the recording, of the annotator that the user chooses."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from ecgstation.gui.background.jobs import IMPORTING
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.recording import Recording

if TYPE_CHECKING:
    from ecgstation.formats.wfdb_annotations import Annotations


class Annotators(QObject):
    changed = Signal()

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self._job: int | None = None
        self.names: list[str] = []
        self.chosen: str | None = None
        """It carries over to the next recording that has an annotator of that name."""
        self.shown: Annotations | None = None
        self.marks_waves = False
        """Whether they bound waves, which belong to one lead. A beat's label holds for all, whatever its channel."""
        document.opened.connect(self._list)

    @property
    def in_force(self) -> str | None:
        """The chosen one, if this recording has it."""
        return self.chosen if self.chosen in self.names else None

    def choose(self, name: str | None) -> None:
        self._worker.cancel(self._job)
        source, self.chosen, self.shown = self._document.source, name, None
        if source and source.path and name and name in self.names:
            work = partial(_read, source.path, name, source.recording)
            self._job = self._worker.submit(Lane.FILES, work, self._show, self._fail)
        self.changed.emit()

    def choose_next(self) -> None:
        order = [None, *self.names, None]
        self.choose(order[order.index(self.in_force) + 1])
        self._document.announced.emit(f"Annotations: {self.chosen or 'none'}")

    def _list(self) -> None:
        self._take_names([])
        if (source := self._document.source) and source.path:
            self._job = self._worker.submit(Lane.FILES, partial(_names, source.path), self._take_names, self._fail)

    def _take_names(self, names: list[str]) -> None:
        self.names = names
        self.choose(self.chosen)

    def _show(self, result: "tuple[Annotations, bool]") -> None:
        self.shown, self.marks_waves = result
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.choose(None)
        self._document.failed.emit(f"The annotations could not be read: {explain(error)}")


def _names(path: Path, _: object) -> list[str]:
    with IMPORTING:
        from ecgstation.formats.wfdb_annotations import annotators_of
    return annotators_of(path)


def _read(path: Path, name: str, recording: Recording, _: object) -> "tuple[Annotations, bool]":
    from ecgstation.formats.wfdb_annotations import read_annotations  # already loaded by `_names`

    read = read_annotations(path, name, recording)
    return read, "(" in read.symbols
