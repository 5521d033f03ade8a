"""Single values of the case. A blank one is unknown."""

import re
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QVBoxLayout, QWidget

from ecgstation.gui.kit.widgets import label, text_button
from ecgstation.prescribing.case import QUANTITIES

CREATININE_UMOL_L_PER_MG_DL = 88.4
_NUMBER = re.compile(r"-?(\d+[.,]?\d*|[.,]\d+)", re.ASCII)


class Field(QWidget):
    changed = Signal()
    """By the clinician."""

    def __init__(self, title: str, unit: str, editor: QWidget) -> None:
        super().__init__()
        self.title, self.editor = title, editor
        self.state = ""
        self.recorded: object = None
        """What the recording gives for it."""
        self.is_typed = False
        """Whether the clinician's value stands in place of that."""
        self._heading = f"{title}, {unit}" if unit else title
        self.caption = label(self._heading, "small")
        editor.setAccessibleName(self._heading)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for part in (self.caption, editor):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            layout.addWidget(part)
        self.setFocusProxy(editor)

    @property
    def value(self) -> object:
        raise NotImplementedError

    def put(self, value: object) -> None:
        self.is_typed = value is not None
        self._show(value)

    def record(self, value: object) -> None:
        self.recorded = value
        if not self.is_typed and value != self.value:
            self._show(value)

    def mark(self, state: str) -> None:
        """`fault`, `wanted`, `doubtful`, `edited` or nothing. Each has a sign as well as a colour."""
        if state != self.state:
            self.state = state
            sign = {"fault": "✕ ", "wanted": "▸ ", "doubtful": "? ", "edited": "◆ "}.get(state, "")
            self.caption.setText(sign + self._heading)
            self.editor.setAccessibleDescription(state)
            for part in (self.caption, self.editor):
                part.setProperty("state", state)
                part.style().polish(part)

    def _show(self, value: object) -> None:
        raise NotImplementedError

    def _edited(self) -> None:
        self.is_typed = self.value != self.recorded
        self.changed.emit()


class NumberField(Field):
    def __init__(self, name: str, title: str, unit: str | None = None) -> None:
        self.line = QLineEdit(placeholderText="unknown", maxLength=12)
        super().__init__(title, QUANTITIES[name].unit if unit is None else unit, self.line)
        self.line.setToolTip(f"{title}, {QUANTITIES[name].unit}")
        self.line.textEdited.connect(self._edited)

    @property
    def value(self) -> object:
        """Text that is no number is passed on as it is, for the engine to refuse."""
        text = self.line.text().strip()
        return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text or None

    def _show(self, value: object) -> None:
        self.line.setText("" if value is None else f"{value:g}")


class CreatinineField(NumberField):
    """To change the unit keeps the figure, which is the one on the laboratory's report."""

    def __init__(self) -> None:
        super().__init__("creatinine_mg_dl", "Creatinine", "")
        self.in_umol_l = False
        self.line.setToolTip("Creatinine, in the unit beside it")
        self.unit = text_button("", "link", self._switch)
        self.unit.setToolTip("Change between mg/dL and µmol/L")
        self._set_unit(in_umol_l=False)

    @property
    def value(self) -> object:
        typed = super().value
        return round(typed / CREATININE_UMOL_L_PER_MG_DL, 4) if self.in_umol_l and isinstance(typed, float) else typed

    def _show(self, value: object) -> None:
        in_umol_l = self.in_umol_l and isinstance(value, float)
        super()._show(round(float(str(value)) * CREATININE_UMOL_L_PER_MG_DL, 1) if in_umol_l else value)

    def _switch(self) -> None:
        self._set_unit(in_umol_l=not self.in_umol_l)
        self._edited()

    def _set_unit(self, *, in_umol_l: bool) -> None:
        self.in_umol_l = in_umol_l
        self.unit.setText("µmol/L ⇄" if in_umol_l else "mg/dL ⇄")


class ComboBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def paintEvent(self, event: QPaintEvent) -> None:
        """A style sheet's own arrow would need a picture file, and more room."""
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            at_the_right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -5, 0), at_the_right, "▾")

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the form must not change the patient."""
        event.ignore()


class ChoiceField(Field):
    def __init__(self, title: str, choices: Mapping[str, object]) -> None:
        self.box, self._values = ComboBox(), [None, *choices.values()]
        self.box.addItems(["unknown", *choices])
        super().__init__(title, "", self.box)
        self.box.setToolTip(f"{title}. Leave it unknown if you are not sure")
        self.box.activated.connect(self._edited)
        self.box.currentIndexChanged.connect(self._shade)
        self._shade()

    @property
    def value(self) -> object:
        return self._values[self.box.currentIndex()]

    def _show(self, value: object) -> None:
        self.box.setCurrentIndex(self._values.index(value))

    def _shade(self) -> None:
        self.box.setProperty("blank", self.value is None)
        self.box.style().polish(self.box)
