"""Keeps the findings in sight in a short side panel, since signing accepts those that were never seen too."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtWidgets import QScrollArea, QToolButton, QWidget

from ecgstation.gui.kit.widgets import describe
from ecgstation.gui.sidebar.finding_list import FindingList
from ecgstation.wording import counted, listed

INSET_PX = 8


class MoreBelow(QToolButton):
    """First the list gives up its lines of evidence. If it is still too long, this strip at the foot says so."""

    def __init__(self, panel: QScrollArea, findings: FindingList) -> None:
        super().__init__(panel)
        self._panel, self._findings = panel, findings
        self._room_px = 0
        self.setObjectName("badge")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        describe(self, "More findings below", "Click to scroll to them, or step through the findings with ]")
        self.hide()
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._follow)
        self.clicked.connect(self._scroll_on)
        panel.verticalScrollBar().valueChanged.connect(self._follow)
        for watched in (findings, panel.viewport()):
            watched.installEventFilter(self)

    def start_over(self) -> None:
        """Only here does the evidence come back: were it to return whenever it fits, the list could flicker."""
        self._findings.set_brief(is_brief=False)
        self._soon.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Hide, QEvent.Type.LayoutRequest):
            self._soon.start()
        return False

    def _below(self, level_px: int) -> list[QWidget]:
        """What must be read before signing, and ends under this level of the view."""
        view = self._panel.viewport()
        return [part for part in self._findings.musts() if part.mapTo(view, QPoint(0, part.height())).y() > level_px]

    def _follow(self) -> None:
        view = self._panel.viewport()
        has_grown, self._room_px = view.height() > self._room_px, view.height()
        if has_grown:
            self.start_over()
            return
        if not self._findings.is_brief and self._below(view.height() - self._panel.verticalScrollBar().value()):
            self._findings.set_brief(is_brief=True)
            self._soon.start()
            return
        top_px = view.height() - self.sizeHint().height()
        unseen = self._below(view.height()) and self._below(top_px)
        count = sum(part is not self._findings.screen_line for part in unseen)
        names = [counted(count, "more finding")] * (count > 0) + ["a positive screen"] * (len(unseen) > count)
        self.setText(f"▾ {listed(names)}")
        self.setGeometry(INSET_PX, top_px, view.width() - 2 * INSET_PX, view.height() - top_px)
        self.setVisible(bool(unseen))

    def _scroll_on(self) -> None:
        if unseen := self._below(self.y()):
            self._panel.ensureWidgetVisible(unseen[-1], 0, 4)
