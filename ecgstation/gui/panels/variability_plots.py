"""The histogram, the spectrum and the Poincare plot of the NN intervals."""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.arrays import Floats
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import (
    CENTRE,
    LEFT,
    TOP_PX,
    Axes,
    draw_frame,
    draw_levels,
    draw_time_axis,
    inside_margins,
    picked,
    ticks,
    write,
)
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import Backdrop

if TYPE_CHECKING:
    from ecgstation.engine.rhythm.hrv import Variability

CELL_PX = 2
MOST_POINTS = 600
"""More would hide each other, and are drawn as a density."""
LEAST_MARGIN_MS = 20.0
DECADES = 4


class _Plot(QWidget):
    """Drawn once for each result."""

    title = tip = ""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._display = desk.document, desk.display
        self._hrv: Variability | None = None
        self._backdrop = Backdrop()
        self._range_ms = (0.0, 1.0)
        self.setAccessibleName(self.title)
        self.setToolTip(self.tip)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        desk.display.themed.connect(self.update)

    def show_variability(self, hrv: "Variability") -> None:
        low, high = float(hrv.intervals.values_ms.min()), float(hrv.intervals.values_ms.max())
        margin = max(0.05 * (high - low), LEAST_MARGIN_MS)
        self._hrv, self._range_ms = hrv, (low - margin, high + margin)
        self._backdrop.forget()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        hrv, theme = self._hrv, self._display.theme
        if hrv is None or self._box().isEmpty():
            return

        def draw(painter: QPainter) -> None:
            write(painter, QRectF(8, 3, self.width() - 8, TOP_PX - 5), LEFT, self.title, theme.text, bold=True)
            self._draw(painter, hrv)

        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop.picture(self, theme.surface, (), draw))
            self._draw_over(painter, hrv)

    def _draw(self, painter: QPainter, hrv: "Variability") -> None:
        raise NotImplementedError

    def _draw_over(self, painter: QPainter, hrv: "Variability") -> None:
        """What follows the selection."""

    def _box(self) -> QRectF:
        return inside_margins(QRectF(self.rect()))

    def _draw_axes(self, painter: QPainter, axes: Axes, levels: list[tuple[float, str]] | None = None) -> None:
        theme, box = self._display.theme, axes.box
        levels = levels or [(level, f"{level:,g}") for level in ticks(axes.y_range, box.height(), 22)]
        draw_levels(painter, axes, levels, theme)
        draw_time_axis(painter, axes, [(at, f"{at:,g}") for at in ticks(axes.x_range, box.width(), 32)], theme)
        draw_frame(painter, axes, theme)


class HistogramPlot(_Plot):
    title = "NN intervals, ms"
    tip = "How many NN intervals fall in each bin of 1/128 s"

    def _draw(self, painter: QPainter, hrv: "Variability") -> None:
        from ecgstation.engine.rhythm.hrv import BIN_MS, histogram

        counts = histogram(hrv.intervals.values_ms)
        axes = Axes(self._box(), self._range_ms, (0, max(1.08 * float(counts.max()), 10)))
        self._draw_axes(painter, axes)
        for index in np.flatnonzero(counts).tolist():
            corner = QPointF(axes.x(index * BIN_MS), min(axes.y(float(counts[index])), axes.box.bottom() - 1))
            bar = QRectF(corner, QPointF(axes.x((index + 1) * BIN_MS), axes.box.bottom()))
            painter.fillRect(bar, QColor(self._display.theme.accent))


class SpectrumPlot(_Plot):
    title = "Spectrum, ms²/Hz by Hz"
    tip = "The power density of the NN intervals, averaged over stretches of five minutes, on a logarithmic scale"

    def _draw(self, painter: QPainter, hrv: "Variability") -> None:
        from ecgstation.engine.rhythm.hrv_spectrum import BANDS_HZ

        theme, box = self._display.theme, self._box()
        if hrv.spectrum is None:
            painter.setPen(QColor(theme.muted))
            painter.drawText(box, CENTRE | Qt.TextFlag.TextWordWrap, f"Withheld: {hrv.result('hf_ms2')}.")
            return
        levels = np.log10(np.maximum(hrv.spectrum.density_ms2_hz, 1e-3))
        top = float(levels.max()) + 0.6
        axes = Axes(box, (0, float(hrv.spectrum.frequency_hz[-1])), (top - DECADES - 0.6, top))
        decades = range(math.ceil(axes.y_range[0]), math.floor(top) + 1)
        self._draw_axes(painter, axes, [(power, _power_of_ten(power)) for power in decades])
        for band, colour in (("VLF", theme.muted), ("LF", theme.rising), ("HF", theme.falling)):
            left, right = (axes.x(edge_hz) for edge_hz in BANDS_HZ[band])
            painter.fillRect(QRectF(left, box.top() + 1, right - left, box.height() - 1), tint(colour, 0.13))
            # VLF is narrower than its name, and its curve is high, so that name goes below.
            y = box.bottom() - 14 if band == "VLF" else box.top() + 1
            name = QRectF(max((left + right) / 2 - 12, box.left() + 1), y, 24, 13)
            write(painter, name, CENTRE, band, colour, bold=True)
        painter.setClipRect(box)
        axes.curve(painter, levels, QColor(theme.trace), 1.2)


class PoincarePlot(_Plot):
    title = "Poincaré plot, ms"
    tip = (
        "Each NN interval across, and the next one up. A click on a point goes to the beat between its two intervals. "
        "The ellipse has the half-axes SD1 and SD2, and a ring marks the selected beat."
    )

    def axes(self) -> Axes:
        """Square, so that the line of identity is at 45 degrees."""
        box = self._box()
        side = min(box.width(), box.height())
        return Axes(QRectF(box.left(), box.top(), side, side), self._range_ms, self._range_ms)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._hrv and event.button() == Qt.MouseButton.LeftButton:
            x, y = self._points(self._hrv)
            if (index := picked(x[:, None], y[:, None], event.position())) is not None:
                self._document.go_to_beat(int(self._hrv.intervals.pairs[index]))

    def _points(self, hrv: "Variability") -> tuple[Floats, Floats]:
        axes, nn_ms, pairs = self.axes(), hrv.intervals.nn_ms, hrv.intervals.pairs
        return axes.x(nn_ms[pairs]), axes.y(nn_ms[pairs + 1])

    def _draw(self, painter: QPainter, hrv: "Variability") -> None:
        theme, axes, (x, y) = self._display.theme, self.axes(), self._points(hrv)
        self._draw_axes(painter, axes)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme.border))
        painter.drawLine(QLineF(axes.box.bottomLeft(), axes.box.topRight()))
        if len(x) > MOST_POINTS:
            painter.drawImage(axes.box, _density(x, y, axes.box, QColor(theme.accent)))
        else:
            painter.setPen(QPen(tint(theme.accent, 0.6), 3, c=Qt.PenCapStyle.RoundCap))
            for point in zip(x.tolist(), y.tolist(), strict=True):
                painter.drawPoint(QPointF(*point))
        centre_ms, across_ms, along_ms = map(hrv.value, ("mean_nn_ms", "sd1_ms", "sd2_ms"))
        if centre_ms and across_ms and along_ms:
            px_per_ms = axes.x(1.0) - axes.x(0.0)
            painter.translate(axes.x(centre_ms), axes.y(centre_ms))
            painter.rotate(-45)
            painter.setPen(QPen(QColor(theme.trace), 1.2))
            painter.drawEllipse(QPointF(), along_ms * px_per_ms, across_ms * px_per_ms)

    def _draw_over(self, painter: QPainter, hrv: "Variability") -> None:
        beat, axes = self._document.selection.beat, self.axes()
        around_ms = [] if beat is None else hrv.intervals.nn_ms[beat : beat + 2].tolist()
        if len(around_ms) == 2 and not math.isnan(sum(around_ms)):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(self._display.theme.edited), 2))
            painter.drawEllipse(QPointF(axes.x(around_ms[0]), axes.y(around_ms[1])), 4.5, 4.5)


def _density(x: Floats, y: Floats, box: QRectF, colour: QColor) -> QImage:
    """The opacity follows the logarithm of the count, so that a lone point shows beside thousands."""
    side = max(round(box.width() / CELL_PX), 1)
    across, down = ((at * side / box.width()).astype(np.intp) for at in (x - box.left(), y - box.top()))
    counts = np.bincount(down * side + across, minlength=side * side)
    strength = np.log(np.maximum(counts, 1)) / math.log(max(counts.max(), 2))
    pixels = np.tile(np.array([colour.red(), colour.green(), colour.blue(), 0], np.uint8), (side * side, 1))
    pixels[:, 3] = np.where(counts, 80 + 175 * strength, 0)
    return QImage(pixels.tobytes(), side, side, QImage.Format.Format_RGBA8888).copy()


def _power_of_ten(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
