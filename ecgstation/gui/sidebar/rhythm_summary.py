"""In the side panel: a long recording's rhythm in a few lines, and the intervals of the minute on show."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ecgstation.clock import duration
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import label, say
from ecgstation.gui.models.holter.digest import Digest, Events
from ecgstation.gui.models.holter.rhythm import NOT_CLASSED
from ecgstation.wording import NOT_MEASURED, percent

MINUTE_KEYS = ("hr_bpm", "pr_ms", "qrs_ms", "qt_ms")


class RhythmSummary(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.names, self.values = label(style="muted"), label()
        self.values.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.names.setMinimumWidth(1)
        self.note = label(style="warning", wrap=True)
        self.minute_heading, self.minute = label(style="section", wrap=True), label(style="reason", wrap=True)
        self.minute.setToolTip("From this minute's own averaged cycle. The Rhythm panel has the trend of each.")
        self.setAccessibleName("Summary of the rhythm")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.names, 1, 0)
        layout.addWidget(self.values, 1, 1)
        for row, part in {0: label("RHYTHM", "section"), 2: self.note, 3: self.minute_heading, 4: self.minute}.items():
            layout.addWidget(part, row, 0, 1, 2)
        desk.rhythm.changed.connect(self._follow)
        for changed in (desk.document.changed, desk.display.changed):
            changed.connect(self._follow_minute)
        self.hide()

    def _follow(self) -> None:
        rhythm, digest = self._desk.rhythm, self._desk.rhythm.digest
        self.setVisible(rhythm.is_long and digest is not None and len(digest.sequence.beats) > 0)
        if digest and not self.isHidden():
            lines = summary_of(digest)
            self.names.setText("\n".join(lines))
            self.values.setText("\n".join(lines.values()))
            say(self.note, "" if digest.is_classed else NOT_CLASSED)
            self._follow_minute()

    def _follow_minute(self) -> None:
        analysis, epoch = self._desk.document.analysis, self._desk.document.epoch
        if self.isHidden() or analysis is None or epoch is None:
            return
        rows, parts = {row.key: row for row in epoch.measurements.rows()}, []
        for key in (*MINUTE_KEYS, self._desk.display.look.qtc):
            row = rows[key]
            value = NOT_MEASURED if row.value is None else f"{'?' * row.doubtful}{row.value}"
            parts.append(f"{'HR' if key == 'hr_bpm' else row.label.split()[0]}\N{NO-BREAK SPACE}{value}")
        self.minute_heading.setText(f"THIS MINUTE, from {self._desk.viewport.clock.at(epoch.start / analysis.fs)}")
        self.minute.setText("  ".join(parts))


def summary_of(digest: Digest) -> dict[str, str]:
    whole, sequence = digest.whole, digest.sequence
    n_readable, n_found = int(sequence.readable.sum()), len(sequence.beats)
    lines = {"Beats": f"{n_found:,}"} if n_readable == n_found else {"Readable": f"{n_readable:,} of {n_found:,} beats"}
    lines["Rate"] = NOT_MEASURED
    if whole.mean_bpm and whole.slowest_bpm and whole.fastest_bpm:
        lines["Rate"] = f"{whole.mean_bpm:.0f}/min ({whole.slowest_bpm.value:.0f} to {whole.fastest_bpm.value:.0f})"
    if digest.is_classed:
        for letter in BEAT_CLASSES:
            if letter != "N" and (whole.counts[letter] or letter in "VS"):
                lines[f"{letter} beats"] = _burden(f"{whole.counts[letter]:,}", whole.share_of_beats(letter))
        if time_s := whole.seconds.get("VF"):
            lines["VF or flutter"] = duration(time_s)
        for code in ("VT", "SVT"):
            if runs := digest.kinds.get(code):
                lines[code] = _count_and_longest(runs)
        for code, name in (("AF", "AF"), ("AFL", "Atrial flutter")):
            if (time_s := whole.seconds.get(code, 0.0)) or code == "AF":
                lines[name] = _burden(duration(time_s), whole.share_of_time(code))
    if pauses := digest.kinds.get("PAUSE"):
        lines["Pauses"] = _count_and_longest(pauses)
    else:
        lines["Longest RR"] = f"{whole.longest_rr_ms.value / 1000:.2f} s" if whole.longest_rr_ms else NOT_MEASURED
    whole_s = sequence.n_samples / sequence.fs
    if (lost_s := whole_s - whole.analysed_s) > 0:
        lines["Unreadable"] = _burden(duration(lost_s), lost_s / whole_s)
    return lines


def _count_and_longest(kind: Events) -> str:
    return f"{len(kind):,} ({'longest ' * (len(kind) > 1)}{kind.worst_figure})"


def _burden(amount: str, share: float | None) -> str:
    if not share:
        return NOT_MEASURED if share is None else "none"
    return f"{amount} ({percent(share)})"
