"""The recordings in the open folder, each with its status."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QFrame,
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
)

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import ElidedLabel, is_on_wide_screen, label, say
from ecgstation.gui.kit.wording import plain_tip
from ecgstation.gui.models.display import Display
from ecgstation.wording import counted

WIDTH_PX, WIDE_PX = 140, 180
PADDING_PX = 26
SIGNS = {"new": "", "edited": " ◆", "signed": " ✓"}
"""They stand for the word where the name needs its room."""


class RecordingList(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.wanted = True
        self._listed: Sequence[Path] = ()
        self._stems: list[str] = []
        self._folder = ElidedLabel("small")
        self._hint = label(style="muted", wrap=True)
        self.list = QListWidget()
        self.list.setAccessibleName("Recordings in this folder")
        self.list.setToolTip("Click one to open it, or step with Ctrl+Down and Ctrl+Up")
        self.list.setItemDelegate(_Coloured(self.list, desk.display))
        self.list.setUniformItemSizes(True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 12, 0, 0)
        layout.setSpacing(4)
        for text in (label("RECORDINGS", "heading"), self._folder, self._hint):
            text.setContentsMargins(12, 0, 8, 0)
            layout.addWidget(text)
        layout.addWidget(self.list, 1)
        self.setObjectName("surface")
        self.setMinimumWidth(110)

        self.list.itemClicked.connect(self._open)
        desk.library.changed.connect(self._follow)
        desk.statuses.changed.connect(self._show_statuses)
        desk.statuses.surveyed.connect(self._fill)
        self._follow()

    def sizeHint(self) -> QSize:
        return QSize(WIDE_PX if is_on_wide_screen(self) else WIDTH_PX, 0)

    def toggle(self) -> None:
        self.wanted = not self.wanted
        self.setVisible(self.wanted)

    def _open(self, item: QListWidgetItem) -> None:
        path = self._listed[self.list.row(item)]
        if path != self._desk.library.current:
            self._desk.library.open(path)

    def _follow(self) -> None:
        library = self._desk.library
        if library.listed is not self._listed:
            self._listed, self._stems = library.listed, library.titles
            self._fill()
            self.list.scrollToTop()
        folder = self._listed[0].parent if self._listed else None
        say(self._folder, f"{len(self._listed):,} in {folder.name or folder}" if folder else "")
        self._folder.setToolTip(plain_tip(f"{counted(len(self._listed), 'recording')} in {folder}"))
        say(self._hint, "" if folder else "Open a file or a folder, or drop one on this window.")
        self.list.setCurrentRow(library.place_of(library.current))
        self._show_statuses()

    def _fill(self) -> None:
        """All rows at once, which for thousands is much quicker than one by one."""
        library, found, scrolled = self._desk.library, self._desk.statuses.found, self.list.verticalScrollBar().value()
        # They were found in the order of the list.
        statuses = list(found.values()) or [""] * len(self._stems)
        self.list.clear()
        self.list.addItems(list(map(_words, self._stems, statuses)))
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)
        self.list.setCurrentRow(library.place_of(library.current))
        self._show_statuses()

    def _show_statuses(self) -> None:
        library, statuses = self._desk.library, self._desk.statuses
        for path in statuses.seen.keys() | library.unreadable | library.unanswered:
            if item := self.list.item(place := library.place_of(path)):
                item.setText(_words(self._stems[place], statuses.of(path)))


class _Coloured(QStyledItemDelegate):
    """Only the rows in view are asked for their colour."""

    def __init__(self, rows: QListWidget, display: Display) -> None:
        super().__init__(rows)
        self._display = display

    def initStyleOption(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        theme, (name, dot, status) = self._display.theme, str(index.data()).rpartition(" · ")
        if name and option.rect.width():
            metrics, room_px, ending = option.fontMetrics, option.rect.width() - PADDING_PX, dot + status
            if metrics.horizontalAdvance(name + ending) > room_px:
                ending = SIGNS.get(status, ending)
            # Cut from the whole line, the middle would be the name's last digits, which tell it from the others.
            room_px -= metrics.horizontalAdvance(ending)
            option.text = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room_px) + ending
        colours = {"edited": theme.edited, "signed": theme.waves[0], "bad review": theme.warning}
        colours |= {"unreadable": theme.muted, "to import": theme.muted}
        if colour := colours.get(status):
            option.palette.setColor(QPalette.ColorRole.Text, QColor(colour))


def _words(stem: str, status: str) -> str:
    return f"{stem} · {status}" if status else stem
