"""Every key and gesture, made from the table of commands, to be searched."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ecgstation.gui.kit.actions import Menu
from ecgstation.gui.kit.widgets import describe, label
from ecgstation.wording import counted

MOUSE = (
    ("Select a beat and lead", "Click"),
    ("Move a marker", "Drag its handle"),
    ("Move it without snapping", "Ctrl+drag"),
    ("Select a stretch", "Shift+drag"),
    ("Correct what is there", "Right click"),
    ("Scroll", "Drag, or wheel"),
    ("Scroll up and down", "Shift+wheel"),
    ("Zoom", "Ctrl+wheel"),
    ("Magnify the superimposed leads", "Wheel"),
    ("One lead, and back", "Double click"),
)
COLUMNS_PX = (320, 190)
_SCROLLING = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class KeyList(QDialog):
    def __init__(self, window: QWidget, table: Sequence[Menu]) -> None:
        super().__init__(window)
        self.search = QLineEdit(placeholderText="Search for a task or a key: sign, pause, Ctrl+P")
        self.rows, self.count = QTreeWidget(), label(style="muted")
        self.rows.setRootIsDecorated(False)
        self.rows.setUniformRowHeights(True)
        describe(self.search, "Search the keys", "Shows the lines that have all of these words")
        describe(self.rows, "Keys and gestures", "Every command is also in the menu that is named")
        self._lines = [line for menu in table for line in _lines(menu)]
        self._lines += [(what, (how,), "Mouse") for what, how in MOUSE]
        self.rows.setHeaderLabels(["To", "Press", "Menu"])
        for place, width_px in enumerate(COLUMNS_PX):
            self.rows.setColumnWidth(place, width_px)
        layout = QVBoxLayout(self)
        for part in (self.search, self.rows, self.count):
            layout.addWidget(part)
        self.setWindowTitle("Keys and mouse")
        self.resize(760, min(round(window.height() * 0.9), 800))
        self.search.textChanged.connect(self._follow)
        self.search.installEventFilter(self)
        self._follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _SCROLLING:
            return QApplication.sendEvent(self.rows, event)
        return False

    def _follow(self) -> None:
        """A line whose key is just what was typed comes first."""
        typed = self.search.text().strip().casefold()
        found = [
            (what, keys, where)
            for what, keys, where in self._lines
            if all(word in " ".join([what, *keys, where]).casefold() for word in typed.split())
        ]
        found.sort(key=lambda line: typed not in map(str.casefold, line[1]))
        self.rows.clear()
        self.rows.addTopLevelItems([QTreeWidgetItem([what, "  or  ".join(keys), where]) for what, keys, where in found])
        self.count.setText(counted(len(found), "command") if found else "No command has these words. Try fewer.")


def _lines(menu: Menu, above: str = "") -> Iterator[tuple[str, tuple[str, ...], str]]:
    where = above + menu.title.replace("&", "")
    for entry in menu.entries:
        if isinstance(entry, Menu):
            yield from _lines(entry, f"{where} > ")
        elif entry and entry.keys:
            yield entry.text, tuple(entry.native_keys()[:2]), where
