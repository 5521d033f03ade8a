"""Pointing at a marker and dragging it, in any view."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from ecgstation.engine.marks import Mark
from ecgstation.gui.desk import Desk

# A hand shakes a little in a click; less than this neither pans nor moves a marker.
SHAKE_PX = 3
FREEING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ShiftModifier
"""Any of these turns snapping off. Window managers take one or another for themselves."""


class Hover:
    """The marker under the pointer."""

    def __init__(self, view: QWidget) -> None:
        self._view = view
        self.mark: Mark | None = None

    def set(self, mark: Mark | None) -> None:
        if mark != self.mark:
            self.mark = mark
            self._view.setCursor(Qt.CursorShape.ArrowCursor if mark is None else Qt.CursorShape.SizeHorCursor)
            self._view.update()


class MarkerDrag(QObject):
    """While it lasts it takes every key: Escape puts the marker back, and no other may change what is being dragged."""

    def __init__(self, view: QWidget, desk: Desk) -> None:
        super().__init__(view)
        self._view, self._editor, self._mover, self._snapper = view, desk.editor, desk.mover, desk.snapper
        self._keyboard: QWidget | None = None
        self._from_x = self._from_ms = self._ms_per_px = 0.0
        self._begun = False
        desk.document.staged.connect(self.end)
        desk.document.reworked.connect(self.end)

    @property
    def active(self) -> bool:
        return self._keyboard is not None

    def begin(self, x: float, px_per_s: float) -> None:
        self.end()
        from_ms = self._mover.position_ms()
        if from_ms is None:
            return
        self._from_x, self._from_ms, self._ms_per_px = x, from_ms, 1000 / px_per_s
        self._begun = False
        self._snapper.begin()
        self._keyboard = self._view.window().focusWidget() or self._view.window()
        self._keyboard.installEventFilter(self)

    def move(self, x: float, modifiers: Qt.KeyboardModifier) -> None:
        self._begun = self._begun or abs(x - self._from_x) >= SHAKE_PX
        if self.active and self._begun:
            time_ms = self._from_ms + (x - self._from_x) * self._ms_per_px
            free = modifiers & FREEING
            self._mover.move_to(time_ms if free else self._snapper.snapped_ms(time_ms, 1000 / self._ms_per_px))

    def end(self) -> None:
        if self._keyboard:
            self._keyboard.removeEventFilter(self)
            self._keyboard = None
            self._snapper.end()
        self._editor.end_move()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
            self._editor.cancel_move()
            self.end()
        event.accept()
        return True
