"""The measurements of the whole recording, beside those of the selected beat in the selected lead."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ecgstation.engine.marks import Mark
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import column, label, restyle, row, say
from ecgstation.gui.models.display import QTC_FORMULAS
from ecgstation.gui.models.doubts import Standing, global_standings, standings
from ecgstation.gui.sidebar.axis_dial import AxisDial
from ecgstation.wording import NOT_MEASURED, counted, signed

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.engine.measurements import Row

QTC = "qtc_ms"
"""The line that shows the chosen formula."""
LINES = ("hr_bpm", "p_ms", "pr_ms", "qrs_ms", "qt_ms", QTC)
AXES = {"p_axis_deg": "p_wave", "qrs_axis_deg": "qrs_complex", "t_axis_deg": "t_wave"}
"""With the style of each one's name, which is the colour of its arrow."""
RECORD_WIDTH_PX, BEAT_WIDTH_PX = 52, 46
MOST_LEAD_LETTERS = 5


class _Column:
    """One set of measurements, and the markers that it rests on."""

    def __init__(self, rows: "list[Row]", markers: Mapping[Mark, Standing], advice: str = "") -> None:
        self.rows, self._markers, self._advice = {row.key: row for row in rows}, markers, advice

    def tip(self, key: str) -> str:
        row, lines = self.rows[key], []
        if row.reason:
            return f"Not measured: {row.reason}."
        if row.doubtful:
            causes = [
                f"{mark.label} has a confidence of only {standing.figure}"
                for mark, standing in self._markers.items()
                if standing.doubtful and key in _resting_on(mark)
            ]
            lines += [f"Doubtful: {' and '.join(causes) or 'in most minutes it rests on a doubtful marker'}."]
            lines += [self._advice]
        if key in QTC_FORMULAS:
            lines += [f"{self.rows[each].label}: {self.rows[each].value} ms" for each in QTC_FORMULAS]
        return "\n".join(lines)


class MeasurementTable(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._display = desk.document, desk.display
        self.record = {key: _cell("value", RECORD_WIDTH_PX) for key in LINES}
        self.record |= {key: label(style="angle") for key in AXES}
        self.beat = {key: _cell("", BEAT_WIDTH_PX) for key in LINES}
        self._names = {key: label(style=AXES.get(key, "")) for key in self.record if key != QTC}
        self._units = {key: label(style="small") for key in LINES}
        self._record_heading, self.beat_heading = _cell("small", RECORD_WIDTH_PX), _cell("small", BEAT_WIDTH_PX)
        self._record_heading.setText("Whole\nrecord")
        self.formula = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.formula.setObjectName("inline")
        self.formula.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.formula.setToolTip("Choose how QT is corrected for the heart rate (U)")
        self.dial = AxisDial(desk.display)
        self.doubts = label(style="doubt", wrap=True)
        self.reasons = label(style="reason", wrap=True)
        self.basis = label(style="small", wrap=True)
        self._figures = self._arrange()
        self._figures.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for part in (self._figures, self.doubts, self.reasons):
            layout.addWidget(part)
        self.details = column(label("HOW IT WAS MEASURED", "section"), row(self.basis, self.dial, shares=(1,)))
        """Placed by the owner, after what matters more."""
        self.details.hide()
        desk.document.changed.connect(self._follow)
        desk.display.changed.connect(self._follow)
        desk.editor.completed.connect(self._catch_up)
        self._record, self._is_behind = _Column([], {}), False
        self._follow()

    def _arrange(self) -> QWidget:
        intervals, axes, figures = QGridLayout(), QHBoxLayout(), QWidget()
        intervals.setHorizontalSpacing(3)
        intervals.setVerticalSpacing(0)
        intervals.setColumnStretch(0, 1)
        intervals.addWidget(label("MEASUREMENTS", "heading"), 0, 0)
        intervals.addWidget(self._record_heading, 0, 1)
        intervals.addWidget(self.beat_heading, 0, 2)
        for line, key in enumerate(LINES, 1):
            parts = (self._names.get(key, self.formula), self.record[key], self.beat[key], self._units[key])
            for place, part in enumerate(parts):
                intervals.addWidget(part, line, place, Qt.AlignmentFlag.AlignLeft)
        axes.setSpacing(3)
        axes.addWidget(label("Axes"))
        for key in AXES:
            axes.addStretch()
            axes.addWidget(self._names[key])
            axes.addWidget(self.record[key])
        layout = QVBoxLayout(figures)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        layout.addLayout(intervals)
        layout.addLayout(axes)
        figures.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        return figures

    def _catch_up(self) -> None:
        if self._is_behind:
            self._follow()

    def _follow(self) -> None:
        review, qtc = self._document.review, self._display.look.qtc
        # One beat barely moves the median of a long recording, which is too slow to work out at each step of a drag.
        self._is_behind = self._document.is_still_moving and review is not None and len(review.analysis.epochs) > 1
        if not self._is_behind:
            self._record = self._of_record()
        of_record, (heading, of_beat) = self._record, self._of_selection()
        self.formula.setText(f"QTc {QTC_FORMULAS[qtc]} ▾")
        self.beat_heading.setText(heading)
        if review and self._figures.isHidden():
            for key, name in self._names.items():
                name.setText(of_record.rows[key].label.removesuffix(" axis"))
            for key, unit in self._units.items():
                unit.setText(of_record.rows[qtc if key == QTC else key].unit)
            # Qt lays the whole side panel out again at each new text, unless the label's size is fixed.
            for cell in (*self.beat.values(), *(self.record[key] for key in LINES)):
                cell.setFixedHeight(cell.sizeHint().height())
            self._figures.show()
            self.details.show()
        for cells, figures in ((self.record, of_record), (self.beat, of_beat)):
            for key, cell in cells.items():
                _fill(cell, figures, qtc if key == QTC else key)
        angles = [of_record.rows[key].value if review else None for key in AXES]
        self.dial.show_angles(angles)
        self.dial.setVisible(any(angle is not None for angle in angles))
        doubted = _named([row for row in of_record.rows.values() if row.doubtful])
        say(self.doubts, f"? {doubted}: check the averaged cycle's doubtful markers (A)." if doubted else "")
        whose = " of this minute" if heading.endswith("minute") else " of this beat"
        say(self.reasons, _reasons(of_record, of_beat, whose) if review else self._document.why_no_beat)
        say(self.basis, _basis(review.analysis, 0 if review.is_signed else len(review.pending)) if review else "")

    def _of_record(self) -> _Column:
        review = self._document.review
        if review is None:
            return _Column([], {})
        markers = global_standings(review, 0) if len(review.analysis.epochs) == 1 else {}
        return _Column(review.analysis.measurements.rows(), markers, "Check it on the averaged cycle (A).")

    def _of_selection(self) -> tuple[str, _Column]:
        """The beat's. A global marker barely moves the median of a long recording, so then those of its minute."""
        review, chosen = self._document.review, self._document.selection
        if review is None or chosen.beat is None:
            return "One\nbeat", _Column([], {})
        analysis, index = review.analysis, review.analysis.epoch_of(chosen.beat)
        advice = "Move the marker, or accept it (Return)."
        if chosen.global_mark is not None and len(analysis.epochs) > 1:
            rows = analysis.epochs[index].measurements.rows()
            return "This\nminute", _Column(rows, global_standings(review, index), advice)
        number = f"Beat {chosen.beat + 1}" if chosen.beat < 99 else f"#{chosen.beat + 1}"
        rows = review.beat_measurements(chosen.lead, chosen.beat).rows()
        heading = f"{number}\nin {analysis.leads[chosen.lead][:MOST_LEAD_LETTERS]}"
        return heading, _Column(rows, standings(review, chosen.lead, chosen.beat), advice)


@cache
def _resting_on(mark: Mark) -> frozenset[str]:
    from ecgstation.engine.measurements import resting_on  # loads SciPy, which an analysis has done by now

    return frozenset(resting_on(mark))


def _cell(style: str, width_px: int) -> QLabel:
    cell = label(style=style)
    cell.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    cell.setFixedWidth(width_px)
    return cell


def _fill(cell: QLabel, column: _Column, key: str) -> None:
    row = column.rows.get(key)
    doubtful = row is not None and row.doubtful
    if row is None or row.value is None:
        cell.setText(NOT_MEASURED if row else "")
    else:
        cell.setText(f"{'? ' if doubtful else ''}{signed(row.value, '.0f')}{row.unit if key in AXES else ''}")
    if (tip := column.tip(key) if row else "") != cell.toolTip():
        cell.setToolTip(tip)
    restyle(cell, doubtful=doubtful)


def _named(rows: "list[Row]") -> str:
    return ", ".join(dict.fromkeys("QTc" if row.key in QTC_FORMULAS else row.label for row in rows))


def _reasons(of_record: _Column, of_selection: _Column, whose: str) -> str:
    """One line for each reason why something was not measured. The selection's stand only where the record has none."""
    own = [row for row in of_selection.rows.values() if not of_record.rows[row.key].reason]
    return "\n".join(
        f"{_named([row for row in rows if row.reason == reason])}{of}: {reason}."
        for rows, of in ((list(of_record.rows.values()), ""), (own, whose))
        for reason in dict.fromkeys(row.reason for row in rows if row.reason)
    )


def _basis(analysis: "Analysis", n_pending: int) -> str:
    if n_pending:
        return f"{counted(n_pending, 'minute')} still to be averaged again. You can go on working."
    averaged = sum(epoch.average.count for epoch in analysis.epochs if epoch.average)
    if not averaged:
        return ""
    cycles = f"{averaged:,} of {counted(len(analysis.beats), 'cycle')}"
    if len(analysis.epochs) == 1:
        return f"Whole record: over all leads, on the average of {cycles}."
    return f"Whole record: over all leads, the median of each minute's average ({cycles})."
