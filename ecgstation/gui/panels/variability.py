"""Heart-rate variability of the whole recording: the measures, the histogram, the spectrum and the Poincare plot."""

from collections.abc import Callable, Hashable
from itertools import groupby
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ecgstation.clock import duration
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import LEFT, RIGHT
from ecgstation.gui.kit.widgets import ElidedLabel, column, row
from ecgstation.gui.panels.base import Panel
from ecgstation.gui.panels.variability_plots import HistogramPlot, PoincarePlot, SpectrumPlot
from ecgstation.wording import counted

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.engine.rhythm.hrv import Row, Variability

ROW_PX, PADDING_PX, SCROLL_BAR_PX = 18, 18, 10


def worked_out(analysis: "Analysis | None") -> "Variability | None":
    """It keeps what it has measured, so the window's own thread finds all of it ready."""
    if analysis:
        analysis.hrv.rows()
    return analysis.hrv if analysis else None


class VariabilityPanel(Panel["Variability | None"]):
    def __init__(self, desk: Desk) -> None:
        caption, table = ElidedLabel("small"), _Table()
        plots = HistogramPlot(desk), SpectrumPlot(desk), PoincarePlot(desk)
        caption.setContentsMargins(8, 0, 8, 3)
        super().__init__(desk, column(row(table, *plots, shares=(0, 4, 5, 5)), caption), "heart-rate variability")
        self.caption, self.table, self._plots = caption, table, plots
        self.histogram, self.spectrum, self.poincare = plots
        self._shown: Variability | None = None

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], "Variability | None"]]:
        analysis = self.desk.document.analysis
        return self.desk.document.revision, lambda: worked_out(analysis)

    def present(self, result: "Variability | None") -> str | None:
        if result is None:
            return self.desk.document.why_no_beat
        if cause := result.why_meaningless:
            from ecgstation.engine.rhythm.hrv import MOST_OTHER_SHARE  # the analysis has loaded the engine by now

            return (
                f"Heart-rate variability is withheld: {cause}.\n"
                f"It needs {100 * (1 - MOST_OTHER_SHARE):.0f} % sinus beats. "
                "If the labels are wrong, correct them in Families (F4) or Rhythm (F2)."
            )
        if isinstance(reason := result.result("mean_nn_ms"), str):
            return f"Heart-rate variability is withheld: {'it ' * reason.startswith('needs')}{reason}."
        if result is not self._shown:
            self._shown = result
            self.table.fill(result.rows())
            self.caption.setText(_basis(result))
            self.caption.setToolTip(self.caption.text())
            for plot in self._plots:
                plot.show_variability(result)
        self.poincare.update()
        return None


def _basis(hrv: "Variability") -> str:
    intervals, sequence = hrv.intervals, hrv.sequence
    share = intervals.total_s * sequence.fs / sequence.n_samples
    return (
        f"On {counted(len(intervals.beats), 'normal-to-normal (NN) interval')}: {duration(intervals.total_s)}, "
        f"{100 * share:.0f} % of the recording. Compare only recordings of the same length."
    )


class _Table(QTableWidget):
    """The time domain on the left and the spectrum on the right. A reason stands in place of a withheld value."""

    def __init__(self) -> None:
        super().__init__(0, 4)
        self.setAccessibleName("Measures of heart-rate variability")
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setStyleSheet("font-size: 12px")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().hide()
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(ROW_PX)
        self.verticalHeader().setDefaultSectionSize(ROW_PX)

    def fill(self, rows: "list[Row]") -> None:
        from ecgstation.engine.rhythm.hrv import SPECTRAL  # loads the engine, which an analysis has done by now

        sides = [list(side) for _, side in groupby(rows, key=lambda measure: measure.key in SPECTRAL)]
        self.ensurePolished()
        self.setRowCount(0)
        self.setRowCount(max(map(len, sides)))
        for side, measures in enumerate(sides):
            for line, measure in enumerate(measures):
                value = _short(measure.reason) if measure.reason else f"{measure.text} {measure.unit}".strip()
                for place, (text, align) in enumerate(((measure.label, LEFT), (value, RIGHT))):
                    self.setItem(line, 2 * side + place, item := QTableWidgetItem(text))
                    item.setTextAlignment(align)
                    item.setToolTip(f"Withheld: {measure.reason}" if measure.reason else "")
        for place in range(self.columnCount()):
            texts = [cell.text() for line in range(self.rowCount()) if (cell := self.item(line, place))]
            self.setColumnWidth(place, max(map(self.fontMetrics().horizontalAdvance, texts)) + PADDING_PX)
        self.setFixedWidth(self.horizontalHeader().length() + SCROLL_BAR_PX)


def _short(reason: str) -> str:
    """`needs 18 h`. The tool tip has the rest."""
    return reason.partition(" of ")[0] if reason.startswith("needs") else "withheld"
