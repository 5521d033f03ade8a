"""In the main window a plain key is a command. While a text field has the keyboard, it is the field's."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from ecgstation.gui.kit.search_box import SearchBox

Key = Qt.Key
_CLIPBOARD = (Key.Key_A, Key.Key_C, Key.Key_V, Key.Key_X)
_WITHIN_TEXT = (Key.Key_Left, Key.Key_Right, Key.Key_Home, Key.Key_End, Key.Key_Backspace, Key.Key_Delete)


class TypingKeys(QObject):
    left = Signal()
    """By Escape."""

    def guard(self, *fields: QWidget) -> None:
        for field in fields:
            field.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(_is_for(watched, event))
            return True
        is_searching = isinstance(watched, SearchBox) and (watched.list.isVisible() or watched.text())
        if event.type() == QEvent.Type.KeyPress and event.key() == Key.Key_Escape and not is_searching:
            self.left.emit()
            return True
        return False


def _is_for(field: QObject, event: QKeyEvent) -> bool:
    key, held = event.key(), event.modifiers()
    if Key.Key_F1 <= key <= Key.Key_F35:
        return False
    # Ctrl with Alt is how Windows reports AltGr, which types a letter.
    if not held & Qt.KeyboardModifier.ControlModifier or held & Qt.KeyboardModifier.AltModifier:
        return True
    if key in (Key.Key_Z, Key.Key_Y):
        # Once the text is in the review, it is the review's to undo.
        return (isinstance(field, QLineEdit) and field.isModified() and bool(field.text())) or (
            isinstance(field, QPlainTextEdit) and field.document().isModified()
        )
    return key in _CLIPBOARD or key in _WITHIN_TEXT
