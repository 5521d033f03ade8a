"""Each lead's amplitudes, Q duration and ST level, from the averaged cycle that holds the selected beat."""

import math
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QToolButton

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import RIGHT
from ecgstation.gui.kit.widgets import ElidedLabel, column, row
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import lead_order
from ecgstation.gui.panels.base import Panel
from ecgstation.wording import NOT_MEASURED, counted

if TYPE_CHECKING:
    from ecgstation.engine.epoch import Epoch

ROW_PX, COLUMN_PX = (19, 30), (54, 104)
"""The least and the most."""


def lines_of(epoch: "Epoch") -> list[list[str]]:
    """The names of the leads, then a line for each quantity. What is not there is empty."""
    from ecgstation.engine.cycles.amplitudes import LEAD_QUANTITIES  # loads SciPy, which an analysis has done by now

    order = lead_order(epoch.leads)
    lines = [["Lead", *(epoch.leads[lead] for lead in order)]]
    for quantity, values in zip(LEAD_QUANTITIES.values(), epoch.lead_measurements[order].T.tolist(), strict=True):
        cells = ["" if math.isnan(value) else f"{value:z.{quantity.decimals}f}" for value in values]
        lines.append([f"{quantity.label} ({quantity.unit})", *cells])
    return lines


def can_copy(document: Document) -> bool:
    return document.epoch is not None and document.epoch.average is not None and document.is_calibrated


def copy_table(document: Document) -> None:
    """With tabs between the cells, as a spreadsheet takes them."""
    if document.epoch:
        QGuiApplication.clipboard().setText("".join("\t".join(line) + "\n" for line in lines_of(document.epoch)))
        document.announced.emit("Copied the lead table")


class LeadTablePanel(Panel[None]):
    rests_on_the_average = True

    def __init__(self, desk: Desk) -> None:
        caption, button, table = ElidedLabel("small"), QToolButton(), _Table()
        heading = row(caption, button, shares=(1,))
        heading.setContentsMargins(12, 2, 8, 0)
        super().__init__(desk, column(heading, table), "lead table")
        self.caption, self.button, self.table = caption, button, table
        self._order: list[int] = []
        button.setText("Copy as text")
        button.setObjectName("link")
        button.setToolTip("With tabs between the cells, for a letter or a spreadsheet")
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(self._copy)
        desk.editor.completed.connect(self._follow)
        table.cellPressed.connect(self._select_cell)
        table.horizontalHeader().sectionPressed.connect(self._select)

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], None]]:
        """Nothing: the table is quick enough to follow a correction in the same frame."""
        return (), lambda: None

    def present(self, result: None) -> str | None:
        document = self.desk.document
        analysis, epoch = document.analysis, document.epoch
        if analysis is None or epoch is None or epoch.average is None:
            return "No cycle is in the average. Tick one under Averaged cycle."
        if epoch.voltage_doubt:
            return f"Amplitudes are withheld. {epoch.voltage_doubt}."
        if document.is_still_moving and document.selection.mark is not None and len(analysis.epochs) > 1:
            # One beat barely moves a minute's average, so the table waits for the end of the drag.
            return None
        when = f" from {self.desk.viewport.clock.span(epoch.start / analysis.fs, epoch.stop / analysis.fs)}"
        has_excluded = bool(document.review and document.review.excluded_leads)
        self.caption.setText(
            f"On the average of {counted(epoch.average.count, 'cycle')}{when if len(analysis.epochs) > 1 else ''}. "
            "Levels are from the PR segment, and P from the line before it. J is the global QRS end. "
            f"A dash: not found in that lead{', or the lead is excluded' * has_excluded}."
        )
        self._order = lead_order(epoch.leads)
        self.table.fill(lines_of(epoch), self._order.index(document.selection.lead))
        return None

    def _copy(self) -> None:
        copy_table(self.desk.document)

    def _select_cell(self, _: int, place: int) -> None:
        self._select(place)

    def _select(self, place: int) -> None:
        self.desk.document.select(self._order[place], self.desk.document.selection.beat, seek=True)


class _Table(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self._names: tuple[list[str], list[str]] = ([], [])
        self.setAccessibleName("Measurements of each lead")
        self.setToolTip("Click a column to select its lead")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.horizontalHeader().setDefaultAlignment(RIGHT)
        # Qt's highlight follows a held button, so the selected lead must too.
        self.horizontalHeader().sectionEntered.connect(self.horizontalHeader().sectionPressed)
        self.cellEntered.connect(self.cellPressed)
        self.verticalHeader().setSectionsClickable(False)
        for header, (least_px, _) in ((self.horizontalHeader(), COLUMN_PX), (self.verticalHeader(), ROW_PX)):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setMinimumSectionSize(least_px)
            header.setHighlightSections(False)

    def fill(self, lines: list[list[str]], selected: int) -> None:
        leads, quantities = lines[0][1:], [line[0] for line in lines[1:]]
        if (leads, quantities) != self._names:
            self._names = (leads, quantities)
            self.setColumnCount(len(leads))
            self.setRowCount(len(quantities))
            self.setHorizontalHeaderLabels(leads)
            self.setVerticalHeaderLabels(quantities)
        for index, line in enumerate(lines[1:]):
            for place, text in enumerate(line[1:]):
                if (item := self.item(index, place)) is None:
                    self.setItem(index, place, item := QTableWidgetItem())
                    item.setTextAlignment(RIGHT)
                item.setText(text.replace("-", "−") or NOT_MEASURED)
        if [index.column() for index in self.selectionModel().selectedColumns()] != [selected]:
            self.selectColumn(selected)

    def updateGeometries(self) -> None:
        """The cells share the room that there is."""
        super().updateGeometries()
        room = self.maximumViewportSize()
        for header, length_px, (least_px, most_px) in (
            (self.horizontalHeader(), room.width() - 8, COLUMN_PX),
            (self.verticalHeader(), room.height() - 2, ROW_PX),
        ):
            size_px = min(max(length_px // max(header.count(), 1), least_px), most_px)
            if size_px != header.defaultSectionSize():
                header.setDefaultSectionSize(size_px)
