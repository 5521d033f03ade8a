"""The patient's details: one line, which opens into fields."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QComboBox, QGridLayout, QLineEdit, QVBoxLayout, QWidget

from ecgstation.gui.background.late_imports import edits
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.typing_keys import TypingKeys
from ecgstation.gui.kit.widgets import label, row, say, text_button
from ecgstation.gui.kit.wording import patient_in_words
from ecgstation.recording import OLDEST_YEARS, Patient

SEXES = {"Sex unknown": None, "Female": "female", "Male": "male"}
LONGEST_TEXT = 200


class PatientDetails(QWidget):
    left = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._editor = desk.document, desk.editor
        self.words, self.complaint = label(wrap=True), label(style="fault", wrap=True)
        self.switch = text_button("Edit", "link", self.toggle)
        self.switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.switch.setToolTip("Edit the patient's details (Ctrl+I)")
        titles = {"name": "Name", "identifier": "Identifier", "age_years": "Age, years"}
        self.lines = {name: QLineEdit(placeholderText=text, maxLength=LONGEST_TEXT) for name, text in titles.items()}
        self.sex = QComboBox()
        self.sex.addItems(list(SEXES))
        self.sex.setAccessibleName("Sex")
        self.sex.setToolTip("Some findings have limits that depend on sex")
        self.fields = QWidget()
        grid = QGridLayout(self.fields)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.addWidget(self.lines["name"], 0, 0, 1, 2)
        grid.addWidget(self.lines["identifier"], 1, 0, 1, 2)
        grid.addWidget(self.lines["age_years"], 2, 0)
        grid.addWidget(self.sex, 2, 1)
        grid.addWidget(self.complaint, 3, 0, 1, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(row(self.words, self.switch, shares=(1,)))
        layout.addWidget(self.fields)
        for hidden in (self.fields, self.complaint):
            hidden.hide()

        keys = TypingKeys(self)
        keys.guard(*self.lines.values(), self.sex)
        keys.left.connect(self.toggle)
        for name, line in self.lines.items():
            line.setAccessibleName(titles[name])
            line.setToolTip(f"{titles[name]}. Tab goes on, and Return keeps the details")
            line.editingFinished.connect(self._commit)
            line.returnPressed.connect(self._close_if_sound)
        self.sex.activated.connect(self._commit_sex)
        desk.editor.finishing.connect(self._commit)
        desk.document.opened.connect(self._forget_typing)
        for changed in (desk.document.staged, desk.autosave.changed):
            changed.connect(self._follow)
        self._follow()

    def toggle(self) -> None:
        self._commit()
        self._forget_typing()
        self.fields.setVisible(self.fields.isHidden())
        self._follow()
        if self.fields.isHidden():
            self.left.emit()
        else:
            self.lines["name"].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _close_if_sound(self) -> None:
        self._commit()
        if self.complaint.isHidden():
            self.toggle()

    def _forget_typing(self) -> None:
        say(self.complaint, "")
        for line in self.lines.values():
            line.setModified(False)

    def _commit(self) -> None:
        for name, line in self.lines.items():
            if line.isModified() and self._document.can_edit():
                text = line.text().strip()
                value = _years(text) if name == "age_years" and text else text or None
                if text and value is None:
                    say(self.complaint, f"Age is a number of years, from 0 to {OLDEST_YEARS}. It is unchanged.")
                    continue
                line.setModified(False)
                if name == "age_years":
                    say(self.complaint, "")
                self._set(name, value)

    def _commit_sex(self) -> None:
        self._set("sex", SEXES[self.sex.currentText()])

    def _set(self, name: str, value: str | float | None) -> None:
        if value != getattr(self._patient(), name):
            self._editor.make(lambda review: edits.set_patient(review, **{name: value}))

    def _patient(self) -> Patient:
        review, source = self._document.review, self._document.source
        return review.notes.patient if review else source.recording.patient if source else Patient()

    def _follow(self) -> None:
        patient, can_edit = self._patient(), self._document.can_edit()
        self.words.setText(patient_in_words(patient) or ("No patient details" if self._document.source else ""))
        if not can_edit:
            if self.fields.isAncestorOf(QApplication.focusWidget() or self):
                self.left.emit()
            self.fields.hide()
        self.switch.setVisible(can_edit)
        self.switch.setText("Edit" if self.fields.isHidden() else "Done")
        age = "" if patient.age_years is None else f"{patient.age_years:g}"
        for line, text in zip(self.lines.values(), (patient.name or "", patient.identifier or "", age), strict=True):
            if not line.isModified() and not self._editor.busy and line.text() != text:
                line.setText(text)
        self.sex.setCurrentIndex(list(SEXES.values()).index(patient.sex))


def _years(text: str) -> float | None:
    try:
        years = float(text.replace(",", "."))
    except ValueError:
        return None
    return years if 0 <= years <= OLDEST_YEARS else None
