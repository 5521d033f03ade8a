"""A line that offers matches as one types. The keyboard never leaves it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QListWidget

from ecgstation.prescribing.typed import Match, entries_in

MOST_ROWS = 10
LEAST_WIDTH_PX = 460


class SearchBox(QLineEdit):
    picked = Signal(str)
    entered = Signal(list)
    """Entries that were typed or pasted, and not picked."""
    backed_out = Signal()
    """Left or Backspace, with nothing typed."""

    def __init__(self, name: str, hint: str, find: Callable[[str], Sequence[Match]], *, splits: bool = True) -> None:
        """If it `splits`, commas and lines part one entry from the next."""
        super().__init__(placeholderText=hint)
        self.setAccessibleName(name)
        self.setToolTip(f"{name}: type a few letters, pick with Up and Down, and press Return")
        self._find, self._splits = find, splits
        self.matches: Sequence[Match] = ()
        self.list = QListWidget(self)
        self.list.setAccessibleName(f"{name}: matches")
        self.list.setObjectName("matches")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.hide()
        self.list.clicked.connect(lambda index: self._pick(index.row()))
        self.textEdited.connect(self.offer)

    def offer(self) -> None:
        self.matches = self._find(self.text())
        self.list.clear()
        self.list.addItems([match.text for match in self.matches])
        if not self.matches:
            self.list.hide()
            return
        window = self.window()
        if self.list.parent() is not window:
            self.list.setParent(window)
        self.list.ensurePolished()
        self.list.setCurrentRow(0 if self.text() else -1)
        width = max(self.width(), min(self.list.sizeHintForColumn(0) + 16, LEAST_WIDTH_PX))
        height = min(len(self.matches), MOST_ROWS) * self.list.sizeHintForRow(0) + 2
        corner = self.mapTo(window, QPoint())
        below = corner.y() + self.height() + 1
        top = below if below + height <= window.height() else corner.y() - height - 1
        self.list.setGeometry(min(corner.x(), window.width() - width), top, width, height)
        self.list.show()
        self.list.raise_()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, is_open = event.key(), self.list.isVisible()
        if key in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            if is_open:
                step = 1 if key == Qt.Key.Key_Down else -1
                self.list.setCurrentRow(min(max(self.list.currentRow() + step, 0), len(self.matches) - 1))
            else:
                self.offer()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if is_open and self.list.currentRow() >= 0:
                self._pick(self.list.currentRow())
            else:
                self._enter(self.text())
        elif key == Qt.Key.Key_Escape and (is_open or self.text()):
            if not is_open:
                self.clear()
            self.list.hide()
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Backspace) and not self.text():
            # A held Backspace must stop at the end of the text, and not go on through the patient's medicines.
            if not event.isAutoRepeat():
                self.backed_out.emit()
        elif event.matches(QKeySequence.StandardKey.Paste) and len(self._entries(QApplication.clipboard().text())) > 1:
            self.insert(QApplication.clipboard().text())
            self._enter(self.text())
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self.offer()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.list.hide()
        # What is left in the line would look as if it had been taken into account.
        if event.reason() not in (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason):
            self._enter(self.text())

    def take_in(self) -> None:
        self._enter(self.text())

    def _entries(self, text: str) -> list[str]:
        return entries_in(text) if self._splits else [line.strip() for line in text.splitlines() if line.strip()]

    def _pick(self, row: int) -> None:
        self.list.hide()
        self.clear()
        self.picked.emit(self.matches[row].value)

    def _enter(self, text: str) -> None:
        self.list.hide()
        if entries := self._entries(text):
            self.clear()
            self.entered.emit(entries)
