"""All leads of the averaged cycle in one plot, with the global markers that the record is measured from."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent

from ecgstation.arrays import Floats
from ecgstation.engine.marks import Mark
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.ink import draw_thin
from ecgstation.gui.kit.plot import CENTRE, Axes, Legend, write
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import WHEEL_NOTCH
from ecgstation.gui.models.doubts import Standing, global_standings
from ecgstation.gui.panels.cycle_plots import CyclePlot
from ecgstation.gui.paper.dragging import Hover, MarkerDrag
from ecgstation.gui.paper.handles import ONSETS, distance_to, nearest, paint_grip, paint_line, paint_tag
from ecgstation.wording import counted

if TYPE_CHECKING:
    from ecgstation.engine.epoch import Epoch

MOST_MAGNIFICATION = 16.0
NOTCHES_TO_DOUBLE = 2


class AllLeadsPlot(CyclePlot):
    """A marker can be dragged, a click on a lead selects it, and the wheel magnifies the low waves."""

    menu_wanted = Signal(str, QPoint, bool)

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._drag = MarkerDrag(self, desk)
        self._hover = Hover(self)
        self._magnification = 1.0
        self.setMouseTracking(True)
        desk.document.opened.connect(self._fit)

    def axes(self, traces_mv: Floats, epoch: "Epoch") -> Axes:
        axes = super().axes(traces_mv, epoch)
        low, high = axes.y_range
        return replace(axes, y_range=(low / self._magnification, high / self._magnification))

    def grips(self) -> dict[Mark, QPointF]:
        review, epoch = self._document.review, self._epoch()
        if review is None or epoch is None or epoch.average is None:
            return {}
        axes, marks_ms = self.axes(epoch.average.signal_mv, epoch), epoch.average.global_marks_ms.tolist()
        top, bottom = axes.box.top() + 10, axes.box.bottom() - 10
        present = global_standings(review, self._index)
        return {mark: QPointF(axes.x(marks_ms[mark]), top if mark in ONSETS else bottom) for mark in present}

    def paintEvent(self, event: QPaintEvent) -> None:
        review, epoch, theme = self._document.review, self._epoch(), self._display.theme
        with QPainter(self) as painter:
            if review is None or epoch is None or epoch.average is None:
                painter.fillRect(self.rect(), QColor(theme.surface))
                text = "No cycle is in the average. Tick one." if epoch else ""
                write(painter, QRectF(self.rect()), CENTRE, text, theme.muted)
                return
            signal_mv, lead = epoch.average.signal_mv, self._document.selection.lead
            axes = self.axes(signal_mv, epoch)

            def draw(painter: QPainter) -> None:
                self._draw_axes(painter, axes)
                painter.setClipRect(axes.box)
                hairline = QPen(tint(theme.trace, 0.55), 0)
                for trace_mv in signal_mv:
                    draw_thin(painter, axes.box.left(), axes.box.right(), axes.y(trace_mv), hairline)
                axes.curve(painter, signal_mv[lead], QColor(theme.accent), 1.9)
                painter.setClipping(False)
                count = len(epoch.leads)
                title = f"{counted(count, 'lead')} superimposed" if count > 1 else "The only lead"
                legend: Legend = [(QPen(QColor(theme.accent), 2), epoch.leads[lead])]
                self._draw_caption(painter, title, legend, "Drag a marker; the wheel magnifies")

            painter.drawPixmap(0, 0, self._backdrop.picture(self, theme.surface, (lead, self._magnification), draw))
            self._draw_waves(painter, axes, epoch.average.global_marks_ms, edges=False)
            self._draw_markers(painter, axes.box, global_standings(review, self._index))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        epoch, point, document = self._epoch(), event.position(), self._document
        # Just after a step into another minute, this plot is still that of the last.
        if event.button() != Qt.MouseButton.LeftButton or epoch is not document.epoch or not epoch or not epoch.average:
            return
        axes = self.axes(epoch.average.signal_mv, epoch)
        if (mark := self._mark_at(point)) is not None:
            document.select_global(mark)
            self._drag.begin(point.x(), axes.x(1000.0) - axes.x(0.0))
        elif (lead := self._nearest(axes, epoch.average.signal_mv, point)) is not None:
            document.select(lead, document.selection.beat, seek=True)
        elif document.selection.global_mark is not None:
            document.drop_mark()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag.active:
            self._drag.move(event.position().x(), event.modifiers())
        else:
            self._hover.set(self._mark_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag.end()
            self._hover.set(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._epoch() is self._document.epoch and not self._drag.active:
            if (mark := self._mark_at(QPointF(event.pos()))) is not None:
                self._document.select_global(mark)
            self.menu_wanted.emit("average" if mark is None else "global marker", event.globalPos(), False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = 2 ** (event.angleDelta().y() / WHEEL_NOTCH / NOTCHES_TO_DOUBLE)
        self._magnification = min(max(self._magnification * factor, 1.0), MOST_MAGNIFICATION)
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover.set(None)

    def hideEvent(self, event: QEvent) -> None:
        self._drag.end()

    def _fit(self) -> None:
        self._magnification = 1.0

    def _epoch(self) -> "Epoch | None":
        analysis = self._document.analysis
        return analysis.epochs[self._index] if analysis and self._cycles is not None else None

    def _mark_at(self, point: QPointF) -> Mark | None:
        return nearest({mark: distance_to(mark, grip, point) for mark, grip in self.grips().items()})

    def _draw_markers(self, painter: QPainter, box: QRectF, standings: dict[Mark, Standing]) -> None:
        theme, chosen, grips = self._display.theme, self._document.selection.global_mark, self.grips()
        for mark, grip in grips.items():
            active = mark in (chosen, self._hover.mark)
            paint_line(painter, grip.x(), box.top(), box.bottom(), mark, theme, standings[mark], active=active)
            paint_grip(painter, grip, mark, theme, standings[mark], active=active)
        named = chosen if self._hover.mark is None else self._hover.mark
        if named is not None and named in grips:
            painter.fillRect(QRectF(0, 0, self.width(), box.top() - 1), QColor(theme.surface))
            at = QPointF(grips[named].x(), box.top() - 21)
            paint_tag(painter, at, self.width(), f"Global {named.label}", standings[named], theme)
