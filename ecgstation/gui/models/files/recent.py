"""The recordings that were opened last."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ecgstation.gui.models.document import Document
from ecgstation.gui.models.files.library import Library

MOST_RECENT = 10
MOST_OF_A_FOLDER = 3
"""So that reading through one folder does not push out all the others."""


class Recent(QObject):
    changed = Signal()

    def __init__(self, document: Document, library: Library) -> None:
        super().__init__(document)
        self._document, self._library = document, library
        self.paths: list[Path] = []
        """The latest first."""
        document.opened.connect(self._follow)

    def keep(self, paths: Iterable[Path]) -> None:
        kept: list[Path] = []
        for path in dict.fromkeys(paths):
            if sum(each.parent == path.parent for each in kept) < MOST_OF_A_FOLDER:
                kept.append(path)
        self.paths = kept[:MOST_RECENT]
        self.changed.emit()

    def clear(self) -> None:
        self.keep(())

    def last(self) -> Path | None:
        """Other than the one on show."""
        shown = self._shown()
        return next((path for path in self.paths if path != shown), None)

    def open_last(self) -> None:
        if path := self.last():
            self._library.open(path)

    def _shown(self) -> Path | None:
        source = self._document.source
        return source.path.absolute() if source and source.path else None

    def _follow(self) -> None:
        if path := self._shown():
            self.keep([path, *self.paths])
