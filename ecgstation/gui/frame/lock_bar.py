"""Above the paper: why the review is locked or not saved, and the ways on. It stays as long as that is so."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.actions import Actions
from ecgstation.gui.kit.widgets import label
from ecgstation.gui.kit.wording import moment
from ecgstation.gui.models.editing.autosave import OPEN_ELSEWHERE, cause_of

NEXT, REOPEN, COPY = "Next unsigned recording", "Reopen", "Save a copy…"
ANEW, RELOAD = "Start a new review", "Load the saved review"


class LockBar(QFrame):
    def __init__(self, desk: Desk, actions: Actions) -> None:
        super().__init__()
        self._desk, self._actions = desk, actions
        self.message = label(wrap=True)
        self.buttons = {text: QPushButton(text) for text in (NEXT, REOPEN, COPY, ANEW, RELOAD)}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 3, 6, 3)
        layout.addWidget(self.message, 1)
        for text, button in self.buttons.items():
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setToolTip(actions[text].toolTip())
            button.clicked.connect(actions[text].trigger)
            layout.addWidget(button)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for changed in (desk.autosave.changed, desk.document.staged, desk.statuses.changed):
            changed.connect(self._follow)
        self.hide()

    def _state(self) -> tuple[str, str, tuple[str, ...]]:
        """The style, the words and the offers."""
        autosave, review = self._desk.autosave, self._desk.document.review
        signed = review.journal.signature if review else None
        signature = f"✓ Signed by {signed.who}, {moment(signed.when)}. " if signed else ""
        if autosave.failure:
            safe = f"A copy is in {autosave.copy}." if autosave.is_copied else "Your edits are still in this window."
            return "danger", f"NOT SAVED. {cause_of(autosave.failure, brief=True)}. {safe}", (COPY, ANEW, RELOAD)
        if autosave.refusal:
            shown = "It is left as it is. This is the automatic result, and cannot be edited."
            if (source := self._desk.document.source) and source.answers:
                shown += " If it was made with another rate, unit or channels, choose them again in the File menu."
            return "banner", f"{cause_of(autosave.refusal, brief=True)}. {shown}", (ANEW, RELOAD)
        if autosave.is_elsewhere:
            return "banner", f"{signature}{OPEN_ELSEWHERE} Once it is closed there, load its review.", (RELOAD,)
        return "signed", signature and f"{signature}The review is locked.", (NEXT, REOPEN)

    def _follow(self) -> None:
        style, text, offers = self._state()
        self.setVisible(bool(text))
        if text:
            self._actions.refresh()
            self.message.setText(text)
            for name, button in self.buttons.items():
                button.setVisible(name in offers and self._actions[name].isEnabled())
            self.setObjectName(style)
            self.style().polish(self)
