"""The infarction screen with what drives it, and the experimental high-frequency analysis, one view at a time."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from ecgstation.gui.background import jobs
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.actions import Command
from ecgstation.gui.kit.widgets import row
from ecgstation.gui.panels.base import Panel, message_label, view_button
from ecgstation.gui.panels.high_frequency_view import HighFrequencyView
from ecgstation.gui.panels.screen_view import ScreenView
from ecgstation.review.finding_text import NO_RULING_OUT

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.engine.high_frequency.study import Study
    from ecgstation.recording import Recording

VIEWS = {
    "Screen": "The verdict from the averaged cycle, and the leads that drive it",
    "High\nfrequency": "Experimental: the wavelet details of 8 s. It has no part in the verdict.",
}


class Worked(NamedTuple):
    analysis: "Analysis"
    study: "Study | None"


class InfarctionPanel(Panel[Worked | None]):
    def __init__(self, desk: Desk) -> None:
        side, views = QWidget(), QStackedWidget()
        super().__init__(desk, row(side, views, shares=(0, 1)), "infarction screen")
        self.verdict, self.details, self.reason = ScreenView(desk), HighFrequencyView(desk), message_label()
        self._views = views
        # The paper gets the height that the panel does not need.
        views.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for view in (self.verdict, self.details, self.reason):
            views.addWidget(view)
        layout = QVBoxLayout(side)
        layout.setContentsMargins(8, 5, 4, 4)
        layout.setSpacing(0)
        self.buttons = [view_button(text, f"{tip} (Ctrl+F11 switches)") for text, tip in VIEWS.items()]
        for button in self.buttons:
            layout.addWidget(button)
        layout.addStretch()
        self.buttons[0].setChecked(True)
        self.buttons[1].toggled.connect(self._follow)

    def command(self) -> Command:
        text = "High-frequency view of the Infarction panel"
        return Command(text, "Ctrl+F11", self._switch, self.isVisible, self.buttons[1].isChecked)

    def _switch(self) -> None:
        self.buttons[self.buttons[0].isChecked()].setChecked(True)

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], Worked | None]]:
        review = self.desk.document.review
        if review is None:
            return None, lambda: None
        analysis = review.analysis
        studied = analysis.leads[lead] if self.buttons[1].isChecked() else None
        # Every correction makes a new analysis, and the job or its result keeps this one alive.
        return (id(analysis), studied), partial(_worked, review.recording, analysis, studied)

    def present(self, result: Worked | None) -> str | None:
        if result is None:
            return self.desk.document.why_no_beat
        analysis, study = result
        if self.buttons[0].isChecked():
            if isinstance(screen := analysis.interpretation.screen, str):
                self._give_reason(f"There is no infarction screen: {screen}.\n{NO_RULING_OUT}")
            else:
                self.verdict.show_screen(screen, analysis.main_epoch)
                self._views.setCurrentWidget(self.verdict)
        elif isinstance(values := analysis.high_frequency, str):
            self._give_reason(f"The high-frequency analysis cannot be done: {values}.")
        elif study:
            self.details.show_result(values, study)
            self._views.setCurrentWidget(self.details)
        return None

    def _give_reason(self, text: str) -> None:
        self.reason.setText(text)
        self._views.setCurrentWidget(self.reason)


def _worked(recording: "Recording", analysis: "Analysis", lead: str | None) -> Worked:
    """The analysis keeps what it is asked for here, so the window does not wait for it."""
    _ = analysis.interpretation
    if lead is None or isinstance(values := analysis.high_frequency, str):
        return Worked(analysis, None)
    with jobs.IMPORTING:
        from ecgstation.engine.high_frequency.study import study_of
    return Worked(analysis, study_of(recording, lead, values.start, values.stop, analysis.mains_hz))
