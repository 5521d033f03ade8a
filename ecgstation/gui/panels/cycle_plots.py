"""What the plots of the averaged cycle share, and the plot of one lead over its members."""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.arrays import Floats
from ecgstation.engine.marks import QRS_COMPLEX, WAVES, Mark
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.ink import draw_thin
from ecgstation.gui.kit.plot import (
    CENTRE,
    RIGHT,
    RIGHT_PX,
    TOP_PX,
    Axes,
    Legend,
    draw_caption,
    draw_frame,
    draw_time_axis,
    draw_voltage_axis,
    inside_margins,
    picked,
    ticks,
    voltage_range,
    write,
)
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import Backdrop
from ecgstation.wording import signed

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.engine.epoch import Epoch

NAME_PX = 32
MOST_MEMBERS_IN_FULL = 30
"""More are only a haze, which looks the same from every other sample and is drawn sooner."""


class CyclePlot(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._display = desk.document, desk.display
        self._index = 0
        self._cycles: Floats | None = None
        self._backdrop = Backdrop()
        self._shown_ms: Floats = np.empty(0)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        desk.document.staged.connect(self._forget)
        desk.document.reworked.connect(self._forget)
        desk.display.themed.connect(self.update)

    def show_cycles(self, epoch_index: int, cycles: Floats) -> None:
        """`cycles` are shaped (the epoch's beats, leads, samples)."""
        if cycles is not self._cycles:
            self._backdrop.forget()
        self._index, self._cycles = epoch_index, cycles
        marks_ms, before_ms = self._marks_ms().round(), self._shown_ms
        self._shown_ms = marks_ms
        # Most steps of a drag on the paper move the average's markers by far less than a pixel.
        if not (self._document.is_still_moving and np.array_equal(marks_ms, before_ms, equal_nan=True)):
            self.update()

    def _marks_ms(self) -> Floats:
        """Those that this plot draws: by default the global ones."""
        average = self._document.epoch and self._document.epoch.average
        return average.global_marks_ms if average else np.empty(0)

    def axes(self, traces_mv: Floats, epoch: "Epoch") -> Axes:
        box = inside_margins(QRectF(self.rect()))
        times_ms = epoch.window.times_ms
        return Axes(box, (float(times_ms[0]), float(times_ms[-1])), voltage_range(traces_mv))

    def _forget(self) -> None:
        self._cycles = None

    def _draw_axes(self, painter: QPainter, axes: Axes) -> None:
        theme = self._display.theme
        draw_voltage_axis(painter, axes, theme, is_calibrated=self._document.is_calibrated)
        times_ms = ticks(axes.x_range, axes.box.width(), 44)
        draw_time_axis(painter, axes, [(ms, signed(ms, "g") if ms else "0 ms") for ms in times_ms], theme)
        draw_frame(painter, axes, theme)

    def _draw_caption(self, painter: QPainter, title: str, legend: Legend, hint: str = "") -> None:
        theme = self._display.theme
        box = draw_caption(painter, QRectF(12, 3, self.width() - 12, TOP_PX - 5), title, legend, theme)
        if hint and painter.fontMetrics().horizontalAdvance(hint) < box.width() - RIGHT_PX:
            write(painter, box.adjusted(0, 0, -RIGHT_PX, 0), RIGHT, hint, theme.muted)

    def _draw_waves(self, painter: QPainter, axes: Axes, marks_ms: Floats, *, edges: bool = True) -> None:
        """Without `edges`, the caller draws markers there, and the names keep clear of their grips."""
        box = axes.box
        for wave, colour in zip(WAVES, self._display.theme.waves, strict=True):
            left, right = (axes.x(float(marks_ms[mark])) for mark in (wave.onset, wave.end))
            if not math.isnan(left + right):
                band = QRectF(round(left), box.top() + 1, round(right) - round(left), box.height() - 1).intersected(box)
                painter.fillRect(band, tint(colour, 0.10))
                for x in (band.left(), band.right()) if edges else ():
                    painter.fillRect(QRectF(x, band.top(), 1, band.height()), tint(colour, 0.7))
                name = QRectF(band.center().x() - NAME_PX / 2, box.top() + (2 if edges else 15), NAME_PX, 13)
                if wave is QRS_COMPLEX:
                    # The R wave fills its band, so that name stands beside it, if the T wave leaves room.
                    name.moveLeft(band.right())
                    if name.right() > axes.x(float(marks_ms[Mark.T_ON])):
                        continue
                write(painter, name, CENTRE, wave.name, colour, bold=True)

    def _nearest(self, axes: Axes, traces_mv: Floats, point: QPointF) -> int | None:
        return picked(np.linspace(axes.box.left(), axes.box.right(), traces_mv.shape[1]), axes.y(traces_mv), point)


class MembersPlot(CyclePlot):
    """A click on a cycle goes to its beat."""

    def _marks_ms(self) -> Floats:
        average = self._document.epoch and self._document.epoch.average
        return average.lead_marks_ms[self._document.selection.lead] if average else np.empty(0)

    def _shown(self, analysis: "Analysis", cycles: Floats) -> "tuple[Epoch, Floats, Axes, list[int]]":
        """The epoch, its cycles in the selected lead, the axes, and which of the cycles are members."""
        epoch, chosen = analysis.epochs[self._index], self._document.selection
        traces_mv = cycles[:, chosen.lead]
        members = np.flatnonzero(analysis.rejections[epoch.beats.start : epoch.beats.stop] == 0).tolist()
        selected = [epoch.beats.index(chosen.beat)] if chosen.beat is not None and chosen.beat in epoch.beats else []
        average_mv = [epoch.average.signal_mv[chosen.lead]] if epoch.average else []
        return epoch, traces_mv, self.axes(np.array([*average_mv, *traces_mv[selected]]), epoch), members

    def paintEvent(self, event: QPaintEvent) -> None:
        analysis, chosen, theme = self._document.analysis, self._document.selection, self._display.theme
        if analysis is None or self._cycles is None:
            return
        epoch, traces_mv, axes, members = self._shown(analysis, self._cycles)
        average = epoch.average

        def draw(painter: QPainter) -> None:
            self._draw_axes(painter, axes)
            painter.setClipRect(axes.box)
            faint = QPen(tint(theme.muted, min(max(2.5 / max(len(members), 1), 0.10), 0.35)), 0)
            step = 1 + (len(members) > MOST_MEMBERS_IN_FULL)
            right = axes.x(float(epoch.window.times_ms[::step][-1]))
            for member in members:
                draw_thin(painter, axes.box.left(), right, axes.y(traces_mv[member, ::step]), faint)
            legend: Legend = [(QPen(QColor(theme.trace), 2), f"mean of {average.count}")] if average else []
            if epoch.informative is not None:
                pen = QPen(QColor(theme.accent), 1.3, Qt.PenStyle.DashLine)
                y = axes.y(traces_mv[epoch.beats.index(epoch.informative)])
                draw_thin(painter, axes.box.left(), axes.box.right(), y, pen)
                legend.append((pen, "informative"))
            if chosen.beat is not None and chosen.beat in epoch.beats and chosen.beat != epoch.informative:
                axes.curve(painter, traces_mv[epoch.beats.index(chosen.beat)], QColor(theme.rising), 1.0)
                legend.append((QPen(QColor(theme.rising), 1), f"beat {chosen.beat + 1}"))
            if average:
                axes.curve(painter, average.signal_mv[chosen.lead], QColor(theme.trace), 1.7)
            painter.setClipping(False)
            self._draw_caption(painter, analysis.leads[chosen.lead], legend)

        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop.picture(self, theme.surface, (chosen.lead, chosen.beat), draw))
            if average:
                self._draw_waves(painter, axes, average.lead_marks_ms[chosen.lead])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        analysis = self._document.analysis
        if analysis and self._cycles is not None and event.button() == Qt.MouseButton.LeftButton:
            epoch, traces_mv, axes, members = self._shown(analysis, self._cycles)
            if (nearest := self._nearest(axes, traces_mv[members], event.position())) is not None:
                self._document.go_to_beat(epoch.beats[members[nearest]])
