"""Draws the views of the Spectra panel."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ecgstation.arrays import Floats
from ecgstation.clock import Clock
from ecgstation.engine.spectra.normalised import PHASES, normalise
from ecgstation.gui.kit.ink import draw_thin
from ecgstation.gui.kit.plot import (
    LEFT,
    LEFT_PX,
    RIGHT,
    RIGHT_PX,
    TOP_PX,
    Axes,
    Legend,
    draw_caption,
    draw_frame,
    draw_levels,
    draw_time_axis,
    draw_voltage_axis,
    inside_margins,
    picked,
    ticks,
    triangle,
    voltage_range,
    write,
    write_level,
)
from ecgstation.gui.kit.theme import Theme, tint
from ecgstation.gui.panels.spectra_notes import MODEL_NAMES, View, span, subject
from ecgstation.gui.paper.stamps import cross
from ecgstation.wording import signed

if TYPE_CHECKING:
    from ecgstation.engine.spectra.study import Study

TABLE_PX, ROW_PX = 184, 16
LEAST_SHIFT_MS = 50.0
DRAWN_WIDTHS = 3.0
DASH, DOT, DASH_DOT = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine


class Figures:
    def __init__(self, study: "Study", room: QRectF, theme: Theme, clock: Clock, *, is_calibrated: bool) -> None:
        self._study, self._theme, self._clock, self._is_calibrated = study, theme, clock, is_calibrated
        self._whole = inside_margins(room)
        half = (self._whole.width() + LEFT_PX + RIGHT_PX) // 2
        self._left, self._right = self._whole.adjusted(0, 0, -half, 0), self._whole.adjusted(half, 0, 0, 0)

    def draw(self, view: View, painter: QPainter) -> None:
        if self._left.width() > 0:
            views = self._fit, self._fourier, self._rate, self._cycles, self._wavelet
            dict(zip(View, views, strict=True))[view](painter)

    def cycle_axes(self) -> Axes:
        return Axes(self._left, (0, 1), voltage_range(self._study.cycles.normalised))

    def shift_axes(self) -> Axes:
        cycles = self._study.cycles
        reach_ms = 1.2 * float(np.fmax.reduce(np.abs(cycles.shifts_ms), initial=LEAST_SHIFT_MS))
        return Axes(self._right, (cycles.beats.start, cycles.beats.stop + 1), (-reach_ms, reach_ms))

    def beat_at(self, point: QPointF) -> int | None:
        """Of the cycle or the shift nearest to a click, if one is near."""
        cycles = self._study.cycles
        if point.x() < self._right.left() - LEFT_PX:
            axes, across, heights = self.cycle_axes(), PHASES, cycles.normalised
        else:
            axes, across, heights = self.shift_axes(), np.array(cycles.beats)[:, None] + 1.0, cycles.shifts_ms[:, None]
        index = picked(axes.x(across), axes.y(heights), point)
        return None if index is None else cycles.beats[index]

    def _fit(self, painter: QPainter) -> None:
        if not (fit := self._study.fit):
            return
        theme, box = self._theme, self._whole.adjusted(0, 0, -TABLE_PX, 0)
        low, high = voltage_range(np.array([fit.cycle_mv, fit.model_mv]))
        # The residual runs underneath, at the same gain.
        floor = low - max(float(fit.residual_mv.max()), 0.12 * (high - low))
        bottom = floor + min(float(fit.residual_mv.min()), 0) - 0.04 * (high - low)
        limits_ms = float(fit.times_ms[0]), float(fit.times_ms[-1])
        axes = Axes(box, limits_ms, (bottom, high))
        upper = Axes(box.adjusted(0, 0, 0, axes.y(low) - box.bottom()), limits_ms, (low, high))
        draw_voltage_axis(painter, upper, theme, is_calibrated=self._is_calibrated)
        self._frame(painter, axes, "ms")
        colours = [theme.waves[{"P": 0, "T": 2}.get(term.name[0], 1)] for term in fit.terms]
        for term, colour in zip(fit.terms, colours, strict=True):
            near = np.abs(fit.times_ms - term.centre_ms) <= DRAWN_WIDTHS * term.width_ms
            self._line(painter, axes, np.where(near, term.at(fit.times_ms), np.nan), QPen(tint(colour, 0.8), 1))
        axes.curve(painter, fit.cycle_mv, QColor(theme.trace), 1.7)
        model = QPen(QColor(theme.rising), 1.5, DASH)
        self._line(painter, axes, fit.model_mv, model)
        axes.curve(painter, floor + fit.residual_mv, QColor(theme.muted), 1)
        write_level(painter, axes, floor, "resid.", theme)
        self._caption(painter, box, subject(self._study), [(QPen(QColor(theme.trace), 2), "cycle"), (model, "model")])
        rows = [(("", "mV", "at ms", "SD ms"), theme.muted)]
        for term, colour in zip(fit.terms, colours, strict=True):
            size = signed(term.amplitude_mv, ".2f") if self._is_calibrated else "uncal."
            rows.append(((term.name, size, signed(term.centre_ms), f"{term.width_ms:.0f}"), colour))
        for n, (cells, colour) in enumerate(rows):
            place = QRectF(box.right() + 14, box.top() - 2 + n * ROW_PX, 46, ROW_PX)
            write(painter, place, LEFT, cells[0], colour, bold=True)
            for column, text in enumerate(cells[1:]):
                write(painter, place.translated(22 + 48 * column, 0), RIGHT, text, theme.text if n else theme.muted)

    def _fourier(self, painter: QPainter) -> None:
        study, theme = self._study, self._theme
        stretch, cycle, model = study.stretch.spectrum, study.cycle_spectrum, study.model_spectrum
        if not (present := [each for each in (stretch, cycle, model) if each and len(each.hz)]):
            return
        # Drift may be far taller than the heart's harmonics, and is let run off the top.
        heart_hz = 0.8 * 1000 / study.cycles.period_ms
        top = max(float(each.amplitude_mv[each.hz >= heart_hz].max(initial=1e-3)) for each in present)
        axes = Axes(self._whole, (0, max(float(each.hz[-1]) for each in present)), (0, 1.2 * top))
        draw_voltage_axis(painter, axes, theme, is_calibrated=self._is_calibrated)
        self._frame(painter, axes, "Hz")
        legend: Legend = []
        painter.setClipRect(axes.box)
        if stretch:
            axes.curve(painter, np.minimum(stretch.amplitude_mv, axes.y_range[1]), QColor(theme.falling), 1)
            legend.append((QPen(QColor(theme.falling), 1), "stretch"))
        if cycle and model:
            for spectrum, sign, colour, name in (
                (cycle, "×", theme.trace, "cycle"),
                (model, "○", theme.rising, "model"),
            ):
                for x, y in zip(axes.x(spectrum.hz).tolist(), axes.y(spectrum.amplitude_mv).tolist(), strict=True):
                    _sign(painter, QPointF(x, y), sign, colour)
                legend.append((partial(_sign, sign=sign, colour=colour), name))
        painter.setClipping(False)
        self._caption(painter, axes.box, subject(study), legend)

    def _rate(self, painter: QPainter) -> None:
        stretch, theme = self._study.stretch, self._theme
        rate = stretch.rate
        if not len(rate.density):
            return
        axes = Axes(self._whole, (float(rate.rates_bpm[0]), float(rate.rates_bpm[-1])), (0, 1.15))
        self._frame(painter, axes, "/min", levels=(0, 0.5, 1))
        axes.curve(painter, rate.density, QColor(theme.trace), 1.5)
        legend: Legend = []
        if rate.bpm:
            height = float(np.interp(rate.bpm, rate.rates_bpm, rate.density))
            _sign(painter, QPointF(axes.x(rate.bpm), axes.y(height) - 7), "▼", theme.rising)
            legend.append((partial(_sign, sign="▼", colour=theme.rising), "spectral rate"))
        if stretch.detector_bpm and axes.x_range[0] <= stretch.detector_bpm <= axes.x_range[1]:
            pen, x = QPen(QColor(theme.accent), 1.3, DASH), axes.x(stretch.detector_bpm)
            painter.setPen(pen)
            painter.drawLine(QLineF(x, axes.box.top(), x, axes.box.bottom()))
            legend.append((pen, "detected beats"))
        self._caption(painter, axes.box, f"Spectral density, {span(self._study, self._clock)}", legend)

    def _cycles(self, painter: QPainter) -> None:
        study, theme, axes = self._study, self._theme, self.cycle_axes()
        cycles, chosen = study.cycles, study.cycles.beats.index(study.beat)
        normalised = cycles.normalised
        self._frame(painter, axes, levels=ticks(axes.y_range, axes.box.height(), 24))
        faint = QPen(tint(theme.muted, min(max(4 / len(normalised), 0.18), 0.5)), 0)
        for cycle in normalised:
            self._line(painter, axes, cycle, faint)
        axes.curve(
            painter, normalise(cycles.average_mv) if study.averaged else normalised[chosen], QColor(theme.trace), 1.7
        )
        model = QPen(QColor(theme.rising), 1.5, DASH)
        self._line(painter, axes, study.normal_model, model)
        self._caption(painter, axes.box, subject(study), [(model, f"normal model in {study.model_lead}")])
        axes = self.shift_axes()
        self._frame(painter, axes, levels=ticks(axes.y_range, axes.box.height(), 24), whole=True)
        early = set(cycles.early.tolist())
        for index in np.flatnonzero(~np.isnan(cycles.shifts_ms)).tolist():
            at = QPointF(axes.x(cycles.beats[index] + 1.0), axes.y(float(cycles.shifts_ms[index])))
            _sign(painter, at, *(("▼", theme.rising) if index in early else ("•", theme.falling)))
        x = round(axes.x(study.beat + 1.0))
        painter.fillRect(QRectF(x - 2, axes.box.top(), 4, axes.box.height()), tint(theme.accent, 0.2))
        self._caption(painter, axes.box, "Shift in ms, by beat", [])

    def _wavelet(self, painter: QPainter) -> None:
        if not (match := self._study.match):
            return
        theme, box = self._theme, self._left
        shares = match.spectrum[::-1] / np.abs(match.spectrum).max()
        # This wavelet answers a rising flank with a negative number.
        colours = np.array([QColor(each).getRgb() for each in (theme.rising, theme.falling)], dtype=np.uint8)
        pixels = colours[(shares > 0).astype(np.intp)]
        pixels[..., 3] = 255 * np.abs(shares) ** 0.7
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(box, QImage(pixels.data, len(PHASES), len(pixels), QImage.Format.Format_RGBA8888))
        axes = Axes(box, (0, 1), (float(np.log2(match.scales[0])), float(np.log2(match.scales[-1]))))
        for scale in (0.01, 0.03, 0.1):
            write_level(painter, axes, float(np.log2(scale)), f"a {scale:g}", theme)
        self._frame(painter, axes, "b")
        Axes(box, (0, 1), voltage_range(match.cycle)).curve(painter, match.cycle, QColor(theme.trace), 1.2)
        flanks: Legend = [(QPen(QColor(theme.rising), 5), "rising"), (QPen(QColor(theme.falling), 5), "falling")]
        self._caption(painter, box, subject(self._study), flanks)
        low, high = (float(side(np.vstack([match.edge, match.model_edges]))) for side in (np.min, np.max))
        margin, box = 0.08 * (high - low), self._right.adjusted(-24, 0, -58, 0)
        axes = Axes(box, (float(match.edge_scales[0]), float(match.edge_scales[-1])), (low - margin, high + margin))
        self._frame(painter, axes, "a")
        styles = zip((*theme.waves, theme.rising), (Qt.PenStyle.SolidLine, DASH, DOT, DASH_DOT), strict=True)
        ends = []
        for name, edge, (colour, style) in zip(MODEL_NAMES.values(), match.model_edges, styles, strict=True):
            self._line(painter, axes, edge, QPen(QColor(colour), 1.3, style))
            ends.append((axes.y(float(edge[-1])), name, colour))
        axes.curve(painter, match.edge, QColor(theme.trace), 2)
        y = box.top() - ROW_PX
        for n, (end, name, colour) in enumerate(sorted(ends)):
            y = min(max(end, y + 12), box.bottom() - 12 * (len(ends) - 1 - n))
            write(painter, QRectF(box.right() + 4, y - 7, 64, 14), LEFT, name, colour)
        self._caption(painter, self._right, "Fixed models, b = 0", [(QPen(QColor(theme.trace), 2), "cycle")])

    def _frame(
        self, painter: QPainter, axes: Axes, unit: str = "", levels: Sequence[float] = (), *, whole: bool = False
    ) -> None:
        box, theme = axes.box, self._theme
        draw_levels(painter, axes, [(level, signed(level, "g")) for level in levels], theme)
        values = [each for each in ticks(axes.x_range, box.width(), 44) if not whole or (each and each % 1 == 0)]
        labels = [(each, signed(each, "g")) for each in values]
        if labels and unit:
            # A single letter names the axis, and anything longer is its unit.
            text = f"{unit} {labels[0][1]}" if len(unit) == 1 else f"{labels[0][1]} {unit}"
            labels[0] = values[0], text.replace(" /", "/")
        draw_time_axis(painter, axes, labels, theme)
        draw_frame(painter, axes, theme)

    def _line(self, painter: QPainter, axes: Axes, values: Floats, pen: QPen) -> None:
        painter.setClipRect(axes.box)
        draw_thin(painter, axes.box.left(), axes.box.right(), axes.y(values), pen)
        painter.setClipping(False)

    def _caption(self, painter: QPainter, over: QRectF, title: str, legend: Legend) -> None:
        draw_caption(painter, QRectF(over.left() - 32, 3, over.width() + 40, TOP_PX - 5), title, legend, self._theme)


def _sign(painter: QPainter, at: QPointF, sign: str, colour: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 1.1))
    painter.setBrush(Qt.BrushStyle.NoBrush if sign == "○" else QColor(colour))
    if sign == "▼":
        painter.drawPolygon(triangle(at, -1, 3.5))
    elif sign == "×":
        painter.drawLines(cross(at, 2.2))
    else:
        radius = 3.8 if sign == "○" else 1.6
        painter.drawEllipse(at, radius, radius)
