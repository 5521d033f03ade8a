"""A bar for each of the 12 leads, on either side of zero. A click selects the lead."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import BOTTOM_PX, CENTRE, LEFT, RIGHT, TOP_PX, Axes, ticks, write
from ecgstation.gui.kit.theme import Theme, tint
from ecgstation.wording import signed


class ThemedPlot(QWidget):
    """A plot that follows the theme."""

    def __init__(self, desk: Desk, name: str, tip: str) -> None:
        super().__init__()
        self._document, self._display = desk.document, desk.display
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(name)
        self.setToolTip(tip)
        desk.display.themed.connect(self.update)

    @property
    def selected_lead(self) -> str:
        analysis = self._document.analysis
        return analysis.leads[self._document.selection.lead] if analysis else ""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter, self._display.theme)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        raise NotImplementedError

    def _caption(self, painter: QPainter, title: str, note: str = "") -> None:
        box, theme = QRectF(6, 3, self.width() - 8, TOP_PX - 5), self._display.theme
        box.setLeft(box.left() + 8 + write(painter, box, LEFT, title, theme.text, bold=True))
        write(painter, box, LEFT, note, theme.muted)


class LeadBars(ThemedPlot):
    left_px = 28
    least_reach = 1.0
    """So that bars which hardly count do not fill the plot."""

    def __init__(self, desk: Desk, title: str, tip: str) -> None:
        super().__init__(desk, title, f"{tip} Click a bar to select its lead.")
        self._values: Mapping[str, float] = {}
        self._marked: Collection[str] = ()
        self._note = ""

    def show_values(self, values: Mapping[str, float], marked: Collection[str] = (), note: str = "") -> None:
        self._values, self._marked, self._note = values, marked, note
        self.setAccessibleDescription(", ".join(f"{lead} {signed(each, '+.1f')}" for lead, each in values.items()))
        self.update()

    def axes(self) -> Axes:
        reach = 1.15 * max([self.least_reach, *map(abs, self._values.values())])
        box = self.rect().toRectF().adjusted(self.left_px, TOP_PX, -6, -BOTTOM_PX)
        return Axes(box, (0, max(len(self._values), 1)), (-reach, reach))

    def column(self, lead: str) -> QRectF:
        axes, index = self.axes(), list(self._values).index(lead)
        left, right = round(axes.x(float(index))), round(axes.x(index + 1.0))
        return QRectF(left, axes.box.top(), right - left, axes.box.height() + BOTTOM_PX - 1)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        axes = self.axes()
        box, zero = axes.box, round(axes.y(0.0))
        if self.selected_lead in self._values:
            painter.fillRect(self.column(self.selected_lead), QColor(theme.accent_wash))
        for level in ticks(axes.y_range, box.height(), 20):
            y = round(axes.y(level))
            painter.fillRect(QRectF(28, y, box.right() - 28, 1), tint(theme.border, 0.5) if level else theme.muted)
            write(painter, QRectF(-7, y - 7, 32, 14), RIGHT, signed(level, "g"), theme.muted)
        for lead, value in self._values.items():
            column, is_marked = self.column(lead), lead in self._marked
            bar = QRectF(column.center().x() - 5, zero, 10, round(axes.y(value)) - zero).normalized()
            faint = bool(self._marked) and not is_marked
            painter.fillRect(bar, tint(theme.rising if value > 0 else theme.falling, 0.55 if faint else 1))
            if is_marked:
                write(painter, QRectF(column.left(), bar.top() - 12, column.width(), 12), CENTRE, "•", theme.text)
            name = QRectF(column.left() - 8, box.bottom() + 2, column.width() + 16, 14)
            write(painter, name, CENTRE, lead, theme.text if is_marked else theme.muted)
        self._caption(painter, self.accessibleName(), self._note)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        analysis = self._document.analysis
        if analysis is None or event.button() != Qt.MouseButton.LeftButton:
            return
        for lead in self._values:
            if lead in analysis.leads and self.column(lead).contains(event.position()):
                self._document.select(analysis.leads.index(lead), self._document.selection.beat)
