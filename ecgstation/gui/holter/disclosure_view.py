"""Full disclosure as a widget: a page of lines of the selected lead, with the ectopic beats and episodes on them."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.arrays import runs_of
from ecgstation.clock import duration
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import LEFT, RIGHT, write
from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.kit.widgets import WHEEL_NOTCH
from ecgstation.gui.models.holter.digest import Digest
from ecgstation.gui.models.holter.disclosure import Nib
from ecgstation.gui.models.layout import STANDARD_GAIN_MM_MV
from ecgstation.gui.paper.rhythm_marks import bands_between, colour_of, fill_band

HEAD_PX, LEFT_PX, RIGHT_PX = 20, 60, 34
LETTER_PX = 6
ROW_PX, NAMES_PX = 38, 11
"""A row, and the part at its foot for letters and names."""
BASELINE_PX = 19
STANDARD_PX_PER_MV = 11.0
BEAT_S = 0.3
MARKED = "VSF"
"""Not Q, or a paced day would be marked from end to end."""
LINES_TO_A_NOTCH = 3


class DisclosureView(QWidget):
    pointed = Signal(str)

    def __init__(self, desk: Desk) -> None:
        super().__init__(mouseTracking=True, accessibleName="Full disclosure")
        self._desk, self._model = desk, desk.disclosure
        self._turned = 0.0
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for changed in (desk.disclosure.changed, desk.rhythm.changed, desk.document.selected):
            changed.connect(self._follow)
        for changed in (desk.cursor.changed, desk.document.selected):
            changed.connect(self._give_way)

    def paintEvent(self, event: QPaintEvent) -> None:
        desk, model, theme = self._desk, self._model, self._desk.display.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            if desk.document.source is None:
                painter.setPen(QColor(theme.muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, desk.document.why_no_beat)
                return
            for part in range(7 if model.line_s >= 30 else 0):
                x = LEFT_PX + round(part * self._line_px / 6)
                painter.fillRect(x, HEAD_PX, 1, len(model.lines) * ROW_PX, QColor(theme.small_box))
            for line in model.lines:
                self._paint_notes(painter, line)
            shades = [tint(theme.trace, level / 255).rgba() for level in range(256)]
            for line in model.lines:
                if (ink := model.ink.get(line)) is not None:
                    image = QImage(ink.data, ink.shape[1], ink.shape[0], ink.shape[1], QImage.Format.Format_Indexed8)
                    image.setColorTable(shades)
                    image.setDevicePixelRatio(self.devicePixelRatioF())
                    painter.drawImage(QPointF(LEFT_PX, self._top(line) + BASELINE_PX - ROW_PX), image)
            self._paint_head(painter, desk.document.source.recording.leads[desk.document.selection.lead])

    def showEvent(self, event: QShowEvent) -> None:
        self._model.resize((self.height() - HEAD_PX) // ROW_PX)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._model.resize((self.height() - HEAD_PX) // ROW_PX)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (time_s := self._time_at(event.position())) is not None:
            self._model.open_strip(time_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s = self._time_at(event.position())
        self.pointed.emit("" if time_s is None else self._desk.viewport.clock.at(time_s))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit("")

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._turned, lines = math.modf(self._turned - LINES_TO_A_NOTCH * event.angleDelta().y() / WHEEL_NOTCH)
        self._model.scroll_by(int(lines))

    @property
    def _line_px(self) -> int:
        return max(self.width() - LEFT_PX - RIGHT_PX, 1)

    @property
    def _px_per_s(self) -> float:
        return self._line_px / self._model.line_s

    @property
    def _px_per_mv(self) -> float:
        return STANDARD_PX_PER_MV * self._desk.display.look.gain_mm_mv / STANDARD_GAIN_MM_MV

    def _top(self, line: int) -> int:
        return HEAD_PX + (line - self._model.first) * ROW_PX

    def _box(self, line: int, start_s: float, stop_s: float) -> QRectF:
        """The part of a stretch that lies on this line."""
        zero_s = self._model.start_of(line)
        left, right = (
            round(min(max((each - zero_s) * self._px_per_s, 0), self._line_px)) for each in (start_s, stop_s)
        )
        return QRectF(LEFT_PX + left, self._top(line), right - left, ROW_PX)

    def _time_at(self, point: QPointF) -> float | None:
        model, along_px = self._model, min(max(point.x() - LEFT_PX, 0), self._line_px)
        line = model.first + math.floor((point.y() - HEAD_PX) / ROW_PX)
        time_s = model.start_of(line) + along_px / self._px_per_s
        return min(max(time_s, 0.0), self._desk.viewport.duration_s) if line in model.lines else None

    def _give_way(self) -> None:
        """Markers and the cursor can be seen only on the strip."""
        if self._desk.cursor.shown or self._desk.document.selection.mark is not None:
            self._model.close()

    def _follow(self) -> None:
        if self.isVisible() and self._model.is_shown:
            ratio, lead, look = self.devicePixelRatioF(), self._desk.document.selection.lead, self._desk.display.look
            size = (round(self._line_px * ratio), round(2 * ROW_PX * ratio))
            self._model.want(Nib(lead, look.filters, self._model.line_s, *size, self._px_per_mv * ratio, 0.8 * ratio))
            self.update()

    def _paint_head(self, painter: QPainter, lead: str) -> None:
        theme, model = self._desk.display.theme, self._model
        painter.fillRect(0, 0, self.width(), HEAD_PX, QColor(theme.surface))
        box = QRectF(6, 0, self.width() - 10, HEAD_PX)
        box.adjust(0, 0, -write(painter, box, RIGHT, "/min", theme.muted) - 16, 0)
        if self._desk.document.is_calibrated:
            bar_mv = min(1.0, STANDARD_PX_PER_MV / self._px_per_mv)
            box.adjust(0, 0, -write(painter, box, RIGHT, f"{bar_mv:g} mV", theme.muted) - 6, 0)
            painter.fillRect(QRectF(box.right(), 4, 2, bar_mv * self._px_per_mv), QColor(theme.trace))
        box.adjust(write(painter, box, LEFT, lead, theme.accent, bold=True) + 10, 0, -10, 0)
        span = self._desk.viewport.clock.span(*model.in_view_s())
        write(painter, box, LEFT, f"{span} · {duration(model.line_s)} a line · click to see the strip", theme.muted)

    def _paint_notes(self, painter: QPainter, line: int) -> None:
        desk, theme, start_s = self._desk, self._desk.display.theme, self._model.start_of(line)
        clock = desk.viewport.clock
        when, day = clock.at(max(start_s, 0.0), with_day=False), clock.day_at(start_s)
        level = QRectF(0, self._top(line) + BASELINE_PX - 8, LEFT_PX - 5, 14)
        write(painter, level, RIGHT, when, theme.muted)
        if day > 1 and (line == self._model.first or day > clock.day_at(start_s - self._model.line_s)):
            write(painter, level.translated(0, 12), RIGHT, f"day {day}", theme.text)
        if (frame := self._box(line, *desk.viewport.in_view_s())).width():
            painter.setPen(QColor(theme.accent))
            painter.drawRect(frame.adjusted(0, 0, 0, -1))
        if digest := desk.rhythm.digest:
            sequence = digest.sequence
            samples = [round(time_s * sequence.fs) for time_s in (start_s, start_s + self._model.line_s)]
            beats = slice(*sequence.beats.searchsorted(samples).tolist())
            # A mean over a small part of the line would pass for the whole line's.
            if np.nansum(rr_ms := sequence.clean_rr_ms[beats]) / 1000 > self._model.line_s / 2:
                level.moveRight(self.width() - 6)
                write(painter, level, RIGHT, f"{60_000 / np.nanmean(rr_ms):.0f}", theme.muted)
            self._paint_rhythm(painter, line, digest, samples, beats)

    def _paint_rhythm(self, painter: QPainter, line: int, digest: Digest, samples: list[int], beats: slice) -> None:
        """Letters and names share the foot of the row. The letters come first, and a name takes the first gap."""
        theme, sequence = self._desk.display.theme, digest.sequence
        taken = np.arange(self.width()) >= LEFT_PX + self._line_px + LETTER_PX
        painter.setFont(sized(painter.font(), 10, bold=True))
        foot, bands = self._top(line) + ROW_PX - 1, bands_between(digest, *samples)
        marked = np.isin(sequence.classes[beats], list(MARKED)) & sequence.readable[beats]
        times_s = (sequence.beats[beats][marked] / sequence.fs).tolist()
        for time_s, letter in zip(times_s, sequence.classes[beats][marked].tolist(), strict=True):
            box, colour = self._box(line, time_s - BEAT_S / 2, time_s + BEAT_S / 2), colour_of(letter, theme)
            painter.fillRect(box.adjusted(0, 1, 0, -NAMES_PX), tint(colour, 0.22))
            if not taken[(x := max(int(box.center().x()) - LETTER_PX // 2, 0)) : x + LETTER_PX].any():
                taken[x : x + LETTER_PX] = True
                painter.setPen(QColor(colour))
                painter.drawText(x, foot - 2, letter)
        for kind, event in bands:
            start_s, end_s = kind.start[event] / sequence.fs, kind.end[event] / sequence.fs
            box = self._box(line, start_s - BEAT_S / 2, end_s + BEAT_S / 2)
            fill_band(painter, box.adjusted(0, ROW_PX - NAMES_PX - 1, 0, -1), kind.code, theme, 0.13)
            painter.fillRect(QRectF(box.left(), foot - 1, box.width(), 1), QColor(colour_of(kind.code, theme)))
            if kind.code.endswith("COUPLET"):  # its two letters say it
                continue
            left, length = int(box.left()), kind.figures[0].text(event)
            gaps = [(left + a, b - a) for a, b in runs_of(~taken[left:]).tolist() if a <= box.width() + 4]
            for name in (f"Pause {length}", length) if kind.code == "PAUSE" else (kind.short_name,):
                name_px = painter.fontMetrics().horizontalAdvance(name) + LETTER_PX
                if at := next((at for at, room_px in gaps if room_px >= name_px), None):
                    taken[at : at + name_px + 4] = True
                    painter.setPen(QColor(colour_of(kind.code, theme)))
                    painter.drawText(at + LETTER_PX - 1, foot - 2, name)
                    break
