"""The report's preview, from which it is saved or printed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QPixmap
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ecgstation.engine.progress import Progress, part_of
from ecgstation.gui.background import jobs
from ecgstation.gui.background.late_imports import comparing, report
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.printing import PAPERS, as_on_show, choose_printer, has_printer, usual_paper
from ecgstation.gui.kit.file_dialogs import choose_target
from ecgstation.gui.kit.progress_bar import ProgressBar
from ecgstation.gui.kit.settings import PAPER_SIZE, remember
from ecgstation.gui.kit.widgets import describe, label
from ecgstation.gui.kit.wording import explain
from ecgstation.wording import counted

if TYPE_CHECKING:
    from ecgstation.report import Options, Preview
    from ecgstation.review.review import Review

T = TypeVar("T")

KINDS = {"Holter report": "holter", "Resting report of the strip on show": "resting"}
MOST_PREVIEWED = 16
"""Pages. A day's full disclosure has 48, and each takes megabytes as a picture."""
LEAST_DISCLOSED_S = 15
AVERAGING_SHARE = 0.8
WIDEST_PAPER_MM = 297
WIDEST_PX = 1400
BESIDE_PAGES_PX = 70


class ReportDialog(QDialog):
    """It works on a copy of the review as it stood when the dialog opened."""

    def __init__(self, window: QWidget, desk: Desk, review: "Review") -> None:
        super().__init__(window)
        self._desk, self._snapshot, self._earlier = desk, jobs.Snapshot(review), desk.comparer.earlier
        self._n_pending = 0 if review.is_signed else len(review.pending)
        self._previewing: int | None = None
        self._printer: QPrinter | None = None
        self._writing: int | None = None
        self.kind = QComboBox()
        self.kind.addItems(list(KINDS))
        self.kind.setCurrentIndex(int(not report.Options().is_holter(review.recording)))
        self.kind.setAccessibleName("Kind of report")
        self.kind.setToolTip("The rhythm of the whole recording, or ten seconds of every lead")
        self.with_strip, self.disclosed = QCheckBox("With the s&trip on show"), QCheckBox("&Full disclosure")
        self.with_strip.setToolTip("Adds a page with every lead, from where the paper begins")
        self.disclosed.setToolTip("Adds all of one lead in miniature, half an hour to a page")
        self.progress = ProgressBar()
        self.progress.setAccessibleName("Progress of the report")
        self.paper = QComboBox()
        self.paper.addItems(list(PAPERS))
        self.paper.setCurrentText(usual_paper())
        describe(self.paper, "Paper size", "It is remembered, also for reports that are printed on signing")
        self.anonymous, self.compared = QCheckBox("&Without identifiers"), QCheckBox("With the &comparison")
        self.compared.setChecked(self._earlier is not None)
        self.anonymous.setToolTip("Leaves out what could name the patient")
        self.compared.setToolTip("Adds the changes since the earlier recording")
        self.message = label(wrap=True)
        self.save, self.print = QPushButton("&Save as PDF…"), QPushButton("Print…")
        self.print.setShortcut(QKeySequence("Ctrl+P"))
        self.save.setToolTip("Save the report as a file (Return)")
        self.print.setToolTip("Choose a printer and print (Ctrl+P)")
        self.pages: list[QLabel] = []
        self._scroller = QScrollArea(widgetResizable=True)
        self.dismiss, choices, bar = QPushButton("Close"), QHBoxLayout(), QHBoxLayout()
        self._boxes = (self.with_strip, self.disclosed, self.anonymous, self.compared)
        for choice in (self.kind, self.paper, *self._boxes):
            choices.addWidget(choice)
        choices.addStretch()
        for part in (self.message, self.progress, self.save, self.print, self.dismiss):
            bar.addWidget(part, int(part is self.message))
        layout = QVBoxLayout(self)
        layout.addLayout(choices)
        layout.addWidget(self._scroller, 1)
        layout.addLayout(bar)
        for row in (choices, bar):
            row.setSpacing(12)
        # A single minute has no trend, and a resting strip has nothing more to disclose.
        self.kind.setVisible(len(review.analysis.epochs) > 1)
        self.disclosed.setVisible(review.recording.duration_s >= LEAST_DISCLOSED_S)
        self.compared.setVisible(self._earlier is not None)
        self.save.setDefault(True)
        self.setWindowTitle("Report")
        self.resize(min(round(window.width() * 0.9), WIDEST_PX), round(window.height() * 0.95))

        self.paper.currentTextChanged.connect(partial(remember, PAPER_SIZE))
        for changed in (self.kind.currentTextChanged, self.paper.currentTextChanged, *(b.toggled for b in self._boxes)):
            changed.connect(self._preview)
        self.save.clicked.connect(self._choose_file)
        self.print.clicked.connect(self._choose_printer)
        self.dismiss.clicked.connect(self.reject)
        self._preview()

    def reject(self) -> None:
        if self._writing is None:
            self._desk.worker.cancel(self._previewing)
            super().reject()
        else:
            self._desk.worker.cancel(self._writing)
            self._say("The report was cancelled.")

    def print_on(self, printer: QPrinter) -> None:
        self._printer = printer
        self._write(lambda review, *rest: report.paint_report(review, printer, *rest), "Sent to the printer.")

    def _submit(self, make: Callable[["Review", "Options", Progress], T], done: Callable[[T], None]) -> int:
        snapshot, averaging = self._snapshot, AVERAGING_SHARE * bool(self._n_pending)
        earlier = self._earlier if self.compared.isChecked() else None
        kind = KINDS[self.kind.currentText()]
        has_strip = kind == "resting" or self.with_strip.isChecked()
        chosen: dict[str, Any] = {
            "kind": kind,
            "full_disclosure": self.disclosed.isChecked(),
            **as_on_show(self._desk, self.paper.currentText(), has_strip=has_strip),
            "anonymous": self.anonymous.isChecked(),
        }

        def work(progress: Progress) -> T:
            review = snapshot.review(part_of(progress, 0, averaging))
            comparison = comparing.compare(review, earlier) if earlier else None
            return make(review, report.Options(**chosen, comparison=comparison), part_of(progress, averaging, 1))

        self.progress.advance(0.0)
        self.progress.show()
        return self._desk.worker.submit(Lane.OUTPUT, work, done, self._fail, self.progress.advance)

    def _preview(self) -> None:
        px_per_mm = (self.width() - BESIDE_PAGES_PX) * self.devicePixelRatioF() / WIDEST_PAPER_MM
        self._desk.worker.cancel(self._previewing)
        self.with_strip.setVisible(KINDS[self.kind.currentText()] == "holter")
        first = f"Averaging {counted(self._n_pending, 'minute')} again after your corrections. "
        self.message.setText(f"{first * bool(self._n_pending)}Making the report…")
        self._previewing = self._submit(
            lambda review, options, progress: report.preview(review, options, px_per_mm, MOST_PREVIEWED, progress),
            self._show,
        )

    def _show(self, preview: "Preview") -> None:
        holder, images, self._n_pending = QWidget(), preview.images, 0
        holder.setObjectName("desk")
        layout = QVBoxLayout(holder)
        self.pages = [QLabel() for _ in images]
        for page, image in zip(self.pages, images, strict=True):
            image.setDevicePixelRatio(self.devicePixelRatioF())
            page.setPixmap(QPixmap.fromImage(image))
            layout.addWidget(page, 0, Qt.AlignmentFlag.AlignHCenter)
        self._scroller.setWidget(holder)
        if self._writing is None:
            shown = f", of which the first {len(images)} are shown" * (len(images) < preview.n_pages)
            self._say(f"{counted(preview.n_pages, 'page')}{shown}. Print at 100 % for a true scale.")

    def _choose_file(self) -> None:
        def write(path: Path) -> None:
            self._write(lambda review, *rest: report.write_pdf(review, path, *rest), f"Saved as {path.name}.")

        suggested = self._snapshot.suggested(".pdf", anonymous=self.anonymous.isChecked())
        choose_target(self, "Save the report", "PDF", suggested, write)

    def _choose_printer(self) -> None:
        if not has_printer():
            self._say("⚠ No printer is set up on this computer. Save as PDF instead.")
            return
        choose_printer(self, self.paper.currentText(), self.print_on)

    def _write(self, make: Callable[["Review", "Options", Progress], list[str]], success: str) -> None:
        self._say("Writing…", self._submit(make, lambda warnings: self._say(" ⚠ ".join([success, *warnings]))))

    def _fail(self, error: Exception) -> None:
        self._say(f"⚠ There is no report: {error if isinstance(error, report.ReportError) else explain(error)}")

    def _say(self, text: str, writing: int | None = None) -> None:
        self._writing = writing
        self.progress.setVisible(writing is not None)
        self.dismiss.setText("Close" if writing is None else "Cancel")
        self.message.setText(text)
        for part in (self.save, self.print, self.kind, self.paper, *self._boxes):
            part.setEnabled(writing is None)
