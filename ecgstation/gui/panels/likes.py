"""The detection function of a search over the time on the paper, with its threshold and its matches."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QSlider, QStackedLayout, QToolButton, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.ink import draw_curve
from ecgstation.gui.kit.plot import LEFT, Axes, write
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import column, label
from ecgstation.gui.panels.base import message_label

SLIDER_STEPS = 1000
MARGIN_PX = 8


class LikesPanel(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._finder = desk, desk.finder
        self.message, self.count, self._threshold = message_label(), label(), label(style="muted")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(SLIDER_STEPS)
        self.slider.setAccessibleName("Threshold")
        self.slider.setToolTip("Alt+Up and Alt+Down, or drag the line in the plot")
        self.slider.setMaximumWidth(220)
        self.previous, self.next, self.make, self.close_button = (QToolButton() for _ in range(4))
        buttons = {self.previous: "◂ Previous", self.next: "Next ▸", self.make: "Mark as ▾", self.close_button: "Close"}
        self.make.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.previous.setToolTip("Previous match (Shift+F3)")
        self.next.setToolTip("Next match (F3)")
        self.make.setToolTip("Turn all the matches into waves or beats")
        self.close_button.setToolTip("Close the search (Esc)")
        self.plot, controls = FunctionPlot(desk), QWidget()
        self.plot.setAccessibleName("Likeness to the pattern, with the threshold")
        line = QHBoxLayout(controls)
        line.setContentsMargins(12, 2, 6, 0)
        for part in (self._threshold, self.slider, self.count, *buttons):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            line.addWidget(part, int(part in (self.slider, self.count)))
        for button, text in buttons.items():
            button.setText(text)
        controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(column(controls, self.plot))
        self.setObjectName("surface")
        self.slider.valueChanged.connect(self._slide)
        self.previous.clicked.connect(lambda: desk.finder.step(-1))
        self.next.clicked.connect(lambda: desk.finder.step(1))
        self.close_button.clicked.connect(desk.finder.close)
        desk.finder.changed.connect(self._follow)
        self._follow()

    def _slide(self, value: int) -> None:
        self._finder.set_threshold(value / SLIDER_STEPS)

    def _follow(self) -> None:
        finder, source = self._finder, self._desk.document.source
        self.message.setText(finder.message)
        self._pages.setCurrentIndex(int(finder.search is not None))
        if finder.search and finder.matches is not None and source:
            count, place = len(finder.matches), np.flatnonzero(finder.matches.start == finder.current_start)
            text = f"{count:,} match{'es' * (count != 1)} in {source.recording.leads[finder.search.lead]}"
            self.count.setText(text + (f", at number {place[0] + 1:,}" if len(place) else ""))
            self._threshold.setText(f"Threshold {finder.threshold:.2f}")
            self.slider.blockSignals(True)
            self.slider.setMinimum(round(finder.search.likes.lowest_threshold * SLIDER_STEPS))
            self.slider.setValue(round(finder.threshold * SLIDER_STEPS))
            self.slider.blockSignals(False)


class FunctionPlot(QWidget):
    """On the paper's time axis, so that each peak stands under its wave."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.SizeVerCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for changed in (desk.finder.changed, desk.viewport.moved):
            changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        finder, view, theme = self._desk.finder, self._desk.viewport, self._desk.display.theme
        source, (start_s, stop_s) = self._desk.document.source, view.in_view_s()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            if source is None or view.page is None or finder.search is None:
                return
            box = QRectF(view.page.left, MARGIN_PX, (stop_s - start_s) * view.px_per_s, self.height() - 2 * MARGIN_PX)
            start, stop = round(start_s * source.recording.fs), round(stop_s * source.recording.fs)
            axes = Axes(box, (start, max(stop, start + 1)), (0, 1))
            for level in (0.0, 0.5, 1.0):
                painter.fillRect(QRectF(box.left(), round(axes.y(level)), box.width(), 1), tint(theme.border, 0.7))
                write(painter, QRectF(6, axes.y(level) - 7, 30, 14), LEFT, f"{level:g}", theme.muted)
            samples, likeness = finder.search.likes.function(start, stop)
            if len(samples) > 1:
                x = axes.x(samples.astype(np.float64))
                draw_curve(painter, x[0], x[-1], axes.y(likeness), QColor(theme.trace), 1.1, x)
            y = round(axes.y(finder.threshold))
            painter.fillRect(QRectF(box.left(), box.top(), box.width(), y - box.top()), tint(theme.accent, 0.08))
            painter.setPen(QPen(QColor(theme.accent), 1))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._desk.finder.set_threshold(1 - (event.position().y() - MARGIN_PX) / (self.height() - 2 * MARGIN_PX))
