"""One key that finishes a recording: it is signed, its report is printed, and the next unsigned one opens."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QWidget

from ecgstation.engine.progress import Progress, part_of
from ecgstation.gui.background import jobs
from ecgstation.gui.background.late_imports import comparing, report
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.printing import as_on_show, choose_printer, has_printer, usual_paper
from ecgstation.gui.dialogs.signing import Signing
from ecgstation.gui.kit.wording import explain

if TYPE_CHECKING:
    from ecgstation.review.review import Review

SIGN_AND_PRINT = "Sign, print and go on"
REPORTS_FOLDER = "reports"
ALL_SIGNED = "No other recording is left to sign. "


class SignAndPrint(QObject):
    """It goes on only once the report is out, so that a failure is seen with the recording that it concerns."""

    changed = Signal()
    told = Signal(str)
    """What became of the report. The next recording may be on show by then."""

    def __init__(self, window: QWidget, desk: Desk, signing: Signing) -> None:
        super().__init__(window)
        self._window, self._desk, self._signing = window, desk, signing
        self._printer: QPrinter | None = None
        self._is_printing = False
        self._printed: object = ()
        self._waiting: Callable[[], object] | None = None

    def is_possible(self) -> bool:
        document = self._desk.document
        is_a_file = document.source is not None and document.source.path is not None
        is_free = not (document.lock or self._is_printing or self._desk.library.busy)
        return is_a_file and is_free and document.review is not None

    def run(self) -> None:
        """The printer is asked for first, so that to cancel there leaves the review unsigned."""
        if self._printed == self._signature():
            self.told.emit("This report is out already. For another copy, press Ctrl+P.")
            self._desk.statuses.open_next_unsigned()
        elif self._printer is None and has_printer():
            self.ask_printer(self.run)
        elif self._desk.document.can_edit():
            self._signing.sign(self._print)
        else:
            self._desk.editor.once_finished(self._print)

    def ask_printer(self, then: Callable[[], object] | None = None) -> None:
        def take(printer: QPrinter) -> None:
            self._printer = printer
            if then:
                then()

        if has_printer():
            choose_printer(self._window, usual_paper(), take)
        else:
            self.told.emit(f"No printer is set up, so signed reports are saved in the subfolder “{REPORTS_FOLDER}”")

    def can_ask_printer(self) -> bool:
        return not self._is_printing

    def holds_up(self, call: Callable[[], object]) -> bool:
        """Whether `call`, which would cut the report short, must wait. It is made if the report comes out."""
        self._waiting = call if self._is_printing else None
        return self._is_printing

    def _signature(self) -> object:
        """It tells one signing from any other."""
        review = self._desk.document.review
        return (review.recording.path, len(review.journal.entries)) if review and review.is_signed else None

    def _print(self, review: "Review") -> None:
        if not review.is_signed or self._is_printing:
            return
        desk, snapshot, printer = self._desk, jobs.Snapshot(review), self._printer
        earlier, title = desk.comparer.earlier, desk.document.source.title if desk.document.source else ""
        chosen = as_on_show(desk, usual_paper(), has_strip=not report.Options().is_holter(review.recording))

        def work(progress: Progress) -> tuple[str, list[str]]:
            signed = snapshot.review(part_of(progress, 0, 0))
            options = report.Options(**chosen, comparison=comparing.compare(signed, earlier) if earlier else None)
            if printer:
                return "sent to the printer", report.paint_report(signed, printer, options, progress)
            path = _free_place(snapshot.suggested(".pdf", anonymous=False))
            warnings = report.write_pdf(signed, path, options, progress)
            return f"saved as {Path(REPORTS_FOLDER, path.name)}, as no printer is set up", warnings

        self._is_printing, self._printed = True, self._signature()
        self.told.emit("Signed. Making the report…")
        desk.worker.submit(Lane.OUTPUT, work, partial(self._go_on, review, title), partial(self._fail, title))
        self.changed.emit()

    def _go_on(self, review: "Review", title: str, outcome: tuple[str, list[str]]) -> None:
        (fate, warnings), desk = outcome, self._desk
        waiting, self._waiting, self._is_printing = self._waiting, None, False
        is_last = desk.statuses.next_unsigned() is None
        self.told.emit(" ⚠ ".join([f"{ALL_SIGNED * is_last}“{title}” is signed and {fate}.", *warnings]))
        if waiting:
            waiting()
        elif review is desk.document.review and review.is_signed and not desk.library.is_opening:
            desk.statuses.open_next_unsigned()
        self.changed.emit()

    def _fail(self, title: str, error: Exception) -> None:
        self._waiting, self._is_printing, self._printed = None, False, ()
        cause = error if isinstance(error, report.ReportError) else explain(error)
        self.told.emit("")
        self._desk.document.failed.emit(f"“{title}” is signed, but there is no report: {cause}")
        self.changed.emit()


def _free_place(suggested: Path) -> Path:
    """An earlier report may have been handed on, and is never written over."""
    folder = suggested.parent / REPORTS_FOLDER
    folder.mkdir(exist_ok=True)
    later = (f"{suggested.stem}-{number}.pdf" for number in itertools.count(2))
    return next(folder / name for name in itertools.chain([suggested.name], later) if not (folder / name).exists())
