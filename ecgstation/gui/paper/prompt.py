"""A line that floats over the time axis: the offer to apply a correction to all, or why an edit cannot be made."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import label, say
from ecgstation.wording import counted

REFUSAL_MS = 6000


class Prompt(QFrame):
    def __init__(self, paper: QWidget, desk: Desk) -> None:
        super().__init__(paper)
        self._paper, self._to_similar, self._refusal = paper, desk.to_similar, ""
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
        self.go.clicked.connect(desk.to_similar.go_on)
        self.close_button.clicked.connect(desk.to_similar.dismiss)
        self.close_button.clicked.connect(self._hush)
        desk.to_similar.changed.connect(self._hush)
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
        to_similar, text, button = self._to_similar, "", ""
        if self._refusal:
            text = self._refusal
        elif to_similar.preview:
            carried = to_similar.preview.carried
            text, button = f"Preview: {counted(carried.n_beats, 'similar beat')}", "Apply (Ctrl+Return)"
            if carried.n_passed_over:
                text += f", {carried.n_passed_over:,} passed over as unlike it or corrected singly"
        elif to_similar.lag:
            which = " and ".join(mark.label for mark in to_similar.lag.leads)
            text, button = to_similar.lag.why, f"Put the global {which} there too (Ctrl+Return)"
        elif to_similar.is_searching:
            text = f"Looking for similar beats, {to_similar.share_done:.0%} done"
        elif to_similar.is_offered:
            button = "Apply to similar beats… (Ctrl+Return)"
        say(self.message, text)
        self.go.setText(button)
        self.go.setVisible(bool(button))
        self.setVisible(bool(text or button))
        self.settle()
