"""Axes, captions and legends for the panels' plots."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ecgstation.arrays import Floats
from ecgstation.gui.kit.ink import draw_curve
from ecgstation.gui.kit.theme import Theme, sized, tint
from ecgstation.wording import signed

Values = TypeVar("Values", float, Floats)
Legend = list[tuple[QPen | Callable[[QPainter, QPointF], None], str]]
"""Each entry is the pen of a line, or what draws a sign, and its meaning."""

LEFT_PX, TOP_PX, RIGHT_PX, BOTTOM_PX = 44, 24, 10, 20
"""Around a plot, for its caption and the labels of its axes."""
PICK_PX = 8.0
LEAST_RANGE_MV = 0.4
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class Axes:
    box: QRectF
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def x(self, value: Values) -> Values:
        low, high = self.x_range
        return self.box.left() + (value - low) * (self.box.width() / (high - low))

    def y(self, value: Values) -> Values:
        low, high = self.y_range
        return self.box.bottom() - (value - low) * (self.box.height() / (high - low))

    def curve(self, painter: QPainter, values: Floats, colour: QColor, width_px: float) -> None:
        """`values` are evenly spaced over the whole of the x axis."""
        y = np.clip(self.y(values), self.box.top() - self.box.height(), self.box.bottom() + self.box.height())
        draw_curve(painter, self.box.left(), self.box.right(), y, colour, width_px)


def inside_margins(room: QRectF) -> QRectF:
    return room.adjusted(LEFT_PX, TOP_PX, -RIGHT_PX, -BOTTOM_PX)


def picked(x: Floats, y: Floats, click: QPointF) -> int | None:
    """Which row of points passes closest to a click, if any is close."""
    reach = np.nan_to_num(np.hypot(x - click.x(), y - click.y()), nan=np.inf).min(axis=1)
    return int(reach.argmin()) if len(reach) and reach.min() <= PICK_PX else None


def voltage_range(traces_mv: Floats) -> tuple[float, float]:
    """With zero inside it and a margin, and never so narrow that noise looks like a wave."""
    low, high = (float(extreme.reduce(traces_mv, axis=None, initial=0)) for extreme in (np.fmin, np.fmax))
    margin = max(0.1 * (high - low), (LEAST_RANGE_MV - (high - low)) / 2)
    return low - margin, high + margin


def ticks(limits: tuple[float, float], length_px: float, least_px: float) -> list[float]:
    """Round values, at least `least_px` apart."""
    low, high = limits
    least = (high - low) * least_px / max(length_px, 1)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [round(step * count, 9) for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def write(
    painter: QPainter, box: QRectF, align: Qt.AlignmentFlag, text: str, colour: str, *, bold: bool = False
) -> float:
    """One line of small text, cut to fit. Gives its width."""
    painter.setFont(sized(painter.font(), 11, bold=bold))
    painter.setPen(QColor(colour))
    text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, round(box.width()))
    painter.drawText(box, align, text)
    return painter.fontMetrics().horizontalAdvance(text)


def draw_caption(painter: QPainter, box: QRectF, title: str, legend: Legend, theme: Theme) -> QRectF:
    """With as much of the legend as fits. Gives the room that is left."""
    box = box.adjusted(10 + write(painter, box, LEFT, title, theme.text, bold=True), 0, 0, 0)
    for key, text in legend:
        if box.width() < 40:
            break
        if isinstance(key, QPen):
            sample = QPen(key)
            sample.setCapStyle(Qt.PenCapStyle.FlatCap)
            painter.setPen(sample)
            painter.drawLine(QLineF(box.left(), box.center().y(), box.left() + 13, box.center().y()))
        else:
            key(painter, QPointF(box.left() + 7, box.center().y()))
        box.setLeft(box.left() + 24 + write(painter, box.adjusted(16, 0, 0, 0), LEFT, text, theme.muted))
    return box


def write_level(painter: QPainter, axes: Axes, level: float, text: str, theme: Theme) -> None:
    box = QRectF(axes.box.left() - 64, round(axes.y(level)) - 7, 59, 14)
    write(painter, box, RIGHT, text, theme.muted)


def draw_levels(painter: QPainter, axes: Axes, labels: Iterable[tuple[float, str]], theme: Theme) -> None:
    """A line across the plot at each, which is firmer at zero."""
    for level, text in labels:
        line = QRectF(axes.box.left(), round(axes.y(level)), axes.box.width(), 1)
        painter.fillRect(line, tint(theme.border, 0.45 if level else 1))
        write_level(painter, axes, level, text, theme)


def draw_voltage_axis(painter: QPainter, axes: Axes, theme: Theme, *, is_calibrated: bool) -> None:
    labels = [(mv, signed(mv, "g") if mv else "0 mV") for mv in ticks(axes.y_range, axes.box.height(), 20)]
    draw_levels(painter, axes, labels if is_calibrated else [(0.0, "uncal.")], theme)


def draw_time_axis(painter: QPainter, axes: Axes, labels: Iterable[tuple[float, str]], theme: Theme) -> None:
    box = axes.box
    for value, text in labels:
        x = round(axes.x(value))
        painter.fillRect(QRectF(x, box.bottom(), 1, 3), QColor(theme.muted))
        write(painter, QRectF(x - 40, box.bottom() + 3, 80, 14), CENTRE, text, theme.muted)


def draw_frame(painter: QPainter, axes: Axes, theme: Theme) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QColor(theme.border))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(axes.box)


def triangle(at: QPointF, sign: int, radius: float) -> list[QPointF]:
    """It points up for a rising flank and down for a falling one."""
    return [at + QPointF(across * radius, -sign * up * radius) for across, up in ((0, 1), (1, -0.8), (-1, -0.8))]
