"""What the recorder itself measured and stated, beside our figures."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QVBoxLayout, QWidget

from ecgstation.gui.background.late_imports import device
from ecgstation.gui.kit.widgets import label, say
from ecgstation.gui.models.document import Document
from ecgstation.wording import NOT_MEASURED, signed

if TYPE_CHECKING:
    from ecgstation.export.device import Pair

MOST_STATEMENTS = 20
FIGURE_PX = 46


class DeviceReading(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: list[Pair] = []
        self.theirs: dict[str, QLabel] = {}
        self.disagreements, self.statements = label(style="doubt", wrap=True), label(style="muted", wrap=True)
        """The first is placed by the owner, where it is seen without scrolling."""
        self._table = QWidget()
        self._layout = layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(5)
        for part in (label("THE DEVICE'S OWN READING", "section"), self._table, self.statements):
            layout.addWidget(part)

    def follow(self) -> None:
        analysis = self._document.analysis
        found = device.pairs(analysis) if analysis and analysis.device else []
        statements = analysis.device.statements if analysis and analysis.device else ()
        if found != self._shown:
            self._shown, old, self._table = found, self._table, self._table_of(found)
            self._layout.replaceWidget(old, self._table)
            old.hide()
            old.deleteLater()
        say(self.disagreements, "\n".join(f"≠ {pair.disagreement}." for pair in found if pair.disagreement))
        unshown = [f"and {len(statements) - MOST_STATEMENTS} more"] * (len(statements) > MOST_STATEMENTS)
        say(self.statements, "\n".join([*(f"“{each}”" for each in statements[:MOST_STATEMENTS]), *unshown]))
        self.setVisible(bool(found or statements))

    def _table_of(self, found: "list[Pair]") -> QWidget:
        table, self.theirs = QWidget(), {}
        grid = QGridLayout(table)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(3)
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        for place, title in enumerate(("Ours", "Device") if found else (), 1):
            grid.addWidget(_figure(title, "small"), 0, place)
        for line, pair in enumerate(found, 1):
            style = "doubt" if pair.disagreement else ""
            ours = NOT_MEASURED if pair.ours is None else f"{'? ' * pair.is_doubtful}{signed(pair.ours, '.0f')}"
            self.theirs[pair.key] = _figure(f"{'≠ ' * bool(style)}{signed(pair.theirs, '.0f')}", style)
            cells = (_figure("" if pair.key == device.UNNAMED_QTC else ours, ""), self.theirs[pair.key])
            for place, part in enumerate((label(pair.label, wrap=True), *cells, label(pair.unit, "small"))):
                grid.addWidget(part, line, place)
        return table


def _figure(text: str, style: str) -> QLabel:
    cell = label(text, style)
    cell.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    cell.setMinimumWidth(FIGURE_PX)
    return cell
