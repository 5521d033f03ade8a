"""In the side panel: the findings, the infarction screen in a line, and what was withheld."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import label, restyle, row, say, text_button
from ecgstation.gui.kit.wording import plain_tip
from ecgstation.gui.sidebar.finding_row import FindingRow
from ecgstation.review.finding_text import NONE_STATED, screen_limits, screen_verdict, withheld_lines
from ecgstation.review.findings import Findings
from ecgstation.wording import counted


class FindingList(QWidget):
    screen_wanted = Signal()
    revealed = Signal(QWidget)
    """This part should be brought into view."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._reading = desk.document, desk.reading
        self.rows: list[FindingRow] = []
        self.is_unfolded = self.is_brief = False
        self._revealed: object = None
        self.heading = label(style="heading")
        self.accept_all = text_button("Accept all", "line", desk.reading.accept_all)
        self.accept_all.setToolTip("Accept all that are not rejected (Alt+Shift+Y). Signing does so too.")
        self.empty = label(style="reason", wrap=True)
        self.screen_line = text_button("", "line", self.screen_wanted.emit)
        self.screen_cautions = label(style="doubt", wrap=True)
        self.fold = text_button("", "line", self.toggle_withheld)
        self.fold.setToolTip("What could be neither found nor ruled out, and why (Alt+W)")
        self.withheld, self.notes = label(style="small", wrap=True), label(style="small", wrap=True)
        self._rows = QVBoxLayout()
        layout = self._layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(1)
        layout.addWidget(row(self.heading, self.accept_all, shares=(1,)))
        layout.addLayout(self._rows)
        for part in (self.empty, self.notes, self.screen_line, self.screen_cautions, self.fold, self.withheld):
            layout.addWidget(part)
        for button in (self.accept_all, self.screen_line, self.fold):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setMinimumWidth(1)
        for button in (self.screen_line, self.fold):
            restyle(button, flush=True)
        self.setAccessibleName("Findings")
        for changed in (desk.reading.changed, desk.autosave.changed):
            changed.connect(self._follow)
        self._follow()

    def toggle_withheld(self) -> None:
        self.is_unfolded = not self.is_unfolded
        self._follow()
        if self.is_unfolded:
            self.revealed.emit(self.withheld)

    def set_brief(self, *, is_brief: bool) -> None:
        """A brief list gives the evidence only of the chosen finding and the urgent ones."""
        if is_brief != self.is_brief:
            self.is_brief = is_brief
            self._follow()

    def musts(self) -> list[QWidget]:
        """What nobody should sign without having seen, from the top down."""
        parts: list[QWidget] = [line.name for line in self.rows]
        if self.screen_line.property("positive"):
            parts.insert(0 if self._layout.indexOf(self.screen_line) == 1 else len(parts), self.screen_line)
        return parts if self.isVisible() else []

    def _follow(self) -> None:
        findings = self._reading.findings
        self.setHidden(findings is None)
        if findings is None:
            return
        self._list(findings)
        waiting = sum(each.awaits_verdict for each in findings.listed)
        can_edit = self._document.can_edit()
        is_signed = self._document.review is not None and self._document.review.is_signed
        self.heading.setText("FINDINGS" + f" · {waiting} unconfirmed" * (waiting > 0 and not is_signed))
        self.accept_all.setVisible(can_edit and waiting > 0)
        say(self.notes, "\n".join(f"{note}." for note in findings.notes))
        self._tell_of_withheld(findings)
        self._tell_of_screen(findings)

    def _tell_of_screen(self, findings: Findings) -> None:
        screen = findings.screen
        verdict = "not done" if isinstance(screen, str) else "▲ POSITIVE" if screen.positive else "negative"
        self.screen_line.setText(f"Infarction screen: {verdict} (F11)")
        cautions = () if isinstance(screen, str) else screen.cautions
        say(self.screen_cautions, "\n".join(f"⚠ {caution}." for caution in cautions))
        tip = [f"Infarction screen {screen_verdict(screen)}.", *screen_limits(screen), "Click for its panel."]
        self.screen_line.setToolTip(plain_tip("\n".join(tip)))
        positive = not isinstance(screen, str) and screen.positive
        restyle(self.screen_line, positive=positive)
        self._place_screen(first=positive and not any(each.urgent for each in findings.listed))

    def _place_screen(self, *, first: bool) -> None:
        """Under a long list, a positive screen would be signed unseen. Only an urgent finding goes before it."""
        layout = self._layout
        if first != (layout.indexOf(self.screen_line) == 1):
            for part in (self.screen_cautions, self.screen_line):
                layout.removeWidget(part)
            at = 1 if first else layout.indexOf(self.fold)
            for part in (self.screen_cautions, self.screen_line):
                layout.insertWidget(at, part)

    def _list(self, findings: Findings) -> None:
        chosen, can_edit = self._reading.chosen, self._document.can_edit()
        while len(self.rows) > len(findings.listed):
            (spare := self.rows.pop()).hide()
            spare.deleteLater()
        for finding in findings.listed[len(self.rows) :]:
            self.rows.append(FindingRow(self._reading, finding))
            self._rows.addWidget(self.rows[-1])
        for line, finding in zip(self.rows, findings.listed, strict=True):
            line.show_finding(finding, is_chosen=finding is chosen, can_edit=can_edit, is_brief=self.is_brief)
            if finding is chosen and finding.key != self._revealed:
                self.revealed.emit(line)
        self._revealed = chosen and chosen.key

    def _tell_of_withheld(self, findings: Findings) -> None:
        """If nothing stands, the reasons are all that there is to read, and are not folded away."""
        if self._reading.is_pending:
            say(self.empty, "Being worked out again…")
            self.fold.hide()
            say(self.withheld, "")
            return
        lines, is_empty = withheld_lines(findings), not findings.standing
        count = len({code for each in findings.withheld for code in each.codes})
        say(self.empty, NONE_STATED * is_empty)
        self.fold.setText(f"{'▾' if self.is_unfolded or is_empty else '▸'} {counted(count, 'finding')} withheld")
        self.fold.setVisible(count > 0)
        say(self.withheld, "\n".join(lines) * (self.is_unfolded or is_empty))
