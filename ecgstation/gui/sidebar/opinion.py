"""At the foot of the side panel: the line that adds a finding, the conclusion, and the button that signs."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QApplication, QFrame, QPlainTextEdit, QPushButton, QSizePolicy, QToolButton, QVBoxLayout

from ecgstation.findings import FINDING_NAMES
from ecgstation.gui.background.late_imports import edits, notes, prescribed, verdicts
from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.sign_and_print import SIGN_AND_PRINT
from ecgstation.gui.dialogs.signing import Signing
from ecgstation.gui.kit.actions import Actions
from ecgstation.gui.kit.finding_search import finding_code, findings_like
from ecgstation.gui.kit.search_box import SearchBox
from ecgstation.gui.kit.typing_keys import TypingKeys
from ecgstation.gui.kit.widgets import describe, label, row, say
from ecgstation.prescribing.typed import Match
from ecgstation.review.findings import Status, finding_key

TYPING_PAUSE_MS = 1000
CONCLUSION_PX = 46
LONGEST_NAME_PX = 100
STATED = (Status.ACCEPTED, Status.ADDED)


class Opinion(QFrame):
    left = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._editor, self._reading = desk.document, desk.editor, desk.reading
        self.box = SearchBox("Findings", "Add a finding (Ctrl+G)", self._find, splits=False)
        self.conclusion = QPlainTextEdit(tabChangesFocus=True)
        describe(self.conclusion, "Conclusion", "Your words for the report (Ctrl+M). Esc gives the keys back")
        self.conclusion.setFixedHeight(CONCLUSION_PX)
        self.regimen, self.withdrawal = label(style="small", wrap=True), label(style="warning", wrap=True)
        self.sign = QPushButton()
        self.sign.setToolTip("Signing confirms every finding that is not rejected, and locks the review")
        self.sign.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sign_and_print = QToolButton()
        self.sign_and_print.setAccessibleName(SIGN_AND_PRINT)
        self.sign_and_print.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sign_and_print.setIconSize(QSize(20, 20))
        self._buttons = row(self.sign, self.sign_and_print, shares=(1,))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 5, 12, 5)
        layout.setSpacing(4)
        for part in (self.box, self.conclusion, self.regimen, self.withdrawal, self._buttons):
            layout.addWidget(part)
        self.setObjectName("opinion")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)

        self._keys = TypingKeys(self)
        self._keys.guard(self.box, self.conclusion)
        self._keys.left.connect(self.left)
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._commit_conclusion)
        self.conclusion.textChanged.connect(self._pause.start)
        self.conclusion.installEventFilter(self)
        self.box.picked.connect(lambda text: self._add([text]))
        self.box.entered.connect(self._add)
        desk.editor.finishing.connect(self._commit_conclusion)
        desk.editor.finishing.connect(self.box.take_in)
        for changed in (desk.document.staged, desk.autosave.changed):
            changed.connect(self._follow)
        self._follow()

    def offer(self, commands: Actions, signing: Signing) -> None:
        def follow() -> None:
            name = self.fontMetrics().elidedText(signing.name, Qt.TextElideMode.ElideRight, LONGEST_NAME_PX)
            self.sign.setText(f"Sign as {name.replace('&', '&&')} (F12)" if name else "Sign… (F12)")
            self.sign.setEnabled(commands["Sign"].isEnabled())

        self.sign.clicked.connect(commands["Sign"].trigger)
        self.sign_and_print.setDefaultAction(commands[SIGN_AND_PRINT])
        for changed in (signing.renamed, commands["Sign"].enabledChanged):
            changed.connect(follow)
        follow()

    def write_conclusion(self) -> None:
        self.conclusion.setFocus()
        self.conclusion.moveCursor(QTextCursor.MoveOperation.End)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.conclusion and event.type() == QEvent.Type.FocusOut:
            self._commit_conclusion()
        return False

    def _find(self, typed: str) -> Sequence[Match]:
        found = findings_like(typed, {each.code for each in self._reading.listed if each.status in STATED})
        is_own = typed.strip() and finding_code(typed) is None
        own = [Match(typed.strip(), f"“{typed.strip()}”, in your own words")] if is_own else []
        return [*own, *found] if "?" in typed else [*found, *own]

    def _add(self, texts: list[str]) -> None:
        for text in texts:
            code = finding_code(text)
            finding = notes.Finding(code, FINDING_NAMES[code] if code else text)
            self._editor.make(
                partial(verdicts.add, finding=finding), partial(self._reading.show, finding_key(*finding))
            )

    def _commit_conclusion(self) -> None:
        review, text = self._document.review, self.conclusion.toPlainText()
        if review and self.conclusion.document().isModified():
            self.conclusion.document().setModified(False)
            if text.strip() != review.notes.conclusion.strip():
                self._editor.make(lambda _: edits.set_conclusion(text))

    def _tell_of_regimen(self) -> None:
        review = self._document.review
        chosen = prescribed.standing_choice(review) if review else None
        drugs = ", ".join(drug["name"] for drug in chosen["drugs"]) if chosen else ""
        say(self.regimen, f"✓ Regimen chosen: {drugs or 'no drug'}" if chosen else "")
        if review and prescribed.is_withdrawn(review):
            sequel = "Signed without one." if review.is_signed else "Choose again (Ctrl+D)."
            say(self.withdrawal, f"⚠ The chosen regimen was withdrawn. {sequel}")
        else:
            say(self.withdrawal, "")

    def _follow(self) -> None:
        self._tell_of_regimen()
        review, can_edit = self._document.review, self._document.can_edit()
        if not can_edit and self.isAncestorOf(QApplication.focusWidget() or self.window()):
            self.left.emit()
        self.box.setVisible(can_edit or review is None)
        self.box.setEnabled(can_edit)
        if self.conclusion.isReadOnly() == can_edit:
            self.conclusion.setReadOnly(not can_edit)
            self.conclusion.setObjectName("" if can_edit else "locked")
            self.conclusion.style().polish(self.conclusion)
        self._buttons.setVisible(can_edit or review is None)
        self.conclusion.setFocusPolicy(Qt.FocusPolicy.StrongFocus if can_edit else Qt.FocusPolicy.NoFocus)
        self.conclusion.setPlaceholderText("Conclusion (Ctrl+M)" if can_edit else "No conclusion" * bool(review))
        text, shown = review.notes.conclusion if review else "", self.conclusion.toPlainText()
        if not (self.conclusion.document().isModified() or self._editor.busy) and text.strip() != shown.strip():
            self.conclusion.setPlainText(text)
            self.conclusion.moveCursor(QTextCursor.MoveOperation.End)
            self.conclusion.document().setModified(False)
