"""What the panels share: they work only while they are seen, and say why when they have nothing to show."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QStackedLayout, QToolButton, QWidget

from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import describe, label
from ecgstation.gui.kit.wording import explain

T = TypeVar("T")

# What was on show stays this long while its successor is worked out, so that stepping through beats does not flicker.
PATIENCE_MS = 250


def message_label() -> QLabel:
    """For what a panel says in place of its content."""
    message = label(style="empty", wrap=True)
    message.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return message


def view_button(text: str, tip: str) -> QToolButton:
    """One of a column that chooses what a panel shows. Those with the same parent exclude each other."""
    button = QToolButton()
    button.setText(text)
    describe(button, text.replace("\n", " "), tip)
    button.setCheckable(True)
    button.setAutoExclusive(True)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    return button


class Panel(QFrame, Generic[T]):
    """A subclass says what the selection needs in `need`, and shows the worker's result in `present`."""

    rests_on_the_average = False

    def __init__(self, desk: Desk, content: QWidget, subject: str) -> None:
        super().__init__()
        self.desk, self._content, self._subject = desk, content, subject
        self.message = message_label()
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(content)
        self._key: Hashable = None
        self._job: int | None = None
        self._result: list[T] = []
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self._say_busy)
        # A quick result would otherwise be drawn in the same frame as the edit that asked for it, and hold that up.
        self._next_frame = QTimer(self, singleShot=True, interval=0)
        self._next_frame.timeout.connect(self._follow)
        self.setObjectName("surface")
        self.setAccessibleName(subject)
        desk.document.staged.connect(self._start_over)
        desk.document.reworked.connect(self._start_over)
        desk.document.changed.connect(self._follow)
        desk.display.retimed.connect(self._follow)

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], T]]:
        """The work for this selection, which is done again whenever its key changes. It must hold no Qt object."""
        raise NotImplementedError

    def present(self, result: T) -> str | None:
        """Shows `result` with the present corrections, or gives the reason why there is nothing to show."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        self._start_over()

    def _start_over(self) -> None:
        self.desk.worker.cancel(self._job)
        self._key, self._job, self._result = None, None, []
        self._say("")

    def _follow(self) -> None:
        if not self.isVisible():
            return
        document = self.desk.document
        if document.review is None or document.selection.beat is None:
            self._say(document.why_no_beat)
            return
        index = document.review.analysis.epoch_of(document.selection.beat)
        if self.rests_on_the_average and index in document.review.pending:
            self._say("This minute is being averaged again…")
            return
        key, work = self.need(document.selection.lead, document.selection.beat)
        if key != self._key:
            self.desk.worker.cancel(self._job)
            self._key, self._result = key, []
            self._job = self.desk.worker.submit(Lane.VIEWS, lambda _: work(), self._keep, self._fail)
            self._patience.start()
        elif self._result:
            self._receive(self._result[0])

    def _keep(self, result: T) -> None:
        self._patience.stop()
        self._result = [result]
        self._next_frame.start()

    def _receive(self, result: T) -> None:
        if reason := self.present(result):
            self._say(reason)
        else:
            self._pages.setCurrentWidget(self._content)

    def _fail(self, error: Exception) -> None:
        self._say(f"The {self._subject} could not be worked out: {explain(error)}. Try another beat.")

    def _say_busy(self) -> None:
        self._say(f"Working out the {self._subject}…")

    def _say(self, text: str) -> None:
        self._patience.stop()
        self.message.setText(text)
        self._pages.setCurrentWidget(self.message)
