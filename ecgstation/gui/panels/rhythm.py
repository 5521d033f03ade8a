"""The Rhythm panel: the trends of the whole recording, and its events."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QStackedLayout, QToolButton, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.holter.event_lists import EventLists, link
from ecgstation.gui.holter.trends import Trends
from ecgstation.gui.kit.actions import Actions
from ecgstation.gui.kit.widgets import ElidedLabel, column, row
from ecgstation.gui.models.holter.rhythm import NOT_CLASSED
from ecgstation.gui.panels.base import message_label

HINT = "Click to go there, drag to zoom"


class RhythmPanel(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setObjectName("surface")
        self.setAccessibleName("rhythm")
        self._desk = desk
        self.message = message_label()
        self.trends, self.lists, self.reading = Trends(desk), EventLists(desk), ElidedLabel("reason")
        self.interval, self.whole = link("Interval to follow"), link("Trends of the whole recording")
        self.again = link("Analyse again")
        self.interval.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.interval.setToolTip("What the lowest trend follows, from each minute's averaged cycle (Shift+U)")
        head = QWidget()
        line = QHBoxLayout(head)
        line.setContentsMargins(6, 2, 6, 0)
        line.setSpacing(0)
        for part in (self.reading, self.again, self.whole, self.interval):
            line.addWidget(part, int(part is self.reading))
        head.setFixedHeight(22)
        self._content = row(column(head, self.trends), self.lists, shares=(1,))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self._content)
        self.trends.pointed.connect(self._read_out)
        for changed in (desk.rhythm.changed, self.trends.changed):
            changed.connect(self._follow)

    def offer(self, actions: Actions) -> None:
        """The buttons are commands of the menus, which are made after the panels."""
        self.interval.setMenu(actions.menus["Trend"])
        buttons = (*self.lists.buttons, self.whole, self.again)
        for button, text in zip(buttons, ("▲", "▼", "Dismiss", "Zoom out", "Analyse again"), strict=True):
            action = actions[button.accessibleName()]
            action.setIconText(text)
            button.setDefaultAction(action)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        rhythm, digest = self._desk.rhythm, self._desk.rhythm.digest
        if digest is None or not len(digest.sequence.beats):
            self.message.setText(self._desk.document.why_no_beat if digest else rhythm.why_none)
            self._pages.setCurrentWidget(self.message)
            return
        self._pages.setCurrentWidget(self._content)
        self.interval.setText(f"{self.trends.name_of(self.trends.chosen).replace('&', '&&')} ▾")
        self.interval.setVisible(rhythm.is_long)
        self.whole.setVisible(self.trends.zoomed_s is not None)
        self.again.setVisible(not digest.is_classed)
        self._read_out("")

    def _read_out(self, reading: str) -> None:
        if self.isVisible() and (figure := self.trends.figure):
            self.reading.setText(reading or (f"{figure.basis}. {HINT}." if figure.digest.is_classed else NOT_CLASSED))
            self.reading.setToolTip(self.reading.text())
