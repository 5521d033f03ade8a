"""The prescribing dialog: it puts the form, the advice and the side panel together. Closing it keeps the case."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFrame,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.banner import Banner
from ecgstation.gui.kit.search_box import SearchBox
from ecgstation.gui.kit.widgets import ElidedLabel, column, label, row, text_button
from ecgstation.gui.kit.wording import plain_tip
from ecgstation.gui.prescribing.case_store import CaseStore
from ecgstation.gui.prescribing.chips import Chips
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.gui.prescribing.ecg_link import EcgLink
from ecgstation.gui.prescribing.files import Files
from ecgstation.gui.prescribing.form import Form
from ecgstation.gui.prescribing.letter import letter
from ecgstation.gui.prescribing.preferences import Preferences, wish_chips
from ecgstation.gui.prescribing.results import Results
from ecgstation.gui.prescribing.style import dialog_style
from ecgstation.gui.prescribing.why import Why
from ecgstation.prescribing.case import parse_case
from ecgstation.prescribing.notices import unconfirmed_findings
from ecgstation.prescribing.typed import Match

FIRST_SIZE = QSize(1640, 980)
SIDE_WIDTH_PX = 300
REGIMENS = 3
TYPING_PAUSE_MS = 600
"""On the way to 140, a pressure of 14 is no fault."""


class PrescribingDialog(QDialog):
    def __init__(self, window: QWidget, desk: Desk) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self.consultation = consultation = Consultation(desk.worker, self)
        self.form = Form(consultation)
        self.link = EcgLink(desk.document, self.form)
        self.files = Files(self, consultation, self.form, self.link)
        self.store = CaseStore(desk, consultation, self.form, self.link, self.files)
        self.results = Results(consultation, desk.display)
        self.why, self.preferences = Why(consultation, desk.display), Preferences(consultation)
        self.banner, self.wishes = Banner(), Chips(in_tab_order=True)
        self.ask = SearchBox("Why this, or why not?", "Why this? Why not? Any drug", self._find_drugs)
        self.status, self.disclaimer = ElidedLabel("muted"), label(style="small", wrap=True)
        self.question = label(style="warning", wrap=True)
        self.buttons: dict[str, QPushButton] = {}
        self._faults: dict[str, str] = {}
        self._missing: Sequence[str] = ()
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._side_title, self._panels = label(style="heading"), QStackedWidget()
        self._display = desk.display
        self._arrange()
        self._dress()

        desk.display.themed.connect(self._dress)
        for changed in (self.form.changed, self.link.changed):
            changed.connect(self._read_form)
        for changed in (consultation.changed, consultation.equipped, self._pause.timeout):
            changed.connect(self._follow)
        for failed in (consultation.failed, self.files.failed, self.store.failed):
            failed.connect(self.banner.say)
        self.files.done.connect(self.banner.dismiss)
        self.files.done.connect(self.status.setText)
        self.files.begun.connect(self.side.hide)
        self.results.asked.connect(self._explain)
        self.results.wanted.connect(self.form.go_to)
        self.ask.picked.connect(lambda key: self._explain(key, consultation.chosen or 0))
        self.ask.entered.connect(lambda names: self.status.setText(f"No drug was picked for “{', '.join(names)}”."))
        self.wishes.left.connect(self.ask.setFocus)
        QShortcut(QKeySequence("Ctrl+F"), self, self.ask.setFocus)

        self.setWindowTitle("Prescribe – ecgstation")
        room = self.screen().availableSize()
        self.resize(FIRST_SIZE.boundedTo(room * 0.95))
        if room.boundedTo(FIRST_SIZE) != FIRST_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        consultation.start()
        self.link.meet()
        self.store.meet()
        self.form.go_to("age" if self.form.fields["age"].value is None else "diagnoses")

    def reject(self) -> None:
        """Escape means one thing at a time."""
        if self.side.isVisible():
            self.side.hide()
        else:
            self.hide()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.hide()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.consultation.watch(is_watched=True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.consultation.watch(is_watched=False)
        self.store.store()

    def _dress(self) -> None:
        self.setStyleSheet(dialog_style(self._display.theme))

    def _button(self, text: str, run: Callable[[], object], keys: str = "", tip: str = "") -> QPushButton:
        button = self.buttons[text] = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: run())
        button.setToolTip(tip)
        if keys:
            shortcut = QShortcut(QKeySequence(keys), self)
            # As a click would, this makes a list take in what was left typed in its line.
            shortcut.activated.connect(button.setFocus)
            shortcut.activated.connect(button.click)
            button.setToolTip(QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText))
        return button

    def _arrange(self) -> None:
        files, consultation = self.files, self.consultation
        self.asking = _bar(
            "banner",
            self.question,
            self._button("New case for it", files.new_case, tip="Empties the form for the recording on show"),
            self._button("Same patient: use its ECG", self.link.accept, tip="Takes its values into this case"),
            self._button("Keep this case without it", self.link.decline, tip="Takes nothing from it"),
        )
        self.side = QFrame()
        self.side.setObjectName("side")
        self.side.setFixedWidth(SIDE_WIDTH_PX)
        close = text_button("×", "cross", self.side.hide)
        close.setAccessibleName("Close the panel")
        close.setToolTip("Close the panel")
        side = QVBoxLayout(self.side)
        side.setContentsMargins(12, 6, 10, 8)
        side.addWidget(row(self._side_title, close, shares=(1,)))
        side.addWidget(self._panels)
        for panel in (self.why, self.preferences):
            self._panels.addWidget(panel)
        self.side.hide()
        self.ask.setFixedWidth(230)
        self.formulary = self._button("Formulary", lambda: None)
        menu = QMenu(self)
        menu.addAction("Choose the clinic's file…", files.choose_formulary)
        menu.addAction("Use the built-in formulary alone", partial(files.use_formulary, None))
        self.formulary.setMenu(menu)
        top = _bar(
            "top",
            self._button("New case", files.new_case, "Ctrl+N"),
            self._button("Open case…", files.open_case, "Ctrl+O"),
            self._button("Save case…", files.save_case, "Ctrl+S"),
            self.formulary,
            self.status,
            self.ask,
            self._button("Weights and priorities", self._toggle_preferences, "Ctrl+G"),
            stretch=4,
        )
        self.choices = [
            self._button(f"Choose {n + 1}", partial(consultation.choose, n), f"Ctrl+{n + 1}") for n in range(REGIMENS)
        ]
        for button in self.choices:
            button.setCheckable(True)
        self.copy = self._button("Copy as text", self._copy, "Ctrl+Shift+C")
        self._wish_bar = _bar("surface", self.wishes)
        advice = column(self._wish_bar, self.results)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for part in (top, self.banner, self.asking):
            layout.addWidget(part)
        layout.addWidget(row(self.form, advice, self.side, shares=(0, 1)), 1)
        layout.addWidget(_bar("bottom", self.disclaimer, *self.choices, self.copy))

    def _find_drugs(self, typed: str) -> Sequence[Match]:
        return self.consultation.kit.search.drugs(typed) if self.consultation.kit else ()

    def _explain(self, key: str, regimen: int) -> None:
        self.why.ask(key, regimen)
        self._show_panel(self.why, "WHY THIS? WHY NOT?")

    def _toggle_preferences(self) -> None:
        if self.preferences.isVisible():
            self.side.hide()
        else:
            self._show_panel(self.preferences, "WEIGHTS")
            self.preferences.sliders["efficacy"].setFocus()

    def _show_panel(self, panel: QWidget, title: str) -> None:
        self._side_title.setText(title)
        self._panels.setCurrentWidget(panel)
        self.side.show()

    def _obstacle(self) -> tuple[str, list[str]] | None:
        """What keeps the form from being a case."""
        if self.link.newcomer:
            return "Whose is the new recording?", ["Answer above. There is no advice until then."]
        refused = [f"{each.name}: “{each.refused}” was not understood." for each in self.form.lists if each.refused]
        if self._faults or refused:
            return "No advice until this is corrected", [*self._faults.values(), *refused]
        if self.form.fields["age"].value is None:
            return "Begin with the patient's age", ["A blank field is unknown, and is never taken to be normal."]
        if not (self.form.diagnoses.values or self.form.medicines.values or self.form.findings.values):
            return "Add a diagnosis or a medicine", ["Type a few letters and press Return. The advice follows at once."]
        return None

    def _read_form(self) -> None:
        self._faults = self.form.faults()
        if self._faults and not any(field.state == "fault" for field in self.form.fields.values()):
            self._pause.start()
        elif not self._faults:
            self._pause.stop()
        self.consultation.set_case(None if self._obstacle() else parse_case(self.form.given()))
        self._follow()

    def _follow(self) -> None:
        consultation, advice, is_typing = self.consultation, self.consultation.advice, self._pause.isActive()
        obstacle = self._obstacle()
        if consultation.failure:
            self.results.show_instead("There is no advice", [consultation.failure])
        elif consultation.kit is None:
            self.results.show_instead("Loading the formulary…", ["You can fill in the patient's values meanwhile."])
        elif obstacle and not is_typing:
            self.results.show_instead(*obstacle)
        else:
            self.results.show_advice(self.link.caveats)
        if advice:
            self._missing = advice.missing_data
            offers = unconfirmed_findings(advice.candidates.patient)
            self.form.diagnoses.offer([Match(each.code, f"Confirm {each.code} {each.name}") for each in offers])
        elif obstacle and not self._faults:
            self._missing = ["age"]
            self.form.diagnoses.offer(())
        self.form.mark({} if is_typing else self._faults, self._missing, self.link.doubtful)
        self._follow_controls()

    def _follow_controls(self) -> None:
        consultation, kit, advice = self.consultation, self.consultation.kit, self.consultation.advice
        for index, button in enumerate(self.choices):
            button.setEnabled(advice is not None and index < len(advice.regimens))
            button.setChecked(index == consultation.chosen)
            button.setText(f"✓ Regimen {index + 1}" if button.isChecked() else f"Choose {index + 1}")
        self.copy.setEnabled(consultation.regimen is not None)
        self.wishes.show_chips(wish_chips(consultation))
        self._wish_bar.setVisible(bool(self.wishes.chips))
        self.status.setText("Updating…" if consultation.case and not advice and not consultation.failure else "")
        self.disclaimer.setText(kit.disclaimer if kit else "")
        self.formulary.setText(f"{self._formulary_in_words().replace('&', '&&')} ▾")
        self.formulary.setToolTip(plain_tip((kit and kit.formulary.clinic_file) or "Choose a clinic's own formulary"))
        self.asking.setVisible(self.link.newcomer is not None)
        if self.link.newcomer:
            began = f"with recording {self.link.source.title}" if self.link.source else "without it"
            self.question.setText(f"⚠ Recording {self.link.newcomer.title} is now open. This case was begun {began}.")

    def _formulary_in_words(self) -> str:
        if self.consultation.kit is None:
            return "Formulary: none" if self.consultation.failure else "Formulary: loading…"
        clinic_file = self.consultation.kit.formulary.clinic_file
        return "Formulary: built-in" + (f" with {Path(clinic_file).name}" if clinic_file else "")

    def _copy(self) -> None:
        kit, advice, regimen = self.consultation.kit, self.consultation.advice, self.consultation.regimen
        if kit and advice and regimen:
            notes = [*([self.link.origin.text().replace("\n", " ")] if self.link.source else []), *self.link.caveats]
            closing = [f"{self._formulary_in_words()}.", kit.disclaimer]
            QApplication.clipboard().setText(letter(advice, regimen, notes, closing))
            self.status.setText("The chosen regimen is copied.")


def _bar(style: str, *parts: QWidget, stretch: int = 0) -> QFrame:
    """`stretch` is the place of the part that takes the spare width."""
    bar = QFrame()
    bar.setObjectName(style)
    layout = QHBoxLayout(bar)
    layout.setContentsMargins(12, 5, 12, 5)
    for place, part in enumerate(parts):
        layout.addWidget(part, place == stretch)
    return bar
