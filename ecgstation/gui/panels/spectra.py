"""The Gaussian model and the spectra of the selected beat and lead, one view at a time."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QVBoxLayout, QWidget

from ecgstation.gui.background import jobs
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.actions import Command, Menu
from ecgstation.gui.kit.widgets import Backdrop, describe, label, row, say
from ecgstation.gui.panels.base import Panel, view_button
from ecgstation.gui.panels.spectra_figures import Figures
from ecgstation.gui.panels.spectra_notes import View, notes

if TYPE_CHECKING:
    from ecgstation.engine.spectra.study import Study
    from ecgstation.review.review import Review

NOTES_PX = 264
TIPS = {
    View.FIT: "The cycle as a sum of seven Gaussians, and what they leave over",
    View.FOURIER: "The amplitude spectra of the stretch, the cycle and its model",
    View.RATE: "The rate from the autocorrelation, as a check on the beat detector",
    View.CYCLES: "The minute's cycles on one scale, and their shifts. Click one to go to its beat.",
    View.WAVELET: "The WAVE wavelet spectrum, and the nearest of four model cycles",
}


class SpectraPanel(Panel["Study | None"]):
    def __init__(self, desk: Desk) -> None:
        plot, (left, choices), (right, words) = SpectraPlot(desk), _side(8, 4), _side(6, 10)
        super().__init__(desk, row(left, plot, right), "spectra")
        self.plot, self.buttons = plot, {view: view_button(view.value, TIPS[view]) for view in View}
        for view, button in self.buttons.items():
            button.setChecked(view is plot.view)
            button.clicked.connect(partial(self.show_view, view))
            choices.addWidget(button)
        choices.addStretch()
        self.averaged = QCheckBox("Averaged")
        describe(self.averaged, "Averaged cycle", "Use the averaged cycle in place of the selected beat")
        self.averaged.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.averaged.toggled.connect(self._follow)
        choices.addWidget(self.averaged)
        self.headline, self.detail = label(style="scale", wrap=True), label(style="small", wrap=True)
        self.caution = label(style="doubt", wrap=True)
        for each in (self.headline, self.detail, self.caution):
            words.addWidget(each)
        words.addStretch()
        words.setSpacing(4)
        right.setFixedWidth(NOTES_PX)
        right.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def show_view(self, view: View) -> None:
        self.plot.view = view
        self.buttons[view].setChecked(True)
        self.averaged.setEnabled(view is not View.RATE)
        self._follow()

    def step_view(self, step: int) -> None:
        views = list(View)
        self.show_view(views[(views.index(self.plot.view) + step) % len(views)])

    def menu(self) -> Menu:
        shown, averaged = self.isVisible, self.averaged
        return Menu(
            "In the Spectra panel",
            [
                Command("Next view of the spectra", "Ctrl+F6", partial(self.step_view, 1), shown),
                Command("Previous view of the spectra", "Ctrl+Shift+F6", partial(self.step_view, -1), shown),
                Command("Spectra of the averaged cycle", "Ctrl+Shift+A", averaged.toggle, shown, averaged.isChecked),
            ],
        )

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], "Study | None"]]:
        document, averaged = self.desk.document, self.averaged.isChecked()
        review, marks = document.review, document.selected_marks
        # The later steps of a drag move a mark without a new revision.
        key = lead, beat, averaged, document.revision, None if marks is None else marks.tobytes()
        return key, lambda: _study(review, lead, beat, averaged) if review else None

    def present(self, result: "Study | None") -> str | None:
        document = self.desk.document
        if document.review and (why := document.review.why_excluded(document.selection.lead)):
            return f"{why}, so nothing is measured in it."
        if result is None:
            return document.why_no_beat
        self.plot.show_study(result)
        said = notes(self.plot.view, result, self.desk.viewport.clock, is_calibrated=document.is_calibrated)
        for each, text in zip((self.headline, self.detail, self.caution), said, strict=True):
            say(each, text)
        self.plot.setAccessibleDescription(" ".join(said))
        return None


class SpectraPlot(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._display, self._backdrop = desk.document, desk.display, Backdrop()
        self._viewport = desk.viewport
        self.view = View.FIT
        self.study: Study | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Plot of the model and spectra")
        desk.display.themed.connect(self.update)

    def show_study(self, study: "Study") -> None:
        if study is not self.study:
            self._backdrop.forget()
        self.study = study
        self.update()

    def figures(self) -> Figures | None:
        theme, is_calibrated = self._display.theme, self._document.is_calibrated
        room, clock = self.rect().toRectF(), self._viewport.clock
        return Figures(self.study, room, theme, clock, is_calibrated=is_calibrated) if self.study else None

    def paintEvent(self, event: QPaintEvent) -> None:
        if figures := self.figures():
            draw, key = partial(figures.draw, self.view), (self.view, self._viewport.clock)
            with QPainter(self) as painter:
                painter.drawPixmap(0, 0, self._backdrop.picture(self, self._display.theme.surface, key, draw))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        figures = self.figures() if self.view is View.CYCLES and event.button() == Qt.MouseButton.LeftButton else None
        if figures and (beat := figures.beat_at(event.position())) is not None:
            self._document.go_to_beat(beat)


def _side(left_px: int, right_px: int) -> tuple[QWidget, QVBoxLayout]:
    side = QWidget()
    layout = QVBoxLayout(side)
    layout.setContentsMargins(left_px, 5, right_px, 4)
    layout.setSpacing(0)
    return side, layout


def _study(review: "Review", lead: int, beat: int, averaged: bool) -> "Study":
    with jobs.IMPORTING:
        from ecgstation.engine.spectra.study import study_of
    analysis = review.analysis
    block = review.signal_of(analysis.epoch_of(beat)).block
    return study_of(review.recording, analysis, block, lead, beat, averaged=averaged)
