"""The recording on show beside an earlier one: their averaged cycles overlaid, and what has changed."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from ecgstation.engine.marks import Mark
from ecgstation.gui.background.late_imports import comparing
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import LEFT, Axes, draw_time_axis, draw_voltage_axis, ticks, voltage_range, write
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import ElidedLabel, label, say, text_button
from ecgstation.gui.kit.wording import explain, moment, patient_in_words, plain_tip
from ecgstation.gui.models.display import QTC_FORMULAS
from ecgstation.gui.models.layout import lead_order
from ecgstation.wording import NOT_MEASURED, signed

if TYPE_CHECKING:
    from ecgstation.engine.measurements import Row
    from ecgstation.review.comparison import Comparison, Overlay

BOUNDARIES = (Mark.P_ON, Mark.QRS_ON, Mark.QRS_OFF, Mark.T_OFF)
HINT = "Choose an earlier recording of this patient, to see what has changed."
LEAST_MARKED_PX = 90
"""In a lower plot the boundaries' ticks would look like waves."""
TABLE_WIDTH_PX, FINDINGS_WIDTH_PX = 276, 210
AROUND_WAVES_MS, USUAL_PR_MS = 80.0, 200.0


class OverlayPlot(QWidget):
    """The earlier cycle is broad and pale, so that the two differ by more than colour."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.overlay: Overlay | str = ""
        self.shows_all = False
        desk.document.selected.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        overlay, theme, document = self.overlay, self._desk.display.theme, self._desk.document
        with QPainter(self) as painter:
            top = QRectF(46, 0, self.width() - 50, 16)
            if isinstance(overlay, str) or document.source is None:
                write(painter, top, LEFT, f"The cycles are not overlaid: {overlay}." * bool(overlay), theme.muted)
                return
            earlier = self._desk.comparer.earlier
            is_calibrated = document.is_calibrated and not (earlier and earlier.recording.voltage_doubt)
            for text, colour in (("— Now    ", theme.trace), ("▬ Earlier    ", theme.accent)):
                top.setLeft(top.left() + write(painter, top, LEFT, text, colour, bold=True))
            write(painter, top, LEFT, "ms from the QRS onset", theme.muted)
            selected = document.source.recording.leads[document.selection.lead]
            is_one = selected in overlay.leads and not self.shows_all
            leads = [overlay.leads.index(selected)] if is_one else list(lead_order(overlay.leads))
            limits_mv = voltage_range(np.concatenate([overlay.now_mv[leads], overlay.earlier_mv[leads]]))
            room, rows = QRectF(46, 18, self.width() - 54, self.height() - 38), math.ceil(len(leads) / 6)
            columns = math.ceil(len(leads) / rows)
            width, height = room.width() / columns, room.height() / rows
            for place, lead in enumerate(leads):
                line, across = divmod(place, columns)
                box = QRectF(room.left() + across * width, room.top() + line * height, width - 6, height - 4)
                axes = Axes(box, (float(overlay.times_ms[0]), float(overlay.times_ms[-1])), limits_mv)
                if not across:
                    draw_voltage_axis(painter, axes, theme, is_calibrated=is_calibrated)
                if line == rows - 1:
                    times = ticks(axes.x_range, box.width(), 36)
                    draw_time_axis(painter, axes, [(time, signed(time, "g")) for time in times], theme)
                self._draw(painter, axes, overlay, lead)

    def _draw(self, painter: QPainter, axes: Axes, overlay: "Overlay", lead: int) -> None:
        theme, box = self._desk.display.theme, axes.box
        for traces_mv, marks_ms, colour, width_px, top in (
            (overlay.earlier_mv, overlay.earlier_marks_ms, tint(theme.accent, 0.6), 3.0, box.bottom() - 9),
            (overlay.now_mv, overlay.now_marks_ms, QColor(theme.trace), 1.3, box.bottom() - 18),
        ):
            axes.curve(painter, traces_mv[lead], colour, width_px)
            if box.height() < LEAST_MARKED_PX:
                continue
            for time_ms in (float(marks_ms[mark]) for mark in BOUNDARIES if not np.isnan(marks_ms[mark])):
                painter.fillRect(QRectF(axes.x(time_ms) - width_px / 2, top, width_px, 9), colour)
        write(painter, QRectF(box.left() + 3, box.top(), 80, 14), LEFT, overlay.leads[lead], theme.text, bold=True)


class ComparisonPanel(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.comparison: Comparison | None = None
        self._job: int | None = None
        self.about, self.plot = ElidedLabel("muted"), OverlayPlot(desk)
        self.alert, self.warnings = label(style="alert", wrap=True), label(style="doubt", wrap=True)
        self.choose = text_button("Choose…", "link", lambda: None)
        self.leads = text_button("All leads", "link", self.toggle_leads)
        self.stop = text_button("Stop comparing", "link", desk.comparer.drop)
        self.choose.setToolTip("Choose the earlier recording (Ctrl+Shift+K)")
        self.leads.setToolTip("All leads, or the selected one (Shift+K)")
        self.stop.setToolTip("Put the earlier recording away (Ctrl+Shift+X)")
        self.findings = label(style="reason", wrap=True)
        self._beside = _scrolling(self.findings, FINDINGS_WIDTH_PX)
        self.cells: dict[str, list[QLabel]] = {}
        self._table, self._body = QGridLayout(), QWidget()
        self._arrange()
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._compare)
        for changed in (desk.comparer.changed, desk.document.staged, desk.editor.completed):
            changed.connect(self._follow)
        desk.display.changed.connect(self._show)

    def toggle_leads(self) -> None:
        self.plot.shows_all = not self.plot.shows_all
        self._show()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _arrange(self) -> None:
        top, figures = QHBoxLayout(), QWidget()
        top.addWidget(self.about, 1)
        for button in (self.leads, self.choose, self.stop):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            top.addWidget(button)
        figures.setLayout(self._table)
        self._table.setContentsMargins(0, 0, 0, 0)
        self._table.setVerticalSpacing(1)
        for place, title in enumerate(("Earlier", "Now", "Change"), 1):
            self._table.addWidget(label(title, "small"), 0, place, Qt.AlignmentFlag.AlignRight)
        body = QHBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(self.plot, 1)
        body.addWidget(_scrolling(figures, TABLE_WIDTH_PX))
        body.addWidget(self._beside)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 3, 4, 2)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.alert)
        layout.addWidget(self.warnings)
        layout.addWidget(self._body, 1)
        layout.addStretch()
        self.setObjectName("surface")

    def _follow(self) -> None:
        self._desk.worker.cancel(self._job)
        if not (self.isVisible() and self._desk.document.review and self._desk.comparer.earlier):
            self.comparison = None
        if self.isVisible():
            self._show()
            self._soon.start()

    def _compare(self) -> None:
        now, earlier = self._desk.document.review, self._desk.comparer.earlier
        if now and earlier:
            self._job = self._desk.worker.submit(
                Lane.VIEWS, lambda _: comparing.compare(now, earlier), self._take, self._fail
            )

    def _take(self, comparison: "Comparison | None") -> None:
        self.comparison = comparison
        self._show()

    def _fail(self, error: Exception) -> None:
        self._take(None)
        self.about.setText(f"The recordings could not be compared: {explain(error)}")

    def _show(self) -> None:
        comparison, comparer, qtc = self.comparison, self._desk.comparer, self._desk.display.look.qtc
        self._body.setVisible(comparison is not None)
        self.leads.setVisible(comparison is not None)
        self.leads.setText("Selected lead" if self.plot.shows_all else "All leads")
        self.stop.setVisible(comparer.path is not None)
        self.about.setText(_about(comparison) if comparison else comparer.note or HINT)
        self.about.setToolTip(plain_tip(self.about.text()))
        warnings = list(comparison.warnings) if comparison else []
        grave = [warnings.pop(0)] if comparison and comparison.patients_differ else []
        grave += filter(None, [comparison.qtc_alert(qtc) if comparison else None])
        say(self.alert, "  ".join(f"⚠ {text}" for text in grave))
        say(self.warnings, " ".join(warnings))
        if comparison is None:
            return
        self.findings.setText("\n\n".join(comparison.findings))
        self._beside.setVisible(bool(comparison.findings))
        self.plot.overlay = overlay if isinstance(overlay := comparison.overlay, str) else _around_waves(overlay)
        self.plot.update()
        for key, change in comparison.changes.items():
            if key == qtc or key not in QTC_FORMULAS:
                by = change.difference
                difference = NOT_MEASURED if by is None else "? " * change.doubtful + signed(by, "+.0f" if by else "g")
                name = f"{change.now.label}, {change.now.unit}"
                texts = (name, _figure(change.earlier), _figure(change.now), difference)
                for cell, text in zip(self._line("qtc" if key == qtc else key), texts, strict=True):
                    cell.setText(text)
                    cell.setToolTip(plain_tip(change.remark))

    def _line(self, key: str) -> list[QLabel]:
        if key not in self.cells:
            self.cells[key] = [label(style=style) for style in ("reason", "reason", "reason", "scale")]
            for place, cell in enumerate(self.cells[key]):
                side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                self._table.addWidget(cell, len(self.cells), place, side)
        return self.cells[key]


def _scrolling(content: QWidget, width_px: int) -> QScrollArea:
    page, area = QFrame(), QScrollArea(widgetResizable=True)
    page.setObjectName("surface")
    layout = QVBoxLayout(page)
    layout.setContentsMargins(6, 0, 4, 0)
    layout.addWidget(content)
    layout.addStretch()
    area.setWidget(page)
    area.setFixedWidth(width_px)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def _around_waves(overlay: "Overlay") -> "Overlay":
    """Without the stretches before both P waves and after both T waves, which would take half of a small plot."""
    marks_ms = np.array([overlay.now_marks_ms, overlay.earlier_marks_ms])
    # A wave that is not marked may still be there to see, so a missing T end cuts nothing off.
    first_ms, last_ms = np.fmin.reduce(marks_ms[:, Mark.P_ON], initial=-USUAL_PR_MS), marks_ms[:, Mark.T_OFF].max()
    kept = ~((overlay.times_ms < first_ms - AROUND_WAVES_MS) | (overlay.times_ms > last_ms + AROUND_WAVES_MS))
    return replace(
        overlay, times_ms=overlay.times_ms[kept], now_mv=overlay.now_mv[:, kept], earlier_mv=overlay.earlier_mv[:, kept]
    )


def _figure(row: "Row") -> str:
    return NOT_MEASURED if row.value is None else "? " * row.doubtful + signed(row.value, "g")


def _about(comparison: "Comparison") -> str:
    recording = comparison.earlier_recording
    status = {"new": "not reviewed", "edited": "with its corrections"}.get(comparison.earlier_status, "signed")
    when = moment(recording.started) if recording.started else ""
    return "Earlier: " + " · ".join(
        filter(None, (recording.name, when, patient_in_words(comparison.earlier_patient), status))
    )
