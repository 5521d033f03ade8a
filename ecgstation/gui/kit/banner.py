"""An error, above the paper. It stays until it is dismissed and blocks nothing."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy, QToolButton

from ecgstation.gui.kit.widgets import label


class Banner(QFrame):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.message = label(style="warning", wrap=True)
        self.offer, self.button = QPushButton("Import… (Ctrl+R)"), QToolButton()
        self.button.setText("Dismiss")
        self.button.setToolTip("Put this message away (Esc)")
        self.offer.setToolTip("Give the rate, unit or channels that the file does not state")
        self.button.clicked.connect(self.dismiss)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 4, 6, 4)
        layout.addWidget(self.message, 1)
        for button in (self.offer, self.button):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            layout.addWidget(button)
        self.setObjectName("banner")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.offer.hide()
        self.show()
        self.changed.emit()

    def offer_import(self, text: str) -> None:
        self.say(text)
        self.offer.show()

    def dismiss(self) -> None:
        self.hide()
        self.changed.emit()
