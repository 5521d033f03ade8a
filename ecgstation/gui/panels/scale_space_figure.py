"""Draws a scale space: on one time axis the trace, the network's chances if any, and the tangent angles; then a key."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from ecgstation.clock import Clock
from ecgstation.engine.marks import BOUNDARIES, WAVES, Mark
from ecgstation.engine.scalespace.picture import DrawnArc, ScaleSpacePicture
from ecgstation.gui.kit.ink import fill_between
from ecgstation.gui.kit.plot import (
    CENTRE,
    LEFT,
    RIGHT,
    Axes,
    draw_frame,
    draw_time_axis,
    draw_voltage_axis,
    ticks,
    triangle,
    voltage_range,
    write,
    write_level,
)
from ecgstation.gui.kit.theme import Theme, sized, tint
from ecgstation.gui.models.doubts import Standing
from ecgstation.gui.paper.handles import ONSETS, paint_grip, paint_line, wave_colour
from ecgstation.polygons import polygon_of

LEFT_PX, TOP_PX, BOTTOM_PX, KEY_PX = 60, 8, 20, 266
TRACE_SHARE = 0.42
TRACE_AND_CHANCES_SHARES = (0.37, 0.19)
CONFIDENCE_AT_PX, CONFIDENCE_PX, ORIGIN_AT_PX = 66, 40, 113
LINE_PX = 16
LEGEND_LINE_PX = 14
LEAST_DRAWN_CHANCE = 0.01
LEARNED = "Learned: the network put each marker where its chance of the wave crosses one half."
CLASSIC = "Classic: each marker is the foot of its arc, or where none fits, is taken from the other leads."


class ShownMark(NamedTuple):
    mark: Mark
    time_s: float
    automatic_s: float
    standing: Standing
    selected: bool


class Figure:
    def __init__(self, picture: ScaleSpacePicture, width: int, height: int, theme: Theme, leads: int) -> None:
        self._picture, self._theme, self._leads = picture, theme, leads
        self.why_removed: Callable[[Mark], str] = lambda _: ""
        self._learned = picture.chances is not None
        across, down = max(width - LEFT_PX - KEY_PX, 40), max(height - TOP_PX - BOTTOM_PX, 40)
        split, strip = (
            round(share * down) for share in (TRACE_AND_CHANCES_SHARES if self._learned else (TRACE_SHARE, 0))
        )
        times_s = float(picture.times_s[0]), float(picture.times_s[-1])
        octaves = math.log2(picture.scales_ms[0]), math.log2(picture.scales_ms[-1])
        self.trace = Axes(QRectF(LEFT_PX, TOP_PX, across, split), times_s, voltage_range(picture.trace_mv))
        self.chances = Axes(QRectF(LEFT_PX, TOP_PX + split, across, strip), times_s, (-0.04, 1.12))
        self.image = Axes(QRectF(LEFT_PX, TOP_PX + split + strip, across, down - split - strip), times_s, octaves)
        self._key = QRectF(LEFT_PX + across + 14, TOP_PX - 2, KEY_PX - 22, height - TOP_PX)
        givers = [arc for arc in picture.arcs if arc.gave]
        self.givers = {mark: (number, arc) for number, arc in enumerate(givers, 1) for mark in arc.gave}

    def grip_of(self, shown: ShownMark) -> QPointF:
        box, picture = self.trace.box, self._picture
        if shown.mark in BOUNDARIES:
            y = box.top() + 9 if shown.mark in ONSETS else box.bottom() - 9
        else:
            y = self.trace.y(float(np.nan_to_num(np.interp(shown.time_s, picture.times_s, picture.trace_mv))))
        return QPointF(self.trace.x(shown.time_s), y)

    def listed_at(self, point: QPointF) -> Mark | None:
        return next((mark for line, mark in enumerate(BOUNDARIES, 1) if self._line(line).contains(point)), None)

    def draw(self, painter: QPainter, title: str, clock: Clock, *, is_calibrated: bool) -> None:
        """All that no correction changes."""
        theme, picture = self._theme, self._picture
        draw_voltage_axis(painter, self.trace, theme, is_calibrated=is_calibrated)
        self._draw_angles(painter)
        self._draw_chances(painter)
        self.trace.curve(painter, picture.trace_mv, QColor(theme.trace), 1.5)
        for axes in (self.trace, self.image):
            draw_frame(painter, axes, theme)
        times_s = ticks(self.image.x_range, self.image.box.width(), 76 if clock.started else 62)
        decimals = 1 if all(round(time_s, 1) == time_s for time_s in times_s) else 2
        labels = [(time_s, clock.at(time_s, decimals, with_day=False)) for time_s in times_s]
        # A time of day is wide enough to run into the key.
        metrics, key_px = QFontMetricsF(sized(painter.font(), 11)), self._key.left() - 4
        labels = [
            (at_s, text) for at_s, text in labels if self.image.x(at_s) + metrics.horizontalAdvance(text) / 2 < key_px
        ]
        draw_time_axis(painter, self.image, labels, theme)
        for octave in ticks(self.image.y_range, self.image.box.height(), 20):
            y = self.image.y(octave)
            if octave == round(octave) and y > self.image.box.top() + 10:
                write_level(painter, self.image, octave, f"{2**octave:g} ms", theme)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for arc in picture.arcs:
            self._draw_arc(painter, arc, 1.4 if arc.gave else 0.7)
        for number, arc in dict(self.givers.values()).items():
            top = self._top_of(arc)
            box = QRectF(top.x() + 6, max(top.y() - 14, self.image.box.top() + 1), 16, 13)
            write(painter, box, LEFT, str(number), theme.text, bold=True)
        title_px = write(painter, self._line(0), LEFT, title, theme.text, bold=True)
        heading = self._line(0)
        heading.setLeft(heading.left() + title_px + 8)
        write(painter, heading, LEFT, "· confidence and origin", theme.muted)
        self._draw_legend(painter)

    def draw_settled(self, painter: QPainter, marks: list[ShownMark]) -> None:
        """All that stays as it is while the selected marker moves."""
        by_mark = {shown.mark: shown for shown in marks}
        for mark in BOUNDARIES:
            self._list(painter, mark, by_mark.get(mark))
        for shown in marks:
            if not shown.selected:
                self._draw_mark(painter, shown)
            self._tie_to_arc(painter, shown)

    def draw_moving(self, painter: QPainter, marks: list[ShownMark]) -> None:
        box, by_mark = self.trace.box, {shown.mark: shown for shown in marks}
        for wave, colour in zip(WAVES, self._theme.waves, strict=True):
            if wave.onset in by_mark and wave.end in by_mark:
                left, right = (self.trace.x(by_mark[mark].time_s) for mark in (wave.onset, wave.end))
                painter.fillRect(
                    QRectF(left, box.top(), right - left, box.height()).intersected(box), tint(colour, 0.12)
                )
        for shown in marks:
            if shown.selected:
                self._draw_mark(painter, shown)
                if shown.mark in BOUNDARIES:
                    self._write_origin(painter, shown.mark, shown)

    def _draw_mark(self, painter: QPainter, shown: ShownMark) -> None:
        theme, box, grip = self._theme, self.trace.box, self.grip_of(shown)
        if not box.left() <= grip.x() <= box.right():
            return
        if shown.mark in BOUNDARIES:
            bottom = self.image.box.bottom()
            paint_line(painter, grip.x(), box.top(), bottom, shown.mark, theme, shown.standing, active=shown.selected)
        paint_grip(painter, grip, shown.mark, theme, shown.standing, active=shown.selected)

    def _tie_to_arc(self, painter: QPainter, shown: ShownMark) -> None:
        """A tag with the arc's number, where the automatic marker stands at its foot."""
        if shown.mark not in self.givers or math.isnan(shown.automatic_s):
            return
        (number, arc), theme = self.givers[shown.mark], self._theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if shown.selected:
            self._draw_arc(painter, arc, 2.6)
        x = self.image.x(shown.automatic_s)
        tag = QRectF(x if shown.mark in ONSETS else x - 13, self.image.box.bottom() - 13, 13, 13)
        painter.fillRect(tag, QColor(wave_colour(theme, shown.mark)))
        write(painter, tag, CENTRE, str(number), theme.surface, bold=True)

    def _line(self, index: int) -> QRectF:
        return QRectF(self._key.left(), self._key.top() + index * LINE_PX, self._key.width(), LINE_PX)

    def _top_of(self, arc: DrawnArc) -> QPointF:
        return QPointF(self.image.x(arc.top[0]), max(self.image.y(math.log2(arc.top[1])), self.image.box.top()))

    def _colour_of(self, sign: int) -> QColor:
        return QColor(self._theme.rising if sign > 0 else self._theme.falling)

    def _draw_angles(self, painter: QPainter) -> None:
        """Flat points stay pale, and the tint steps up at 30 degrees, so that the three classes can be told apart."""
        from ecgstation.engine.scalespace.levels import FLAT_DEG  # loads SciPy, which an analysis has done by now

        angles_deg = np.nan_to_num(self._picture.angles_deg[::-1])
        steepness = np.abs(angles_deg)
        opacity = np.where(steepness < FLAT_DEG, 0.12 * steepness / FLAT_DEG, 0.05 + 0.45 * steepness / 90)
        rising, falling = (np.array([c.red(), c.green(), c.blue()]) for c in map(self._colour_of, (1, -1)))
        pixels = np.empty((*angles_deg.shape, 4), dtype=np.uint8)
        pixels[..., :3] = np.where(angles_deg[..., None] > 0, rising, falling)
        pixels[..., 3] = 255 * opacity
        rows, columns = angles_deg.shape
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        # The axes run through the middles of the outermost pixels.
        source = QRectF(0.5, 0.5, columns - 1, rows - 1)
        painter.drawImage(self.image.box, QImage(pixels.data, columns, rows, QImage.Format.Format_RGBA8888), source)

    def _draw_chances(self, painter: QPainter) -> None:
        axes, theme = self.chances, self._theme
        if self._picture.chances is None:
            return
        box = axes.box
        x = np.linspace(box.left(), box.right(), self._picture.chances.shape[1])
        for left in range(round(box.left()), round(box.right()) - 2, 6):
            painter.fillRect(left, round(axes.y(0.5)), 3, 1, tint(theme.muted, 0.5))
        for wave, colour, chances in zip(WAVES, theme.waves, self._picture.chances, strict=True):
            fill_between(painter, x, axes.y(chances), axes.y(np.zeros(len(x))), tint(colour, 0.18))
            axes.curve(painter, np.where(chances > LEAST_DRAWN_CHANCE, chances, np.nan), QColor(colour), 1.3)
            if len(inside := x[chances > 0.5]):
                name = QRectF(float(np.median(inside)) - 16, axes.y(0.5), 32, box.bottom() - axes.y(0.5))
                write(painter, name, CENTRE, wave.name, colour, bold=True)
        write_level(painter, axes, 0.5, "chance ½", theme)
        draw_frame(painter, axes, theme)

    def _draw_arc(self, painter: QPainter, arc: DrawnArc, width_px: float) -> None:
        colour = self._colour_of(arc.sign)
        y = np.maximum(self.image.y(np.log2(arc.outline[:, 1])), self.image.box.top())
        painter.setPen(QPen(colour, width_px))
        painter.drawPolyline(polygon_of(self.image.x(arc.outline[:, 0]), y))
        painter.setPen(QPen(QColor(self._theme.surface), 0.8))
        painter.setBrush(colour)
        painter.drawPolygon(triangle(self._top_of(arc), arc.sign, 5 if arc.gave else 3.8))

    def _list(self, painter: QPainter, mark: Mark, shown: ShownMark | None) -> None:
        theme, box = self._theme, self._line(BOUNDARIES.index(mark) + 1)
        if shown and shown.selected:
            painter.fillRect(box.adjusted(-5, 0, 4, 0), QColor(theme.accent_wash))
        else:
            self._write_origin(painter, mark, shown)
        painter.fillRect(QRectF(box.left(), box.top() + 3, 3, LINE_PX - 6), QColor(wave_colour(theme, mark)))
        write(painter, box.adjusted(9, 0, 0, 0), LEFT, mark.label, theme.text)

    def _write_origin(self, painter: QPainter, mark: Mark, shown: ShownMark | None) -> None:
        theme, box = self._theme, self._line(BOUNDARIES.index(mark) + 1)
        standing = shown.standing if shown else None
        if standing and not standing.edited:
            place = QRectF(box.left() + CONFIDENCE_AT_PX, box.top(), CONFIDENCE_PX, LINE_PX)
            if standing.doubtful:
                write(painter, place, RIGHT, f"? {standing.figure}", theme.warning, bold=True)
            else:
                write(painter, place, RIGHT, standing.figure, theme.text)
        colour = theme.edited if standing and standing.edited else theme.muted
        origin = (shown is None and self.why_removed(mark)) or self.origin_of(shown)
        write(painter, box.adjusted(ORIGIN_AT_PX, 0, 0, 0), LEFT, origin, colour)

    def origin_of(self, shown: ShownMark | None) -> str:
        if shown is None:
            return "not found"
        if shown.standing.edited:
            return shown.standing.in_words
        if shown.mark in self.givers:
            number, arc = self.givers[shown.mark]
            return f"{'beside' if self._learned else 'from'} arc {number}, top {arc.top[1]:.0f} ms"
        if self._learned:
            return "beside no arc"
        return "from the other leads" if self._leads > 1 else "on no arc"

    def _draw_legend(self, painter: QPainter) -> None:
        from ecgstation.engine.scalespace.levels import FLAT_DEG

        theme, box = self._theme, self._line(len(BOUNDARIES) + 1).translated(0, 8)
        painter.setPen(QColor(theme.border))
        painter.drawLine(QLineF(box.left(), box.top() - 3.5, box.right(), box.top() - 3.5))
        left = box.left()
        for sign, text in ((1, "rising"), (-1, f"falling, past {FLAT_DEG:g}°")):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self._colour_of(sign))
            painter.drawPolygon(triangle(QPointF(left + 4, box.center().y()), sign, 4))
            left += 24 + write(painter, QRectF(left + 12, box.top(), 140, LINE_PX), LEFT, text, theme.muted)
        gains = "  ".join(f"{name} ×{gain:.2g}" for name, gain in self._picture.gains.items())
        for line, text in enumerate(("Height: width of the smoothing", f"Gain: {gains}" if gains else ""), 1):
            write(painter, box.translated(0, line * LEGEND_LINE_PX), LEFT, text, theme.muted)
        method = QRectF(box.left(), box.top() + 3 * LEGEND_LINE_PX + 4, box.width(), 3 * LEGEND_LINE_PX)
        painter.setFont(sized(painter.font(), 11))
        painter.setPen(QColor(theme.text))
        painter.drawText(method, Qt.TextFlag.TextWordWrap, LEARNED if self._learned else CLASSIC)
