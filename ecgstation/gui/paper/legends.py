"""What stays put while the paper scrolls: calibration pulses, the ticks between columns, and the leads' names."""

from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter

from ecgstation.gui.kit.theme import Theme, sized, tint
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.layout import Cell, Page
from ecgstation.gui.models.viewport import HEADER_PX, Viewport
from ecgstation.gui.paper.stamps import new_stamp
from ecgstation.recording import Recording

NAME_HEIGHT_PX = 16
LONGEST_NAME_PX = 140


class Legends:
    def __init__(self, display: Display, viewport: Viewport) -> None:
        self._display, self._view = display, viewport
        self._strokes: list[QRectF] = []
        self._names: list[tuple[QPointF, QImage]] = []
        self._made_for: object = None

    def paint(self, painter: QPainter, page: Page, recording: Recording, selected: int, pen_px: float) -> None:
        view, theme = self._view, self._display.theme
        leads, has_pulses = recording.leads, recording.voltage_doubt is None
        wanted = (page, view.top, view.pixel_ratio, leads, selected, theme, has_pulses)
        if wanted != self._made_for:
            self._made_for = wanted
            line_px = max(view.snap(pen_px), 1 / view.pixel_ratio)
            stroked = [cell for cell in page.cells if has_pulses or cell.left > page.left + 1]
            self._strokes = [box for cell in stroked for box in self._strokes_of(cell, page, line_px)]
            self._names = [
                (self._corner(cell, page), _name(leads[cell.lead], cell.lead == selected, theme, view.pixel_ratio))
                for cell in page.cells
            ]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.trace))
        painter.drawRects(self._strokes)
        for corner, image in self._names:
            painter.drawImage(corner, image)

    def _strokes_of(self, cell: Cell, page: Page, line: float) -> list[QRectF]:
        view, mm = self._view, page.px_per_mm
        baseline = view.snap(view.top + cell.baseline)
        if cell.left > page.left + 1:
            return [QRectF(cell.left, top, line, 2.5 * mm) for top in (baseline - 4 * mm, baseline + 1.5 * mm)]
        rise, fall, high = view.snap(3 * mm), view.snap(8 * mm), view.snap(page.px_per_mv)
        return [
            QRectF(mm, baseline, rise - mm, line),
            QRectF(rise, baseline - high, line, high + line),
            QRectF(rise, baseline - high, fall - rise, line),
            QRectF(fall, baseline - high, line, high + line),
            QRectF(fall, baseline, 1.3 * mm, line),
        ]

    def _corner(self, cell: Cell, page: Page) -> QPointF:
        baseline = self._view.top + cell.baseline
        top = max(self._view.top + cell.top, baseline - 14 * page.px_per_mm - NAME_HEIGHT_PX)
        return QPointF(round(cell.left) + 3, HEADER_PX + 2 if top < HEADER_PX < baseline else round(top))


@lru_cache(maxsize=64)
def _name(lead: str, selected: bool, theme: Theme, pixel_ratio: float) -> QImage:
    font = sized(QFont(), 12, bold=True)
    metrics = QFontMetrics(font)
    text = metrics.elidedText(lead, Qt.TextElideMode.ElideRight, LONGEST_NAME_PX)
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 9, NAME_HEIGHT_PX)
    with new_stamp(box.width(), box.height(), pixel_ratio) as (image, painter):
        # The selected lead's is outlined, not filled, so that a wave that crosses it can still be read.
        painter.setPen(QColor(theme.accent) if selected else QColor(Qt.GlobalColor.transparent))
        painter.setBrush(QColor(theme.accent_wash) if selected else tint(theme.paper, 0.75))
        painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
        painter.setFont(font)
        painter.setPen(QColor(theme.accent if selected else theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return image
