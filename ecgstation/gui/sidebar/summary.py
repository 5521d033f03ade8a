"""Beside the paper: whose recording it is, what it measures, its findings, and what is wrong with its signal."""

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QVBoxLayout, QWidget

from ecgstation.clock import duration
from ecgstation.gui.background.jobs import Source
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import ElidedLabel, is_on_wide_screen, label, say
from ecgstation.gui.kit.wording import moment, plain_tip
from ecgstation.gui.sidebar.device import DeviceReading
from ecgstation.gui.sidebar.finding_list import FindingList
from ecgstation.gui.sidebar.measurements import MeasurementTable
from ecgstation.gui.sidebar.more_below import MoreBelow
from ecgstation.gui.sidebar.patient import PatientDetails
from ecgstation.gui.sidebar.rhythm_summary import RhythmSummary
from ecgstation.recording import Patient, Recording
from ecgstation.review.answers import Answers
from ecgstation.wording import counted

WIDTH_PX, WIDE_PX = 280, 340
MOST_NOTES, MOST_CHANNELS = 40, 12


class Summary(QScrollArea):
    def __init__(self, desk: Desk) -> None:
        super().__init__(widgetResizable=True)
        self._document, self._view, self._rhythm = desk.document, desk.viewport, desk.rhythm
        self.title = ElidedLabel("title")
        self.badge = label(style="badge", wrap=True)
        self.patient = PatientDetails(desk)
        self.facts = label(style="small", wrap=True)
        self.findings = FindingList(desk)
        self.rhythm = RhythmSummary(desk)
        self.measurements = MeasurementTable(desk)
        self.lone_p = label(style="p_wave", wrap=True)
        self.device = DeviceReading(desk.document)
        self.warnings = label(style="warning", wrap=True)
        self.notes = label(style="muted", wrap=True)
        self._headings = {self.warnings: label(style="section"), self.notes: label(style="section")}

        page = QFrame()
        page.setObjectName("surface")
        self._layout = layout = QVBoxLayout(page)
        layout.setContentsMargins(12, 6, 8, 8)
        layout.setSpacing(2)
        for part in (
            *(self.title, self.badge, self.patient, self.facts),
            *(self.rhythm, self.measurements, self.device.disagreements, self.lone_p, self.findings),
            *(self._headings[self.warnings], self.warnings),
            *(self.device, self.measurements.details),
            *(self._headings[self.notes], self.notes),
        ):
            layout.addWidget(part)
        layout.addStretch()
        self.setWidget(page)
        self.setMinimumWidth(WIDTH_PX - 16)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.more_below = MoreBelow(self, self.findings)
        self.findings.revealed.connect(self._reveal)
        desk.document.opened.connect(self.more_below.start_over)
        desk.document.opened.connect(self._suit_length)
        desk.document.staged.connect(self._follow)
        desk.display.retimed.connect(self._follow)
        desk.document.edited.connect(self._follow_edit)
        self._follow()

    def sizeHint(self) -> QSize:
        return QSize(WIDE_PX if is_on_wide_screen(self) else WIDTH_PX, 0)

    def _reveal(self, part: QWidget) -> None:
        """Once it has its place."""
        QTimer.singleShot(0, part, lambda: self.ensureWidgetVisible(part, 0, self.more_below.sizeHint().height()))

    def _suit_length(self) -> None:
        """Of a day, the findings matter more than the median intervals."""
        layout = self._layout
        layout.removeWidget(self.findings)
        layout.insertWidget(layout.indexOf(self.rhythm if self._rhythm.is_long else self.lone_p) + 1, self.findings)
        self.verticalScrollBar().setValue(0)

    def _follow_edit(self) -> None:
        if not self._document.is_moving:
            self._follow()

    def _follow(self) -> None:
        source = self._document.source
        recording = source.recording if source else None
        patient = recording.patient if recording else Patient()
        self.title.setText(source.title if source else "No recording")
        self.title.setToolTip(plain_tip(str(source.path) if source and source.path else ""))
        say(self.badge, "\n".join(_cautions(recording)) if recording else "")
        say(self.facts, "\n".join(_facts(source)) if source else "")
        self.device.follow()
        count = len(self._document.analysis.lone_p.onset) if self._document.analysis else 0
        say(self.lone_p, f"{counted(count, 'P wave')} with no QRS" if count else "")
        self._section(
            self.warnings, "WARNINGS", [f"⚠ {self._view.clock.restated(each)}" for each in self._document.warnings]
        )
        unshown = len(patient.notes) - MOST_NOTES
        notes = [*patient.notes[:MOST_NOTES], *([f"and {counted(unshown, 'more line')}"] if unshown > 0 else [])]
        self._section(self.notes, "NOTES IN THE FILE", notes)

    def _section(self, text: QLabel, heading: str, lines: list[str]) -> None:
        say(self._headings[text], heading if lines else "")
        say(text, "\n".join(lines))


def _cautions(recording: Recording) -> list[str]:
    doubt = recording.voltage_doubt
    uncalibrated = [f"UNCALIBRATED: {doubt.reason}. No voltage is given."] if doubt else []
    return ["SIMULATED: not from a patient"] * recording.simulated + uncalibrated


def _facts(source: Source) -> list[str]:
    recording = source.recording
    lines = [f"{counted(len(recording.leads), 'lead')} · {recording.fs:g} Hz · {duration(recording.duration_s)}"]
    if derived := recording.leads[len(recording.stored_leads) :]:
        lines.append(f"{', '.join(derived)} from I and II")
    if left_out := [channel.label for channel in recording.channels if not channel.taken]:
        more = f" and {len(left_out) - MOST_CHANNELS} more" * (len(left_out) > MOST_CHANNELS)
        lines.append(f"Left out: {', '.join(left_out[:MOST_CHANNELS])}{more}")
    if source.answers and (given := source.answers[-1]._replace(channels=None)) != Answers():
        lines.append(f"Given at import: {given}")
    if recording.started:
        lines.append(f"Recorded {moment(recording.started)}")
    if recording.device and recording.device.name:
        lines.append(f"Device: {recording.device.name}")
    return lines
