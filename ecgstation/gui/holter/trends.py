"""The trends as a widget: point to read, click to go there, and drag or turn the wheel to zoom."""

from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.holter.bins import INTERVALS, QTC, ST, IntervalTrend, interval_trend
from ecgstation.gui.holter.trend_figure import TrendFigure
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import WHEEL_NOTCH, Backdrop
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.display import QTC_FORMULAS
from ecgstation.gui.paper.dragging import SHAKE_PX

LEAST_SPAN_S = 20.0
ZOOM_STEP = 2.0


class Trends(QWidget):
    pointed = Signal(str)
    changed = Signal()
    """Of the zoom, or of the interval that is chosen."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(mouseTracking=True)
        self._desk, self._backdrop = desk, Backdrop()
        self.chosen = QTC
        self.interval: IntervalTrend | None = None
        self.zoomed_s: tuple[float, float] | None = None
        self._figure: TrendFigure | None = None
        self._asked: tuple[object, str, str] | None = None
        self._job: int | None = None
        self._pressed_x: float | None = None
        self._pointer_x: float | None = None
        self.setAccessibleName("Trends of rate, ectopy and intervals")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        desk.document.staged.connect(self._start_over)
        for changed in (desk.document.changed, desk.editor.completed, desk.display.changed):
            changed.connect(self._follow_epochs)
        for changed in (desk.rhythm.changed, desk.display.changed):
            changed.connect(self._redraw)
        desk.viewport.moved.connect(self._follow_view)

    @property
    def span_s(self) -> tuple[float, float]:
        return self.zoomed_s or (0.0, self._desk.viewport.duration_s)

    @property
    def figure(self) -> TrendFigure | None:
        rhythm = self._desk.rhythm
        if rhythm.digest and (self._figure is None or self._figure.size != self.size()):
            clock = self._desk.viewport.clock
            self._figure = TrendFigure(rhythm.digest, self.interval, self.span_s, self.size(), clock, rhythm.is_long)
        return self._figure

    def name_of(self, key: str) -> str:
        analysis, lead = self._desk.document.analysis, self._desk.document.selection.lead
        more = {QTC: QTC_FORMULAS[self._desk.display.look.qtc], ST: f"in {analysis.leads[lead]}" if analysis else ""}
        return f"{INTERVALS[key]} {more.get(key, '')}".strip()

    def choose(self, key: str) -> None:
        self.chosen = key
        self.changed.emit()
        self._follow_epochs()

    def choose_next(self) -> None:
        keys = list(INTERVALS)
        self.choose(keys[(keys.index(self.chosen) + 1) % len(keys)])

    def zoom_by(self, factor: float, about_s: float | None = None) -> None:
        """By default about what is on the paper."""
        (start_s, stop_s), whole_s = self.span_s, self._desk.viewport.duration_s
        about_s = sum(self._desk.viewport.in_view_s()) / 2 if about_s is None else about_s
        span_s = min(max((stop_s - start_s) / factor, LEAST_SPAN_S), whole_s)
        share = (about_s - start_s) / (stop_s - start_s)
        self._show(about_s - span_s * (share if 0 <= share <= 1 else 0.5), span_s)

    def fit(self) -> None:
        self._show(0, self._desk.viewport.duration_s)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_epochs()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._point(None)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (figure := self.figure) is None:
            return
        theme, box = self._desk.display.theme, figure.time.box
        with QPainter(self) as painter:
            draw = partial(figure.paint, theme=theme)
            painter.drawPixmap(0, 0, self._backdrop.picture(self, theme.surface, theme, draw))
            painter.setClipRect(box.adjusted(-1, 0, 1, 0))
            left, right = map(figure.time.x, self._desk.viewport.in_view_s())
            if right - left < 0.95 * box.width():
                painter.fillRect(QRectF(left, 0, right - left, box.height()), tint(theme.accent, 0.08))
                for edge in {round(left), round(right)}:
                    painter.fillRect(QRectF(edge - 1, 0, 1 + (right - left < 2), box.height()), QColor(theme.accent))
            if (x := self._pointer_x) is not None:
                painter.fillRect(QRectF(round(x), 0, 1, box.height()), tint(theme.text, 0.5))
                if self._pressed_x is not None:
                    swept = QRectF(self._pressed_x, 0, x - self._pressed_x, box.height())
                    painter.fillRect(swept.normalized(), tint(theme.accent, 0.15))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_x = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_x, self._pressed_x, figure, point = self._pressed_x, None, self.figure, event.position()
        if pressed_x is None or figure is None:
            return
        if abs(point.x() - pressed_x) < 2 * SHAKE_PX:
            self._desk.viewport.visit(figure.spot(point).time_s)
        else:
            start_s, stop_s = sorted(map(figure.time_at, (pressed_x, point.x())))
            span_s = max(stop_s - start_s, LEAST_SPAN_S)
            self._show((start_s + stop_s - span_s) / 2, span_s)
        self._point(point)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, (start_s, stop_s) = QPointF(event.angleDelta()) / WHEEL_NOTCH, self.span_s
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self._show(start_s - (turn.x() + turn.y()) * (stop_s - start_s) / 8, stop_s - start_s)
        elif self.figure:
            self.zoom_by(ZOOM_STEP ** (turn.y() / 2), self.figure.time_at(event.position().x()))
        self._point(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)

    def _point(self, point: QPointF | None) -> None:
        self._pointer_x = None if point is None else point.x()
        self.pointed.emit(self.figure.spot(point).reading if point is not None and self.figure else "")
        self.update()

    def _show(self, start_s: float, span_s: float) -> None:
        spare_s = self._desk.viewport.duration_s - span_s
        start_s = max(min(start_s, spare_s), 0.0)
        self.zoomed_s = (start_s, start_s + span_s) if spare_s > 1e-6 else None
        self._redraw()
        self.changed.emit()

    def _redraw(self) -> None:
        self._figure = None
        self._backdrop.forget()
        self.update()

    def _start_over(self) -> None:
        self._desk.worker.cancel(self._job)
        self.interval = self._asked = None
        self.fit()

    def _follow_view(self) -> None:
        """Zoomed trends keep the paper's place in sight."""
        (start_s, stop_s), (first_s, last_s) = self.span_s, self._desk.viewport.in_view_s()
        if self.zoomed_s and (last_s < start_s or first_s > stop_s):
            self._show((first_s + last_s - stop_s + start_s) / 2, stop_s - start_s)
        self.update()

    def _follow_epochs(self) -> None:
        """A drag of a marker is followed once it ends."""
        desk, analysis = self._desk, self._desk.document.analysis
        if not (self.isVisible() and analysis and desk.rhythm.is_long) or desk.document.is_still_moving:
            return
        key, name = desk.display.look.qtc if self.chosen == QTC else self.chosen, self.name_of(self.chosen)
        if self._asked and self._asked[0] is analysis.epochs and self._asked[1:] == (key, name):
            return
        self._asked = (analysis.epochs, key, name)
        desk.worker.cancel(self._job)
        work = partial(interval_trend, analysis.epochs, analysis.fs, key, desk.document.selection.lead, name)
        self._job = desk.worker.submit(Lane.RHYTHM, lambda _: work(), self._take, self._fail)
        self.changed.emit()

    def _take(self, interval: IntervalTrend | None) -> None:
        self.interval = interval
        self._redraw()

    def _fail(self, error: Exception) -> None:
        self._take(None)
        self._desk.document.failed.emit(f"The trend could not be worked out: {explain(error)}")
