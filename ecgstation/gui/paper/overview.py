"""The whole recording in one strip, with the part that is on the paper framed.

A short recording shows the selected lead. A long one would be a solid bar, so it shows the heart rate instead.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.arrays import Floats, Ints, runs_of
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.ink import draw_curve
from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.kit.widgets import WHEEL_NOTCH, Backdrop
from ecgstation.gui.models.traces import KEPT_WHOLE_S
from ecgstation.gui.paper.rhythm_marks import BAND_PX, paint_brief, paint_lasting
from ecgstation.gui.paper.stamps import SIGN_PX, sign
from ecgstation.review.corrections import Changes, Kind

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis

HEIGHT_PX = 48
LEFT_PX, RIGHT_PX = 40, 8
CURVE_TOP_PX, CURVE_BOTTOM_PX = 8, 35
LEAST_FRAME_PX = 5
LETTER_PX = 9
LEAST_RATE_RANGE_BPM = 30


class Overview(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._backdrop = desk, Backdrop()
        self._signed, self._episodes = Backdrop(), Backdrop()
        self._corrected: dict[int | Kind, tuple[Changes, Ints]] = {}
        self.setAccessibleName("Overview of the recording")
        self.setToolTip(
            "Click or drag to go there.\nTop row: VT at full height, SVT above and pauses below.\n"
            "Fine ticks: cycles left out of the average. Violet: fibrillation or flutter.\n"
            "Hatched: a faulty stretch. Diamonds: corrections.\nP: a P wave with no QRS after it."
        )
        self.setFixedHeight(HEIGHT_PX)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for changed in (desk.document.staged, desk.document.reaveraged, desk.traces.cleared):
            changed.connect(self._redraw)
        desk.traces.arrived.connect(self._follow_traces)
        desk.document.edited.connect(self._follow_edit)
        desk.document.opened.connect(self._make_room)
        for changed in (desk.viewport.moved, desk.rhythm.changed):
            changed.connect(self.update)

    def x_of(self, time_s: float) -> float:
        return LEFT_PX + time_s * self._px_per_s

    def paintEvent(self, event: QPaintEvent) -> None:
        document, theme = self._desk.document, self._desk.display.theme
        with QPainter(self) as painter:
            if top := self.height() - HEIGHT_PX:
                episodes = self._episodes.picture(self, theme.surface, self._desk.rhythm.digest, self._draw_episodes)
                painter.drawPixmap(0, 0, episodes)
            key = (document.selection.lead, document.revision, self._desk.viewport.clock, self._desk.rhythm.digest)
            painter.drawPixmap(0, top, self._signed.picture(self, theme.surface, key, self._draw_with_corrections))
            painter.fillRect(0, 0, self.width(), 1, QColor(theme.border))
            if document.source is None:
                return
            left, right = map(self.x_of, self._desk.pages.in_view_s())
            spare = max(LEAST_FRAME_PX - (right - left), 0) / 2
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.accent))
            painter.setBrush(tint(theme.accent, 0.08))
            frame = QRectF(round(left - spare) + 0.5, 2.5, round(right - left + 2 * spare), self.height() - 4)
            painter.drawRoundedRect(frame, 2, 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._desk.viewport.centre_on((event.position().x() - LEFT_PX) / self._px_per_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._desk.pages.turn_pages(-event.angleDelta().y() / WHEEL_NOTCH)

    @property
    def _px_per_s(self) -> float:
        return max(self.width() - LEFT_PX - RIGHT_PX, 1) / (self._desk.viewport.duration_s or 1)

    @property
    def _shows_trace(self) -> bool:
        return self._desk.viewport.duration_s <= KEPT_WHOLE_S

    def _make_room(self) -> None:
        """For a row of episodes, unless the paper soon shows them all."""
        self.setFixedHeight(HEIGHT_PX + (0 if self._shows_trace else BAND_PX + 2))

    def _draw_episodes(self, painter: QPainter) -> None:
        if digest := self._desk.rhythm.digest:
            box = QRectF(LEFT_PX, 2, max(self.width() - LEFT_PX - RIGHT_PX, 1), BAND_PX)
            paint_brief(painter, box, digest, (0, self._desk.viewport.duration_s), self._desk.display.theme)

    def _redraw(self) -> None:
        self._backdrop.forget()
        self._signed.forget()
        self.update()

    def _follow_edit(self) -> None:
        if not self._desk.document.is_still_moving:
            self.update()

    def _follow_traces(self) -> None:
        if self._shows_trace:
            self._redraw()

    def _draw_with_corrections(self, painter: QPainter) -> None:
        document, theme = self._desk.document, self._desk.display.theme
        lone_p_count = len(document.analysis.lone_p.onset) if document.analysis else 0
        key = (document.selection.lead, lone_p_count, self._desk.viewport.clock)
        painter.drawPixmap(0, 0, self._backdrop.picture(self, theme.surface, key, self._draw))
        if (review := document.review) is None:
            return
        if digest := self._desk.rhythm.digest:
            box = QRectF(
                LEFT_PX, CURVE_TOP_PX - 1, self.width() - LEFT_PX - RIGHT_PX, CURVE_BOTTOM_PX - CURVE_TOP_PX + 2
            )
            paint_lasting(painter, box, digest, (0, self._desk.viewport.duration_s), theme)
        known, self._corrected = self._corrected, {}
        groups: list[int | Kind] = [*range(len(review.analysis.epochs)), Kind.BEAT, Kind.ARTEFACT]
        # A group that an edit has not touched is still the same object, and a day has too many to go through again.
        for group in groups:
            if stated := review.corrections.of(group):
                fresh = group in known and known[group][0] is stated
                self._corrected[group] = (
                    known[group] if fresh else (stated, np.array([*{key.sample for key in stated}]))
                )
        if self._corrected:
            xs = np.concatenate([each for _, each in self._corrected.values()]) * (self._px_per_s / review.analysis.fs)
            image = sign(False, theme.edited, self.devicePixelRatioF())
            for x in np.unique(xs.astype(int)).tolist():
                painter.drawImage(LEFT_PX + x - SIGN_PX // 2, CURVE_BOTTOM_PX - SIGN_PX // 2, image)

    def _draw(self, painter: QPainter) -> None:
        document, theme = self._desk.document, self._desk.display.theme
        if document.source is None:
            return
        recording, lead = document.source.recording, document.selection.lead
        painter.setFont(sized(painter.font(), 10))
        self._draw_times(painter, recording.duration_s)
        if document.analysis:
            self._draw_events(painter, document.analysis)
        caption = ""
        if self._shows_trace:
            caption, trace_mv = recording.leads[lead][:5], self._desk.traces.get(lead, 0, recording.n_samples)
            if trace_mv is not None and not np.isnan(trace_mv).all():
                low = float(np.nanmin(trace_mv))
                y = _scaled(trace_mv, low, max(float(np.nanmax(trace_mv)), low + 0.5))
                draw_curve(painter, LEFT_PX, self.x_of(recording.duration_s), y, QColor(theme.muted), 0.9)
        elif document.analysis:
            caption = self._draw_rate(painter, document.analysis)
        if document.analysis:
            self._draw_lone_p(painter, document.analysis)
        painter.setPen(QColor(theme.muted))
        painter.drawText(QRectF(0, 1, LEFT_PX - 2, HEIGHT_PX - 1), Qt.AlignmentFlag.AlignCenter, caption)

    def _draw_times(self, painter: QPainter, duration_s: float) -> None:
        theme = self._desk.display.theme
        painter.setPen(QColor(theme.muted))
        for time_s, text in self._desk.viewport.clock.ticks(0, duration_s, 70 / self._px_per_s):
            x = round(self.x_of(time_s))
            painter.fillRect(x, 3, 1, HEIGHT_PX - 5, tint(theme.border, 0.6))
            if x + 4 + painter.fontMetrics().horizontalAdvance(text) < self.width() - RIGHT_PX:
                painter.drawText(x + 4, HEIGHT_PX - 3, text)

    def _draw_events(self, painter: QPainter, analysis: "Analysis") -> None:
        warning, px_per_sample = self._desk.display.theme.warning, self._px_per_s / analysis.fs
        leads = [self._desk.document.selection.lead] if self._shows_trace else slice(None)
        faulty = analysis.quality.faults[leads].any(axis=0)
        edges = runs_of(np.asarray(faulty)) * analysis.quality.stretch_samples
        columns = np.zeros(self.width() + 1, dtype=bool)
        for left, right in (np.minimum(edges, analysis.n_samples) * px_per_sample).astype(int).tolist():
            columns[left : right + 1] = True
        for left, right in runs_of(columns).tolist():
            box = QRectF(LEFT_PX + left, CURVE_TOP_PX, right - left, CURVE_BOTTOM_PX - CURVE_TOP_PX)
            painter.fillRect(box, tint(warning, 0.10))
            painter.fillRect(box, QBrush(tint(warning, 0.3), Qt.BrushStyle.BDiagPattern))
        rejected = np.unique((analysis.beats[analysis.rejections != 0] * px_per_sample).astype(int)) + LEFT_PX
        # Over hours they would be one solid bar.
        if len(rejected) and not self._desk.rhythm.is_long:
            painter.setPen(QPen(tint(warning, 0.8)))
            painter.drawLines([QLineF(x, 3, x, 6) for x in rejected.tolist()])

    def _draw_lone_p(self, painter: QPainter, analysis: "Analysis") -> None:
        """A tick for each, under a letter wherever there is room for one."""
        theme, waves = self._desk.display.theme, analysis.lone_p
        xs = np.unique(((waves.onset + waves.end) * (self._px_per_s / analysis.fs / 2)).astype(int)) + LEFT_PX
        painter.save()
        painter.setFont(sized(painter.font(), 9, bold=True))
        painter.setPen(QColor(theme.waves[0]))
        lettered = -math.inf
        for x in xs.tolist():
            painter.fillRect(x, CURVE_TOP_PX + 9, 1, 5, QColor(theme.waves[0]))
            if x - lettered >= LETTER_PX:
                lettered, box = x, QRectF(x - 3, CURVE_TOP_PX - 1, LETTER_PX - 1, 10)
                painter.fillRect(box, QColor(theme.surface))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "P")
        painter.restore()

    def _draw_rate(self, painter: QPainter, analysis: "Analysis") -> str:
        """Every beat's rate, so that one pause in a day still shows. Gives the caption."""
        rates_bpm = 60_000 / analysis.rr_ms
        if np.isnan(rates_bpm).all():
            return ""
        low = 10 * math.floor(np.nanmin(rates_bpm) / 10)
        high = max(10 * math.ceil(np.nanmax(rates_bpm) / 10), low + LEAST_RATE_RANGE_BPM)
        x = LEFT_PX + analysis.beats * (self._px_per_s / analysis.fs)
        y = _scaled(rates_bpm, low, high)
        draw_curve(painter, x[0], x[-1], y, tint(self._desk.display.theme.muted, 0.85), 1.0, x)
        return f"{high}\n/min\n{low}"


def _scaled(values: Floats, low: float, high: float) -> Floats:
    return CURVE_BOTTOM_PX - (values - low) * ((CURVE_BOTTOM_PX - CURVE_TOP_PX) / (high - low))
