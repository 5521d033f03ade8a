"""Asks for a time, such as one from the patient's diary, and goes there."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import label


class GoToTime(QDialog):
    def __init__(self, window: QWidget, desk: Desk) -> None:
        super().__init__(window)
        self.setWindowTitle("Go to a time")
        self._view = view = desk.viewport
        self._examples = "14:30, 2:15 day 2, or +90 min" if view.clock.started else "12:30, 1:02:07, 90 s or 2 h 5 min"
        self.field = QLineEdit()
        self.field.setAccessibleName("Time")
        self.field.setToolTip(f"Such as {self._examples}")
        self.meaning = label(style="muted")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, parent=self)
        self._go = buttons.addButton("Go", QDialogButtonBox.ButtonRole.AcceptRole)
        self._go.setDefault(True)
        self._go.setToolTip("Go there (Return)")
        layout = QVBoxLayout(self)
        for part in (label(f"The recording runs from {view.clock.span(0, view.duration_s)}."), self.field):
            layout.addWidget(part)
        layout.addWidget(self.meaning)
        layout.addWidget(buttons)
        self.field.textChanged.connect(self._follow)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._follow()

    def accept(self) -> None:
        if (time_s := self._view.clock.read(self.field.text())) is not None and self._go.isEnabled():
            self._view.visit(time_s)
            super().accept()

    def _follow(self) -> None:
        time_s = self._view.clock.read(self.field.text())
        self._go.setEnabled(time_s is not None and 0 <= time_s <= self._view.duration_s)
        if time_s is None:
            self.meaning.setText(f"Such as {self._examples}")
        else:
            self.meaning.setText(
                self._view.clock.at(time_s) if self._go.isEnabled() else "That is outside the recording"
            )
