"""Draws the trends over one span of time, and says what lies under a point of them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ecgstation.arrays import Floats
from ecgstation.clock import Clock, duration, round_step_s
from ecgstation.gui.holter.bins import ECTOPIC, Bins, IntervalTrend, bin_beats
from ecgstation.gui.kit.plot import CENTRE, LEFT, RIGHT, Axes, draw_time_axis, ticks, write
from ecgstation.gui.kit.theme import Theme, tint
from ecgstation.gui.models.holter.digest import Digest
from ecgstation.gui.paper.rhythm_marks import (
    BAND_PX,
    BRIEF,
    LASTING,
    bands_between,
    colour_of,
    paint_brief,
    paint_lasting,
)
from ecgstation.polygons import polygon_of
from ecgstation.wording import signed

LEFT_PX, RIGHT_PX, AXIS_PX, GAP_PX = 62, 12, 18, 4
LEAST_BIN_PX, LEAST_TICK_PX, REACH_PX = 2.5, 64, 4
LEAST_BIN_S = 5.0
"""With less to a bin, each beat is drawn instead."""
# So that a steady value does not look like a wandering one.
LEAST_RANGES = {"/min": 30.0, "ms": 60.0, "mV": 0.2}


class Spot(NamedTuple):
    time_s: float
    """Where a click leads."""
    reading: str


@dataclass(frozen=True)
class TrendFigure:
    digest: Digest
    interval: IntervalTrend | None
    span_s: tuple[float, float]
    size: QSize
    clock: Clock
    is_long: bool
    """If not, there is only the tachogram."""

    @cached_property
    def boxes(self) -> dict[str, QRectF]:
        shares = {"rate": 0.47, "V": 0.12, "S": 0.12, "interval": 0.29} if self.is_long else {"rate": 1.0}
        room = self.size.height() - BAND_PX - AXIS_PX - GAP_PX * len(shares)
        boxes, top = {}, 0
        for name, height in {"episodes": BAND_PX, **{k: int(room * share) for k, share in shares.items()}}.items():
            boxes[name] = QRectF(LEFT_PX, top, max(self.size.width() - LEFT_PX - RIGHT_PX, 1), height)
            top += height + GAP_PX
        return boxes

    @cached_property
    def time(self) -> Axes:
        boxes = list(self.boxes.values())
        return Axes(boxes[0].united(boxes[-1]), self.span_s, (0, 1))

    def time_at(self, x: float) -> float:
        box, (start_s, stop_s) = self.time.box, self.span_s
        return start_s + min(max((x - box.left()) / box.width(), 0), 1) * (stop_s - start_s)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        labels = self.clock.ticks(*self.span_s, LEAST_TICK_PX * self._s_per_px)
        for box in list(self.boxes.values())[1:]:
            painter.fillRect(box, tint(theme.window, 0.6))
            for time_s, _ in labels:
                painter.fillRect(
                    QRectF(round(self.time.x(time_s)), box.top(), 1, box.height()), tint(theme.border, 0.6)
                )
        fitting = [each for each in labels if self.time.x(each[0]) < self.size.width() - LEAST_TICK_PX / 2.5]
        draw_time_axis(painter, self.time, fitting, theme)
        paint_brief(painter, self.boxes["episodes"], self.digest, self.span_s, theme)
        paint_lasting(painter, self.boxes["rate"], self.digest, self.span_s, theme)
        _scale(painter, self._rate_axes, "Rate" if self.is_long else "RR", self._rate_unit, theme)
        if self._is_by_beat:
            self._paint_beats(painter, theme)
        else:
            self._paint_rate(painter, theme)
        if self.is_long:
            for letter in ECTOPIC:
                self._paint_ectopy(painter, letter, theme)
            if self.interval:
                self._paint_interval(painter, self.interval, theme)

    def spot(self, point: QPointF) -> Spot:
        """A click leads to the thing that is pointed at, which may be one beat in ten minutes."""
        time_s, fs = self.time_at(point.x()), self.digest.sequence.fs
        lane = next((name for name, box in self.boxes.items() if point.y() <= box.bottom() + GAP_PX / 2), "")
        if lane == "interval" and (trend := self.interval):
            return self._minute_at(time_s, trend)
        reach = REACH_PX * self._s_per_px * fs
        near = bands_between(self.digest, time_s * fs - reach, time_s * fs + reach) if lane == "episodes" else []
        for kind, event in (band for codes in (BRIEF, LASTING) for band in near if band.kind.code in codes):
            start_s, end_s = float(kind.start[event] / fs), float(kind.end[event] / fs)
            at_s = start_s if (time_s - start_s) * fs <= reach else min(time_s, end_s)
            return Spot(at_s, f"{self.clock.at(start_s)}   {kind.in_words(event)}")
        return self._beat_at(time_s) if self._is_by_beat else self._bin_at(time_s, lane, point.y())

    @property
    def basis(self) -> str:
        return f"V and S beats per {_per(self._bin_s)}" if self.is_long else "RR interval before each beat"

    @property
    def _s_per_px(self) -> float:
        return (self.span_s[1] - self.span_s[0]) / self.time.box.width()

    @property
    def _bin_s(self) -> float:
        return round_step_s(LEAST_BIN_PX * self._s_per_px)

    @property
    def _is_by_beat(self) -> bool:
        return not self.is_long or self._bin_s < LEAST_BIN_S

    @property
    def _rate_unit(self) -> str:
        return "/min" if self.is_long else "ms"

    @cached_property
    def _bins(self) -> Bins:
        step_s, zero_s = self._bin_s, self.clock.zero_s
        first, last = ((time_s + zero_s) / step_s for time_s in self.span_s)
        return bin_beats(self.digest.sequence, np.arange(math.floor(first), math.ceil(last) + 1) * step_s - zero_s)

    @cached_property
    def _by_beat(self) -> tuple[slice, Floats]:
        sequence = self.digest.sequence
        beats = slice(*sequence.beats.searchsorted(np.multiply(self.span_s, sequence.fs).astype(int)).tolist())
        return beats, 60_000 / sequence.clean_rr_ms[beats] if self.is_long else sequence.clean_rr_ms[beats]

    @cached_property
    def _rate_axes(self) -> Axes:
        values = self._by_beat[1] if self._is_by_beat else np.append(self._bins.slowest_bpm, self._bins.fastest_bpm)
        return Axes(self.boxes["rate"], self.span_s, _range(values, self._rate_unit))

    def _minute_at(self, time_s: float, trend: IntervalTrend) -> Spot:
        index = int(np.abs(trend.times_s - time_s).argmin())
        at_s, value = float(trend.times_s[index]), trend.values[index]
        figure = signed(value, "+.2f" if trend.unit == "mV" else ".0f")
        said = "not measured" if np.isnan(value) else f"{figure} {trend.unit}"
        return Spot(at_s, f"{self.clock.at(at_s)}   {trend.name} {said}{', doubtful' if trend.doubtful[index] else ''}")

    def _beat_at(self, time_s: float) -> Spot:
        sequence = self.digest.sequence
        beat = int(np.abs(sequence.beats - time_s * sequence.fs).argmin())
        at_s, rr_ms = float(sequence.beats[beat] / sequence.fs), sequence.clean_rr_ms[beat]
        if abs(at_s - time_s) > max(3 * REACH_PX * self._s_per_px, 1.0):
            return Spot(time_s, f"{self.clock.at(time_s, 1)}   no beat")
        interval = "RR not measured" if np.isnan(rr_ms) else f"RR {rr_ms:.0f} ms, {60_000 / rr_ms:.0f}/min"
        return Spot(at_s, f"{self.clock.at(at_s, 1)}   {sequence.classes[beat]}   {interval}")

    def _bin_at(self, time_s: float, lane: str, y: float) -> Spot:
        bins, sequence = self._bins, self.digest.sequence
        index = bins.at(time_s)
        beats, when = bins.beats(index), self.clock.at(max(float(bins.edges_s[index]), 0))
        rates = np.array([bins.mean_bpm[index], bins.slowest_bpm[index], bins.fastest_bpm[index]])
        if np.isnan(rates).any():
            return Spot(time_s, f"{when}   no readable beats")
        times_s = sequence.beats[beats] / sequence.fs
        if lane in ECTOPIC and bins.counts[lane][index]:
            times_s = times_s[(sequence.classes[beats] == lane) & sequence.readable[beats]]
            time_s = times_s[np.abs(times_s - time_s).argmin()]
        elif lane == "rate" and (extreme := np.abs(self._rate_axes.y(rates) - y).argmin()):
            time_s = times_s[np.nanargmin(np.abs(sequence.rate_bpm[beats] - rates[extreme]))]
        counts = [f"{bins.counts[letter][index]:.0f} {letter}" for letter in ECTOPIC if self.digest.is_classed]
        rate = "{:.0f}/min ({:.0f} to {:.0f})".format(*rates)
        return Spot(float(time_s), f"{when}   {', '.join([rate, *counts])} in {_per(self._bin_s)}")

    def _columns(self) -> tuple[list[float], list[float]]:
        """The left and width of each bin."""
        edges = self.time.x(self._bins.edges_s.clip(*self.span_s)).round()
        return edges[:-1].tolist(), np.diff(edges).tolist()

    def _paint_rate(self, painter: QPainter, theme: Theme) -> None:
        axes, bins, wash = self._rate_axes, self._bins, tint(theme.accent, 0.28)
        for left, width, top, bottom in zip(
            *self._columns(), axes.y(bins.fastest_bpm), axes.y(bins.slowest_bpm), strict=True
        ):
            if not math.isnan(top):
                painter.fillRect(QRectF(left, top, width, max(bottom - top, 1)), wash)
        middles_s = (bins.edges_s[:-1] + self._bin_s / 2).clip(*self.span_s)
        _join(painter, axes.x(middles_s), axes.y(bins.mean_bpm.clip(*axes.y_range)), QColor(theme.text))

    def _paint_beats(self, painter: QPainter, theme: Theme) -> None:
        sequence, axes, (beats, values) = self.digest.sequence, self._rate_axes, self._by_beat
        x, y, classes = axes.x(sequence.beats[beats] / sequence.fs), axes.y(values), sequence.classes[beats]
        has_room, known = axes.box.width() > 7 * len(x), ~np.isnan(y)
        _join(painter, x, y, tint(theme.muted, 0.6 if has_room else 0.25))
        for letter in np.unique(classes[known]).tolist():
            own, is_plain = known & (classes == letter), letter in ("", "N")
            colour = theme.text if is_plain else colour_of(letter, theme)
            _dots(painter, x[own], y[own], colour, 4.5 if has_room else 2.2)
            for at_x, at_y in zip(x[own], y[own], strict=True) if has_room and not is_plain else ():
                write(painter, QRectF(at_x + 4, at_y - 7, 14, 14), LEFT, letter, colour, bold=True)

    def _paint_ectopy(self, painter: QPainter, letter: str, theme: Theme) -> None:
        box, counts, colour = self.boxes[letter], self._bins.counts[letter], colour_of(letter, theme)
        write(painter, QRectF(6, box.top(), 14, box.height()), LEFT, letter, colour, bold=True)
        if not (self.digest.is_classed and counts.any()):
            write(painter, box, CENTRE, "none" if self.digest.is_classed else "not classed", theme.muted)
            return
        most = counts.max()
        for left, width, count in zip(*self._columns(), counts.tolist(), strict=True):
            if count:
                height = max(round(box.height() * count / most), 2)
                painter.fillRect(QRectF(left, box.bottom() - height, max(width - 1, 1), height), QColor(colour))
        write(painter, QRectF(16, box.top(), LEFT_PX - 20, box.height()), RIGHT, f"≤ {most:.0f}", theme.muted)

    def _paint_interval(self, painter: QPainter, trend: IntervalTrend, theme: Theme) -> None:
        """Doubtful minutes are crosses, and stretch the scale only if there are no others."""
        box, name = self.boxes["interval"], trend.name.split()[0]
        shown = (trend.times_s >= self.span_s[0]) & (trend.times_s <= self.span_s[1]) & ~np.isnan(trend.values)
        if not shown.any():
            write(painter, box, CENTRE, f"{trend.name} was not measured here", theme.muted)
            return
        sure = shown & ~trend.doubtful
        axes = Axes(box, self.span_s, _range(trend.values[sure if sure.any() else shown], trend.unit))
        _scale(painter, axes, name, trend.unit, theme)
        x, y, is_dense = axes.x(trend.times_s), axes.y(trend.values), 3 * shown.sum() > box.width()
        arm, doubted = 1.5 if is_dense else 2.5, shown & ~sure & (y >= box.top()) & (y <= box.bottom())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(tint(theme.warning, 0.5 if is_dense else 1))
        for at_x, at_y in zip(x[doubted].tolist(), y[doubted].tolist(), strict=True):
            painter.drawLines([QLineF(at_x - arm, at_y - way, at_x + arm, at_y + way) for way in (arm, -arm)])
        _dots(painter, x[sure], y[sure], theme.text, 1.8 if is_dense else 4)


def _per(time_s: float) -> str:
    return "1 min" if time_s == 60 else duration(time_s)


def _range(values: Floats, unit: str) -> tuple[float, float]:
    known = values[~np.isnan(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    margin = max(0.08 * (high - low), (LEAST_RANGES[unit] - (high - low)) / 2)
    return low - margin if unit == "mV" else max(low - margin, 0), high + margin


def levels(limits: tuple[float, float], height_px: float) -> list[float]:
    """One level alone is no scale, so a low row has them closer together, or two that lie far enough apart."""
    if len(found := ticks(limits, height_px, 15 if height_px < 100 else 24)) > 1:
        return found
    finer = ticks(limits, height_px, height_px / 6)
    return [finer[0], finer[-1]]


def _scale(painter: QPainter, axes: Axes, name: str, unit: str, theme: Theme) -> None:
    box = axes.box
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    write(painter, QRectF(6, box.center().y() - 13, 32, 13), LEFT, name, theme.text, bold=True)
    write(painter, QRectF(6, box.center().y(), 32, 13), LEFT, unit, theme.muted)
    for value in levels(axes.y_range, box.height()):
        y = round(axes.y(value))
        painter.fillRect(QRectF(box.left(), y, box.width(), 1), tint(theme.border, 0.6))
        write(painter, QRectF(LEFT_PX - 44, y - 7, 40, 14), RIGHT, signed(value, "g"), theme.muted)


def _join(painter: QPainter, x: Floats, y: Floats, colour: QColor) -> None:
    known = np.flatnonzero(~np.isnan(y[:-1] + y[1:]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(colour, 1))
    if len(known):
        painter.drawLines(
            list(map(QLineF, *(each.tolist() for each in (x[known], y[known], x[known + 1], y[known + 1]))))
        )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _dots(painter: QPainter, x: Floats, y: Floats, colour: str, size_px: float) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), size_px, c=Qt.PenCapStyle.RoundCap))
    if len(x):
        painter.drawPoints(polygon_of(x, y))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
