"""How far start-up has come, going by what has been painted."""

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from ecgstation.gui.models.document import Document


class StartupProgress(QObject):
    """Each is signalled once, when the frame that first shows it is complete."""

    shown = Signal()
    analysed = Signal()

    def __init__(self, document: Document, paper: QWidget) -> None:
        super().__init__(paper)
        self._document, self._is_shown = document, False
        paper.installEventFilter(self)

    def print_each(self) -> None:
        """For another process to read: the benchmark, or a check of an installation."""
        self.shown.connect(lambda: print("window shown", flush=True))
        self.analysed.connect(lambda: print("recording analysed", flush=True))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Paint:
            if not self._is_shown:
                self._is_shown = True
                QTimer.singleShot(0, self, self.shown.emit)
            if self._document.analysis:
                watched.removeEventFilter(self)
                QTimer.singleShot(0, self, self.analysed.emit)
        return False
