"""One finding of the list: its name, its evidence, and the buttons for a verdict."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from ecgstation.gui.kit.widgets import ElidedLabel, label, restyle, say, text_button
from ecgstation.gui.kit.wording import plain_tip
from ecgstation.gui.models.editing.findings import Reading
from ecgstation.review.findings import Listed, Status

SIGNS = {Status.UNCONFIRMED: "?", Status.ACCEPTED: "✓", Status.REJECTED: "✕", Status.ADDED: "+"}
URGENT_SIGN = "▲ URGENT"
SIGN_PX, BUTTON_PX = 11, 20


class FindingRow(QFrame):
    def __init__(self, reading: Reading, finding: Listed) -> None:
        super().__init__()
        self._reading, self.finding = reading, finding
        self.sign, self.name = label(style="verdict_sign"), label(style="finding_name", wrap=True)
        self.caveat, self.evidence = label(style="doubt", wrap=True), label(style="small", wrap=True)
        self.gist = ElidedLabel("small")
        """The evidence in one line, until the finding is chosen."""
        self.sign.setFixedWidth(SIGN_PX)
        self.accept = text_button("✓", "verdict", partial(self._judge, Status.ACCEPTED))
        self.reject = text_button("✕", "verdict", partial(self._judge, Status.REJECTED))
        head = QHBoxLayout()
        head.setSpacing(2)
        head.addWidget(self.sign, 0, Qt.AlignmentFlag.AlignTop)
        head.addWidget(self.name, 1)
        for button in (self.accept, self.reject):
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setFixedSize(BUTTON_PX, BUTTON_PX - 3)
            head.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(3, 0, 1, 0)
        layout.setSpacing(0)
        layout.addLayout(head)
        for part in (self.caveat, self.evidence, self.gist):
            part.setContentsMargins(SIGN_PX + 2, 0, 0, 0)
            layout.addWidget(part)
        self.setObjectName("finding")
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_finding(self, finding: Listed, *, is_chosen: bool, can_edit: bool, is_brief: bool) -> None:
        self.finding, status = finding, finding.status
        is_urgent, is_rejected = finding.urgent and status is not Status.REJECTED, status is Status.REJECTED
        self.sign.setText(SIGNS[status])
        self.name.setText(f"{URGENT_SIGN}: " * is_urgent + finding.text)
        say(self.caveat, finding.caveat and f"⚠ {finding.caveat}.")
        is_in_full = is_chosen or is_urgent or finding.statement is None
        say(self.evidence, finding.evidence * is_in_full)
        say(self.gist, finding.evidence * (not (is_in_full or is_brief)))
        self.accept.setVisible(can_edit and status is not Status.ADDED)
        self.reject.setVisible(can_edit)
        self.accept.setChecked(status is Status.ACCEPTED and not finding.awaits_verdict)
        self.reject.setChecked(is_rejected)
        verbs = {self.accept: ("Accept", "Alt+Y"), self.reject: ("Reject" if finding.statement else "Remove", "Alt+N")}
        for button, (verb, keys) in verbs.items():
            button.setAccessibleName(f"{verb} {finding.text}")
            button.setToolTip("Take the verdict back (Alt+Z)" if button.isChecked() else f"{verb} ({keys})")
        self.setAccessibleName(f"{self.name.text()}, {status}. {finding.caveat} {finding.evidence}")
        advice = " Click to see it on the paper (key ])." * bool(finding.statement)
        self.setToolTip(plain_tip(f"{finding.evidence}.\n{status.capitalize()}.{advice}"))
        tone = "rejected" if is_rejected else "urgent" if is_urgent else "unreadable" * (finding.code == "UNREADABLE")
        restyle(self, tone=tone, chosen=is_chosen)
        restyle(self.name, tone=tone)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._reading.choose(self.finding.key)

    def _judge(self, verdict: Status) -> None:
        button = self.accept if verdict is Status.ACCEPTED else self.reject
        # Qt has flipped it, and only the review may say whether it is to be.
        button.toggle()
        self._reading.toggle(self.finding, verdict)
