"""The paper as a widget: it turns the mouse into scrolling, zooming, selecting and moving markers."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHideEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollBar, QSizePolicy, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import WHEEL_NOTCH
from ecgstation.gui.models import stepping
from ecgstation.gui.models.layout import Cell, Layout
from ecgstation.gui.models.viewport import HEADER_PX, ZOOM_STEP, Viewport
from ecgstation.gui.paper.dragging import SHAKE_PX, Hover, MarkerDrag
from ecgstation.gui.paper.handles import Handle, area_of_beat, handle_at, handles_of
from ecgstation.gui.paper.notes import lone_p_between
from ecgstation.gui.paper.overlays import Overlays
from ecgstation.gui.paper.painting import PaperPainter
from ecgstation.gui.paper.prompt import Prompt
from ecgstation.gui.paper.stretching import StretchDrag
from ecgstation.wording import signed

PX_PER_NOTCH = 90
BAR_PX = 10
WAIT_FOR_TRACES_MS = 50
"""After a jump the last page stays this long at most, since an empty one would flash and hold up the reading."""
BEAT_KEYS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


@dataclass
class _Pan:
    pressed: QPointF
    start_s: float
    down_px: float
    begun: bool = False


class Paper(QWidget):
    pointed = Signal(str)
    menu_wanted = Signal(str, QPoint, bool)
    """See `Popups.show_context`."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        document, display, viewport, traces = desk.document, desk.display, desk.viewport, desk.traces
        self._document, self._display, self._view, self._traces = document, display, viewport, traces
        self.painting = PaperPainter(document, display, viewport, traces, desk.rhythm)
        self._drag = MarkerDrag(self, desk)
        self._cursor, self._corrector, self._overlays = desk.cursor, desk.corrector, Overlays(desk)
        self._stretching = StretchDrag(desk, self._overlays)
        self.prompt = Prompt(self, desk)
        self._pan: _Pan | None = None
        self._beat_area = QRect()
        self._hover = Hover(self)
        self._layout_before = Layout.THREE_BY_FOUR
        self._bar = _DownBar(self, viewport)
        self._patience = QTimer(self, singleShot=True, interval=WAIT_FOR_TRACES_MS)
        self._patience.timeout.connect(self.update)
        self.setAccessibleName("ECG paper")
        self.setMinimumSize(420, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        viewport.moved.connect(self._follow_view)
        traces.cleared.connect(self._redraw_traces)
        traces.arrived.connect(self._show_traces)
        for tool in (
            desk.cursor,
            desk.snapper,
            desk.to_similar,
            desk.finder,
            desk.annotators,
            desk.rhythm,
            desk.reading,
        ):
            tool.changed.connect(self.update)
        document.opened.connect(self._let_go)
        document.staged.connect(self.update)
        document.beats_found.connect(self.update)
        document.edited.connect(self._follow_edit)
        document.selected.connect(self._follow_selection)

    def handles(self) -> list[Handle]:
        return handles_of(self._document, self._view, self._traces)

    def paintEvent(self, event: QPaintEvent) -> None:
        source, page = self._document.source, self._view.page
        with QPainter(self) as painter:
            if source and page:
                self.painting.paint(painter, QRectF(event.rect()), page, source.recording, self._hover.mark)
                self._overlays.paint(painter, page, source.recording.fs)
                if self.painting.tiles.unfinished:
                    QTimer.singleShot(0, self, self.update)
            else:
                painter.fillRect(self.rect(), QColor(self._display.theme.paper))
                painter.setPen(QColor(self._display.theme.muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._document.why_no_beat)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._measure()

    def hideEvent(self, event: QHideEvent) -> None:
        """No next frame will come to finish this one."""
        self.painting.tiles.unfinished = False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._measure()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrows nudge a selected marker. With none selected they arrive here, and step through the beats."""
        if event.key() in BEAT_KEYS and self._document.has_beat():
            stepping.step_beat(self._document, BEAT_KEYS[event.key()])
        elif event.key() in BEAT_KEYS:
            self._view.scroll_by(BEAT_KEYS[event.key()])
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        view, notches = self._view, QPointF(event.angleDelta()) / WHEEL_NOTCH
        moved = notches * PX_PER_NOTCH if event.pixelDelta().isNull() else QPointF(event.pixelDelta())
        if self._drag.active or self._pan or self._stretching.active:
            return
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            view.zoom_by(ZOOM_STEP ** (notches.y() / 2), event.position())
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            view.scroll_to(view.start_s, view.down_px - moved.y() - moved.x())
        else:
            view.scroll_by(-max(moved.x(), moved.y(), key=abs) / view.px_per_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        document, point = self._document, event.position()
        if self._stretching.take_hold(point):
            return
        if self._cursor.calipers or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._stretching.begin_anew(point, event.modifiers())
        elif handle := handle_at(self.handles(), point):
            document.select(handle.cell.lead, document.selection.beat, handle.mark)
            self._drag.begin(point.x(), self._view.px_per_s)
        else:
            self._pan = _Pan(point, self._view.start_s, self._view.down_px)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pan, view, point = self._pan, self._view, event.position()
        if self._drag.active:
            self._drag.move(point.x(), event.modifiers())
        elif self._stretching.active:
            self._stretching.move(point.x(), event.modifiers())
        elif pan is None:
            shape = self._stretching.shape_at(point)
            handle = handle_at(self.handles(), point) if shape == Qt.CursorShape.ArrowCursor else None
            self._hover.set(handle.mark if handle else None)
            self.setCursor(Qt.CursorShape.SizeHorCursor if handle else shape)
        elif pan.begun or (point - pan.pressed).manhattanLength() >= SHAKE_PX:
            pan.begun, moved = True, point - pan.pressed
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            view.scroll_to(pan.start_s - moved.x() / view.px_per_s, pan.down_px - moved.y())
        self.pointed.emit(self._reading(view.cell_at(point), point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pan = self._pan
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._let_go()
        if pan and not pan.begun and (time_s := self._select_at(pan.pressed)) is not None:
            analysis = self._document.analysis
            lone_p = lone_p_between(analysis, time_s, time_s) if analysis else slice(0, 0)
            if lone_p.start < lone_p.stop:
                self._corrector.take_lone_p(lone_p.start)
            elif self._cursor.stretch_s:
                self._cursor.put_away()
            elif self._cursor.shown:
                self._cursor.place(time_s)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """From the keyboard it is about what is selected, and from the mouse about what is under it."""
        document, cursor, point = self._document, self._cursor, QPointF(event.pos())
        cell, stretch, borrowed = self._view.cell_at(point), cursor.stretch_s, False
        if cell is None or self._drag.active or self._stretching.active or self._pan:
            return
        time_s = self._view.time_at(cell, point.x())
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            context = "marker" if document.selection.mark is not None else "stretch" if stretch else "paper"
        elif cursor.calipers or (stretch and stretch[0] <= time_s <= stretch[1]):
            context = "calipers" if cursor.calipers else "stretch"
        elif handle := handle_at(self.handles(), point):
            context = "marker"
            document.select(handle.cell.lead, document.selection.beat, handle.mark)
        else:
            context, borrowed = "beat" if point.y() < HEADER_PX else "paper", not cursor.shown or bool(stretch)
            self._select_at(point)
            cursor.place(time_s)
        self.menu_wanted.emit(context, event.globalPos(), borrowed)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._document.selection.mark is not None or self._cursor.stretch_s:
            self.mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            layout = self._display.look.layout
            if layout is not Layout.ONE_LEAD:
                self._layout_before = layout
            self._display.set(layout=self._layout_before if layout is Layout.ONE_LEAD else Layout.ONE_LEAD)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover.set(None)
        self.pointed.emit("")

    def _select_at(self, point: QPointF) -> float | None:
        """Gives the time there."""
        document, cell = self._document, self._view.cell_at(point)
        if cell is None:
            return None
        lead = document.selection.lead if point.y() < HEADER_PX else cell.lead
        time_s = self._view.time_at(cell, point.x())
        document.select(lead, document.beat_near(time_s, lead))
        return time_s

    def _reading(self, cell: Cell | None, point: QPointF) -> str:
        if cell is None or self._document.source is None:
            return ""
        recording, time_s = self._document.source.recording, self._view.time_at(cell, point.x())
        if not 0 <= time_s < recording.duration_s:
            return ""
        level_mv = self._traces.at(cell.lead, time_s * recording.fs)
        level = f"{signed(level_mv, '+.2f')} mV" if self._document.is_calibrated else "uncalibrated"
        level = "no signal" if math.isnan(level_mv) else level
        analysis = self._document.analysis
        if analysis and len(chances := analysis.lone_p.confidence[lone_p_between(analysis, time_s, time_s)]):
            return f"Unconducted P, confidence {chances[0]:.2f}"
        return f"{recording.leads[cell.lead]}    {self._view.clock.at(time_s, 3)}    {level}"

    def _let_go(self) -> None:
        self._drag.end()
        self._stretching.end()
        self._hover.set(None)
        self._pan, self._beat_area = None, self.rect()
        self.unsetCursor()

    def _measure(self) -> None:
        self._view.resize(self.width(), self.height(), self.devicePixelRatioF())
        self.prompt.settle()

    def _follow_view(self) -> None:
        self._traces.want(*self._view.in_view_s())
        self._beat_area = self.rect()
        if not self._traces.is_catching_up:
            self.update()
        elif not self._patience.isActive():
            self._patience.start()

    def _show_traces(self) -> None:
        self._patience.stop()
        self.update()

    def _redraw_traces(self) -> None:
        self.painting.tiles.clear()
        self._follow_view()

    def _follow_selection(self) -> None:
        self._hover.set(None)

    def _follow_edit(self) -> None:
        """A drag changes only the piece of paper that holds the beat, as it was and as it is."""
        document = self._document
        if document.is_moving and document.selection.global_mark is not None:
            return
        area = (area_of_beat(document, self._view) if document.is_moving else None) or self.rect()
        self.update(area.united(self._beat_area))
        self._beat_area = area


class _DownBar(QScrollBar):
    """It shows only while the page is taller than the paper."""

    def __init__(self, paper: QWidget, view: Viewport) -> None:
        super().__init__(Qt.Orientation.Vertical, paper)
        self._view = view
        self.hide()
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.valueChanged.connect(self._scroll)
        view.moved.connect(self._follow)

    def _scroll(self, down_px: int) -> None:
        self._view.scroll_to(self._view.start_s, down_px)

    def _follow(self) -> None:
        view = self._view
        beyond = round(view.page.height - view.height) if view.page else 0
        self.blockSignals(True)
        self.setRange(0, beyond)
        self.setPageStep(round(view.height))
        self.setValue(round(view.down_px))
        self.blockSignals(False)
        self.setGeometry(round(view.width) - BAR_PX, HEADER_PX, BAR_PX, round(view.height))
        self.setVisible(beyond > 0)
