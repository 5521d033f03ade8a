"""A line that floats over the time axis: the offer to apply a correction to all, or why an edit cannot be made."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.widgets import label, say
from ecgstation.wording import counted

REFUSAL_MS = 6000


class Prompt(QFrame):
    def __init__(self, paper: QWidget, desk: Desk) -> None:
        super().__init__(paper)
        self._paper, self._carrier, self._refusal = paper, desk.carrier, ""
        self.message, self.go, self.close_button = label(), QToolButton(), QToolButton()
        self.close_button.setText("✕")
        self.close_button.setAccessibleName("Dismiss")
        self.close_button.setToolTip("Put this away")
        self.go.setAccessibleName("Apply the correction further")
        self.go.setToolTip("Go on with this (Ctrl+Return)")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 0, 2, 0)
        for part in (self.message, self.go, self.close_button):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            layout.addWidget(part)
        self.setObjectName("prompt")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._fading = QTimer(self, singleShot=True, interval=REFUSAL_MS)
        self._fading.timeout.connect(self._hush)
        self.go.clicked.connect(desk.carrier.go_on)
        self.close_button.clicked.connect(desk.carrier.dismiss)
        self.close_button.clicked.connect(self._hush)
        desk.carrier.changed.connect(self._hush)
        desk.document.edited.connect(self._drop_refusal)
        desk.document.opened.connect(self._hush)
        desk.document.refused.connect(self._refuse)
        self.hide()

    def settle(self) -> None:
        self.adjustSize()
        self.move(max(self._paper.width() - self.width() - 12, 0), self._paper.height() - self.height())

    def _refuse(self, why: str) -> None:
        self._refusal = why
        self._fading.start()
        self._follow()

    def _drop_refusal(self) -> None:
        if self._refusal:
            self._hush()

    def _hush(self) -> None:
        self._refusal = ""
        self._follow()

    def _follow(self) -> None:
        carrier, text, button = self._carrier, "", ""
        if self._refusal:
            text = self._refusal
        elif carrier.preview:
            carried = carrier.preview.carried
            text, button = f"Preview: {counted(carried.n_beats, 'similar beat')}", "Apply (Ctrl+Return)"
            if carried.n_passed_over:
                text += f", {carried.n_passed_over:,} passed over as unlike it or corrected singly"
        elif carrier.lag:
            which = " and ".join(mark.label for mark in carrier.lag.leads)
            text, button = carrier.lag.why, f"Put the global {which} there too (Ctrl+Return)"
        elif carrier.is_searching:
            text = f"Looking for similar beats, {carrier.share_done:.0%} done"
        elif carrier.is_offered:
            button = "Apply to similar beats… (Ctrl+Return)"
        say(self.message, text)
        self.go.setText(button)
        self.go.setVisible(bool(button))
        self.setVisible(bool(text or button))
        self.settle()
