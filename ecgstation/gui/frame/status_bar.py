"""The status bar: progress, signal warnings, doubts, the reading under the pointer, and whether all is saved."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QStatusBar, QToolButton

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.progress_bar import ProgressBar
from ecgstation.gui.kit.widgets import ElidedLabel, label, restyle, say
from ecgstation.gui.kit.wording import plain_tip
from ecgstation.gui.models.document import Stage
from ecgstation.gui.models.doubts import selected_standing
from ecgstation.wording import counted

ANNOUNCE_MS = 5000
LINE_PX = 20
READING_WIDTH_PX = 260
REPORT_NEWS_MS = 12_000


class StatusBar(QStatusBar):
    def __init__(self, desk: Desk) -> None:
        super().__init__(sizeGripEnabled=False)
        self._desk = desk
        self.stage = label(style="muted")
        self.progress = ProgressBar()
        self.progress.setFixedWidth(140)
        self.button = QToolButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.warnings = ElidedLabel("warning")
        self.reading = label()
        self.reading.setFixedSize(READING_WIDTH_PX, LINE_PX)
        self.saving = label()
        self.saving.setContentsMargins(0, 0, 8, 0)
        self.marker, self.report = label(), ElidedLabel("muted")
        self._report_news = QTimer(self, singleShot=True, interval=REPORT_NEWS_MS)
        self._report_news.timeout.connect(lambda: self.tell_of_report(""))
        self.doubts = QToolButton()
        self.doubts.setObjectName("doubt")
        self.doubts.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.doubts.setToolTip("Go to the next doubtful marker (D), or the previous (Shift+D)")
        self._announcement = ""
        self._announcing = QTimer(self, singleShot=True, interval=ANNOUNCE_MS)
        self.setContentsMargins(8, 0, 8, 0)
        self.setFixedHeight(26)
        for part in (
            self.stage,
            self.progress,
            self.button,
            self.warnings,
            self.report,
            self.reading,
            self.marker,
            self.saving,
            self.doubts,
        ):
            self.addPermanentWidget(part, int(part in (self.warnings, self.report)))
        self.report.hide()
        self.warnings.setContentsMargins(14, 0, 14, 0)
        self.marker.setContentsMargins(0, 0, 14, 0)
        self._connect(desk)
        self._follow()

    def _connect(self, desk: Desk) -> None:
        document = desk.document
        self.button.clicked.connect(self._cancel_or_analyse)
        self.doubts.clicked.connect(self._next_doubtful)
        document.announced.connect(self._announce)
        document.opened.connect(self.reading.clear)
        document.changed.connect(self._show_marker)
        at_work = (desk.library.changed, desk.editor.changed, desk.reaverager.changed)
        for signals, slot in (
            ((document.opened, self._announcing.timeout), self._hush),
            ((document.staged, document.reworked, desk.display.retimed, *at_work), self._follow),
            ((document.edited, desk.doubts.counted), self._count_doubts),
            ((document.opened, desk.autosave.changed), self._show_saving),
            ((desk.editor.progressed, desk.library.progressed), self.progress.advance),
        ):
            for signal in signals:
                signal.connect(slot)

    def show_reading(self, text: str) -> None:
        self.reading.setText(text)

    def tell_of_report(self, text: str) -> None:
        """It outlasts the recording that it concerns, and borrows the room of the pointer's reading."""
        say(self.report, text)
        self.report.setToolTip(plain_tip(text))
        self.reading.setVisible(not text)
        self._report_news.start()

    def _next_doubtful(self) -> None:
        self._desk.doubts.step(1)

    def _show_marker(self) -> None:
        selected = selected_standing(self._desk.document)
        say(self.marker, f"{selected[0]}: {selected[1].in_words}" if selected else "")
        # With a fixed size that only grows during a drag, the bar is not laid out and painted again at each step.
        least_px = self.marker.width() if self._desk.document.is_still_moving else 0
        margins = self.marker.contentsMargins()
        text_px = self.marker.fontMetrics().horizontalAdvance(self.marker.text()) + margins.right() + 1
        self.marker.setFixedSize(max(text_px, least_px), LINE_PX)

    def _cancel_or_analyse(self) -> None:
        library = self._desk.library
        if library.busy or self._desk.editor.busy:
            library.cancel()
        else:
            library.analyse()

    def _announce(self, text: str) -> None:
        self._announcement = text
        self._announcing.start()
        self._follow()

    def _hush(self) -> None:
        self._announcement = ""
        self._follow()

    def _follow(self) -> None:
        document, library = self._desk.document, self._desk.library
        self.stage.setText(self._stage_in_words())
        busy = library.busy or self._desk.editor.busy
        self.progress.setVisible(busy)
        self.progress.set_endless(library.is_opening)
        self.button.setText("Cancel" if busy else "Analyse again")
        self.button.setToolTip("Stop this work (Esc)" if busy else "Analyse this recording again (F5)")
        self.button.setVisible(busy or document.stage in (Stage.CANCELLED, Stage.FAILED))
        warnings = list(map(self._desk.viewport.clock.restated, document.warnings))
        more = f"  (and {len(warnings) - 1} more)" if len(warnings) > 1 else ""
        self.warnings.setText(f"⚠ {warnings[0]}{more}" if warnings else "")
        self.warnings.setToolTip(plain_tip("\n".join(warnings)))
        self._count_doubts()

    def _stage_in_words(self) -> str:
        document = self._desk.document
        if self._desk.library.is_opening:
            return "Opening…"
        if self._desk.editor.busy:
            return "Correcting…"
        if document.review and document.review.pending and not (self._announcement or document.review.is_signed):
            return f"Averaging again: {counted(len(document.review.pending), 'minute')} to go"
        if document.analysis:
            return self._announcement or f"{counted(len(document.analysis.beats), 'beat')} found"
        stages = {Stage.ANALYSING: "Analysing…", Stage.CANCELLED: "Analysis cancelled", Stage.FAILED: "Analysis failed"}
        return stages.get(document.stage, "No recording")

    def _show_saving(self) -> None:
        autosave, source = self._desk.autosave, self._desk.document.source
        states = (
            (source and not source.path, "Simulated: edits are not saved", "warning"),
            (autosave.failure, "⚠ NOT SAVED", "alert"),
            (autosave.is_saving, "Saving…", "muted"),
            (self._desk.document.lock, "Read only", "warning"),
            (autosave.has_file, "✓ Saved", "muted"),
        )
        text, style = next(((text, style) for holds, text, style in states if holds), ("", "muted"))
        say(self.saving, text)
        self.saving.setToolTip(plain_tip(str(autosave.path or "")))
        restyle(self.saving, objectName=style)

    def _count_doubts(self) -> None:
        if self._desk.document.is_still_moving:
            return
        doubts = self._desk.doubts.count
        self.doubts.setText(f"? {counted(doubts, 'doubtful marker')}" if doubts else "No doubtful markers")
        self.doubts.setEnabled(bool(doubts))
        self.doubts.setVisible(doubts is not None and self._desk.document.has_beat())
