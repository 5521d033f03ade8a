"""The import dialog. It suggests no rate and no unit, since a wrong one gives wrong numbers that look right."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ecgstation.gui.background.jobs import Question
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.importing import trial
from ecgstation.gui.dialogs.importing.strip import Strip
from ecgstation.gui.kit.widgets import describe, label, say
from ecgstation.gui.kit.wording import explain
from ecgstation.recording import MAX_FS_HZ, MIN_FS_HZ, Channel
from ecgstation.review.answers import Answers
from ecgstation.review.storage.places import existing_review

if TYPE_CHECKING:
    from ecgstation.formats.text import Preview

UNITS = {"mV": "&mV", "uV": "µV (&u)", "V": "&V"}
TYPING_PAUSE_MS = 150
WIDTH_PX, LIST_PX, CAUTION_PX = 840, 130, 44
RATES = f"{MIN_FS_HZ:g} to {MAX_FS_HZ:g} Hz"


class ImportDialog(QDialog):
    def __init__(self, window: QWidget, desk: Desk, question: Question) -> None:
        super().__init__(window)
        self._desk, self._path = desk, question.path
        self._given = given = question.given[-1] if question.given else Answers()
        self._asked = frozenset(question.missing)
        """What must be answered. A text file may also be given a rate and unit in place of its own."""
        self._asked |= {name for name in ("fs", "unit") if getattr(given, name)}
        self._excerpt: trial.Excerpt | None = None
        self._read_with: Answers | None = None
        self._check: trial.Check | None = None
        self._channels: tuple[Channel, ...] = ()
        self._job: int | None = None
        self.lines = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.rate = QLineEdit(f"{given.fs:.10g}" if given.fs else "", placeholderText=RATES)
        self.units = {unit: QRadioButton(text) for unit, text in UNITS.items()}
        for unit, button in self.units.items():
            button.setChecked(unit == given.unit)
            button.setToolTip("The unit of the numbers in the file")
        self.channels = QListWidget()
        self.strip = Strip(desk.display.theme)
        self.verdict, self.caution = label(style="scale"), label(style="warning", wrap=True)
        self.review_note = label(style="muted", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, parent=self)
        self.go = buttons.addButton("&Open", QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setToolTip("Open the file with these answers, which are kept (Return)")
        describe(self.rate, "Sampling rate", "Samples a second. Take it from the recorder's settings")
        describe(self.channels, "ECG channels", "Tick those that hold ECG (Space)")
        self._arrange(buttons, question)
        say(self.review_note, _about_review(question))

        self.pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self.pause.timeout.connect(self._try)
        for changed in (self.rate.textChanged, self.channels.itemChanged, *(u.toggled for u in self.units.values())):
            changed.connect(self._follow)
        self.channels.currentRowChanged.connect(self._draw)
        buttons.accepted.connect(self._open)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._stop)
        self._lines_job = desk.worker.submit(
            Lane.FILES, lambda _: trial.text_preview(question.path), self._take_preview, self._fail
        )
        self._follow()
        self._try()

    def _arrange(self, buttons: QDialogButtonBox, question: Question) -> None:
        name, missing = question.path.name, question.missing
        unstated = " and ".join(word for key, word in (("fs", "sampling rate"), ("unit", "unit")) if key in missing)
        heading = f"The {unstated} of {name} cannot be told from the file." if unstated else f"How {name} is read."
        self._form, self._unit_row = QFormLayout(), QHBoxLayout()
        layout, top = QVBoxLayout(self), QHBoxLayout()
        for unit in self.units.values():
            self._unit_row.addWidget(unit)
        self._form.addRow("Sampling &rate (Hz)", self.rate)
        self._form.addRow("Unit", self._unit_row)
        self._form.addRow("ECG &channels", self.channels)
        top.setSpacing(16)
        top.addLayout(self._form, 1)
        top.addWidget(self.lines, 1)
        layout.addWidget(label(heading, wrap=True))
        layout.addLayout(top, 1)
        layout.addWidget(self.strip, 1)
        for each in (self.verdict, self.caution, self.review_note, buttons):
            layout.addWidget(each)
        layout.setContentsMargins(18, 14, 18, 14)
        self._offer_scales(is_offered=bool(self._asked - {"channels"}))
        self.lines.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.lines.setAccessibleName("The first lines of the file")
        self.lines.setTabChangesFocus(True)
        self.channels.setMinimumHeight(LIST_PX)
        self.caution.setMinimumHeight(CAUTION_PX)
        self.caution.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.go.setDefault(True)
        (self.rate if "fs" in self._asked else self.units["mV"] if "unit" in self._asked else self.channels).setFocus()
        self.setWindowTitle("Import")
        self.setMinimumWidth(WIDTH_PX)

    def _offer_scales(self, *, is_offered: bool) -> None:
        self._form.setRowVisible(self.rate, is_offered)
        self._form.setRowVisible(self._unit_row, is_offered)
        self.lines.setVisible(is_offered)

    def _answers(self) -> Answers:
        unit = next((unit for unit, button in self.units.items() if button.isChecked()), None)
        ticks = [self.channels.item(n).checkState() is Qt.CheckState.Checked for n in range(len(self._channels))]
        ticked = tuple(channel.label for channel, tick in zip(self._channels, ticks, strict=True) if tick)
        is_unchanged = ticks == [channel.taken for channel in self._channels]
        return Answers(_rate_hz(self.rate.text()), unit, self._given.channels if is_unchanged else ticked)

    def _wanted(self) -> list[str]:
        """What is still to be answered."""
        answers = self._answers()
        has_none = answers.channels == () or ("channels" in self._asked and answers.channels is None)
        needs_rate = "fs" in self._asked or bool(self.rate.text().strip())
        wanted = [f"type the sampling rate ({RATES})"] * (needs_rate and not answers.fs)
        wanted += ["choose the unit"] * ("unit" in self._asked and not answers.unit)
        return wanted + ["tick a channel"] * has_none

    def _follow(self) -> None:
        """No figure stays on show beside answers that it did not come from."""
        self._desk.worker.cancel(self._job)
        self._check, wanted = None, " and ".join(self._wanted())
        self.go.setEnabled(not wanted)
        self.verdict.setText(f"{wanted[0].upper()}{wanted[1:]}." if wanted else "Checking…")
        self.caution.clear()
        self._draw()
        self.pause.start()

    def _try(self) -> None:
        self.pause.stop()
        answers, submit, path, asked = self._answers(), self._desk.worker.submit, self._path, self._asked
        if answers.channels == ():
            return
        if (reading := answers._replace(fs=None)) != self._read_with:
            take = partial(self._take_excerpt, reading)
            self._job = submit(Lane.FILES, lambda _: trial.excerpt_of(path, reading, asked), take, self._fail)
        elif self._excerpt and (start := self._excerpt.start) and not self._wanted():
            self._job = submit(Lane.FILES, lambda _: trial.check(start, answers.fs), self._take_check, self._fail)

    def _take_excerpt(self, read_with: Answers, excerpt: trial.Excerpt) -> None:
        self._excerpt, self._read_with = excerpt, read_with
        if not self._channels:
            for channel in excerpt.channels:
                shows_unit = channel.unit and "unit" not in self._asked
                item = QListWidgetItem(f"{channel.label}  ({channel.unit})" if shows_unit else channel.label)
                item.setCheckState(Qt.CheckState.Checked if channel.taken else Qt.CheckState.Unchecked)
                self.channels.addItem(item)
            self._channels = excerpt.channels
            self.channels.setCurrentRow(0)
        if not self._asked.issuperset(excerpt.missing):
            self._asked, self._read_with = self._asked.union(excerpt.missing), None
        self._follow()
        self._try()

    def _take_check(self, check: trial.Check) -> None:
        self._check = check
        self.verdict.setText(check.found)
        self.caution.setText("\n".join(f"⚠ {caution}." for caution in check.cautions))
        self._draw()

    def _draw(self) -> None:
        """The highlighted channel, or the next that is taken."""
        excerpt, check = self._excerpt, self._check
        if excerpt is None or excerpt.start is None or self._answers().channels == ():
            self.strip.show_trace("", np.empty(0), None)
            return
        leads = excerpt.start.stored_leads
        before = sum(channel.taken for channel in excerpt.channels[: max(self.channels.currentRow(), 0)])
        lead = min(before, len(leads) - 1)
        values = check.mv if check else excerpt.start.stored_samples()
        self.strip.show_trace(leads[lead], values[lead], check.fs if check else None)

    def _take_preview(self, preview: "Preview | None") -> None:
        if preview:
            self._offer_scales(is_offered=True)
            self.lines.setPlainText("\n".join(preview.lines))
            if preview.fs:
                self.rate.setPlaceholderText(f"{preview.fs:g}, as the file states")

    def _fail(self, error: Exception) -> None:
        self.verdict.setText("The file cannot be read so.")
        self.caution.setText(explain(error))

    def _open(self) -> None:
        self.accept()
        self._desk.library.open(self._path, answers=self._answers())

    def _stop(self) -> None:
        self.pause.stop()
        for job in (self._job, self._lines_job):
            self._desk.worker.cancel(job)


def _rate_hz(text: str) -> float | None:
    try:
        fs = float(text.lower().replace(",", ".").strip().removesuffix("hz"))
    except ValueError:
        return None
    return fs if MIN_FS_HZ <= fs <= MAX_FS_HZ else None


def _about_review(question: Question) -> str:
    if existing_review(question.path) is None:
        return ""
    earlier = "; ".join(map(str, question.given[:-1]))
    return (
        "This recording has a review, which applies only with the answers that it was made with. With others it is "
        "left as it is, and comes back when they are given again." + f" Earlier answers: {earlier}." * bool(earlier)
    )
