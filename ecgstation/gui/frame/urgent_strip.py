"""Above the paper: the urgent findings. It stays until each is rejected or gone."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy

from ecgstation.gui.kit.widgets import label
from ecgstation.gui.models.editing.findings import Reading
from ecgstation.gui.sidebar.finding_row import URGENT_SIGN
from ecgstation.review.corrections import Key
from ecgstation.review.finding_text import remark


class UrgentStrip(QFrame):
    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self._reading = reading
        self._keys: list[Key] = []
        self.message = label(wrap=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 3, 12, 3)
        layout.addWidget(self.message)
        self.setObjectName("urgent")
        self.setAccessibleName("Urgent findings")
        self.setToolTip("Click to see the evidence on the paper (key ])")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        reading.changed.connect(self._follow)
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        keys, chosen = self._keys, self._reading.chosen
        if keys and event.button() == Qt.MouseButton.LeftButton:
            self._reading.choose(keys[(keys.index(chosen.key) + 1) % len(keys) if chosen and chosen.key in keys else 0])

    def _follow(self) -> None:
        findings = self._reading.findings
        urgent = [each for each in findings.standing if each.urgent] if findings else []
        self._keys = [each.key for each in urgent]
        if self._reading.is_pending and not urgent:
            # If it went and came back, it would reassure for a while, and move the paper twice.
            self.message.setText(f"{URGENT_SIGN} findings are being worked out again…")
            return
        self.message.setText(f"{URGENT_SIGN}:  {'  ·  '.join(each.text + remark(each) for each in urgent)}")
        self.setVisible(bool(urgent))
