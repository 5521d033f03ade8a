"""Shares out the window: the list of recordings, the paper over the panels, and the side panel."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.frame.recording_list import RecordingList
from ecgstation.gui.holter.disclosure_view import DisclosureView
from ecgstation.gui.kit.widgets import column, row
from ecgstation.gui.panels.tabs import PanelTabs
from ecgstation.gui.paper.overview import Overview
from ecgstation.gui.paper.scale_box import ScaleBox
from ecgstation.gui.paper.view import Paper

COMPARISON_PX = 300
MOST_COMPARISON_SHARE = 0.42
PAPER_AND_PANEL_SHARES = (6400, 3600)


class Sheet(QStackedWidget):
    """The paper, or full disclosure in its place."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.paper, self.disclosure = Paper(desk), DisclosureView(desk)
        self.addWidget(self.paper)
        self.addWidget(self.disclosure)
        self.setFocusProxy(self.paper)
        desk.display.changed.connect(self._follow)

    def _follow(self) -> None:
        wanted = self.disclosure if self._desk.disclosure.is_shown else self.paper
        if wanted is not self.currentWidget():
            self.setCurrentWidget(wanted)
            self.setFocusProxy(wanted)
            wanted.setFocus()


class Workspace(QSplitter):
    rearranged = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self._comparer = desk.comparer
        self.sheet, self.overview, self.scale_box = Sheet(desk), Overview(desk), ScaleBox(desk)
        self.panels, self.recordings = PanelTabs(desk), RecordingList(desk)
        self._traces = column(self.sheet, row(self.overview, self.scale_box))
        self._rows = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.splitters = {"columns": self, "rows": self._rows}
        self.dragged: dict[str, list[int]] = {}
        """The sizes that the user has given to a splitter's parts."""
        self._sizes_before_comparing: list[int] = []
        for changed in (desk.comparer.changed, self.panels.currentChanged):
            changed.connect(self._make_room)
        self.panels.currentChanged.connect(self.rearranged)
        for name, splitter in self.splitters.items():
            splitter.splitterMoved.connect(partial(self._keep_sizes, name))

    def arrange(self, over_the_paper: Sequence[QWidget], at_the_side: Sequence[QWidget]) -> None:
        self._rows.addWidget(column(*over_the_paper, self._traces))
        self._rows.addWidget(self.panels)
        self._rows.setSizes(PAPER_AND_PANEL_SHARES)
        for part in (self.recordings, self._rows, column(*at_the_side)):
            self.addWidget(part)
        self.setStretchFactor(1, 1)

    def divide(self, name: str, sizes: list[int]) -> None:
        # A part that was hidden has no size, and must not come back with none.
        splitter = self.splitters[name]
        parts = (splitter.widget(place) for place in range(len(sizes)))
        usual = [part.sizeHint().width() if part and splitter is self else 0 for part in parts]
        splitter.setSizes([size or other for size, other in zip(sizes, usual, strict=True)])
        self.dragged[name] = sizes

    def pictures(self) -> tuple[QPixmap, QPixmap]:
        """All but the list of other recordings; and the paper alone, which names nobody."""
        left = self.recordings.width() * self.recordings.isVisible()
        return self.grab(self.rect().adjusted(left, 0, 0, 0)), self._traces.grab()

    def _make_room(self) -> None:
        """The paper lends it only while a comparison is on show."""
        rows, before = self._rows, self._sizes_before_comparing
        if self._comparer.path is None or self.panels.currentWidget() is not self.panels.comparison:
            self._sizes_before_comparing = []
            if before:
                rows.setSizes(before)
        elif not before:
            self._sizes_before_comparing = rows.sizes() if all(rows.sizes()) else list(PAPER_AND_PANEL_SHARES)
            wanted_px = min(COMPARISON_PX, round(MOST_COMPARISON_SHARE * rows.height()))
            if self.panels.height() < wanted_px:
                rows.setSizes([rows.height() - wanted_px, wanted_px])

    def _keep_sizes(self, name: str, *_: int) -> None:
        """Those that the user drags to are not taken back."""
        self.dragged[name] = self.splitters[name].sizes()
        if self._sizes_before_comparing:
            self._sizes_before_comparing = self._rows.sizes()
        self.rearranged.emit()
