"""What the tools lay over the paper: matches, a preview, annotations, snap points, the cursor and the calipers."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.models.layout import Cell, Page
from ecgstation.gui.models.viewport import HEADER_PX
from ecgstation.gui.paper.bands import band_of
from ecgstation.gui.paper.evidence import paint_evidence
from ecgstation.gui.paper.handles import TAG_HEIGHT_PX, paint_label
from ecgstation.gui.paper.signs import spans_in
from ecgstation.gui.paper.stamps import SIGN_PX, sign

LEAST_MARCH_PX = 8
LEAST_PX_PER_S_FOR_BRACKETS = 250
MOST_NOTE_LETTERS = 12


def paint_snap_points(painter: QPainter, xs: list[float], top: float, bottom: float, colour: str) -> None:
    for x in xs:
        painter.fillRect(QRectF(round(x), top, 1, bottom - top), tint(colour, 0.35))
        painter.fillRect(QRectF(round(x) - 1, bottom - 5, 3, 5), QColor(colour))


class Overlays:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._view = desk, desk.viewport

    def paint(self, painter: QPainter, page: Page, fs: float) -> None:
        in_view = np.multiply(self._view.in_view_s(), fs).round().astype(np.int64).tolist()
        chosen, analysis = self._desk.reading.chosen, self._desk.document.analysis
        if chosen and chosen.statement and analysis:
            paint_evidence(painter, self._view, page, analysis, chosen.statement, self._desk.display.theme)
        self._matches(painter, page, fs, in_view)
        self._preview(painter, page, fs, in_view)
        self._annotations(painter, page, fs, in_view)
        self._snap_points(painter, page)
        self._cursor(painter, page)

    def bar_y(self, cell: Cell, page: Page) -> float:
        """Of the bar that joins the ends of the stretch."""
        return round(max(band_of(cell, page, self._view.top)[0], HEADER_PX + TAG_HEIGHT_PX + 6))

    def _cells(self, page: Page, lead: int) -> list[Cell]:
        return [cell for cell in page.cells if cell.lead == lead]

    def _matches(self, painter: QPainter, page: Page, fs: float, in_view: list[int]) -> None:
        finder, view, accent = self._desk.finder, self._view, self._desk.display.theme.accent
        if not finder.matches or not finder.search:
            return
        starts, stops = finder.matches.start, finder.matches.stop
        shown = slice(np.searchsorted(stops, in_view[0]), np.searchsorted(starts, in_view[1]))
        painter.setBrush(tint(accent, 0.08))
        for cell in self._cells(page, finder.search.lead):
            for start, stop in zip(starts[shown].tolist(), stops[shown].tolist(), strict=True):
                if box := spans_in(view, cell, start / fs, stop / fs, *band_of(cell, page, view.top)):
                    painter.setPen(QPen(QColor(accent), 3 if start == finder.current_start else 1))
                    painter.drawRect(box.toRect())

    def _preview(self, painter: QPainter, page: Page, fs: float, in_view: list[int]) -> None:
        view, colour, preview = self._view, self._desk.display.theme.edited, self._desk.to_similar.preview
        if preview is None:
            return
        painter.setPen(QPen(QColor(colour), 2, Qt.PenStyle.DotLine))
        for sample, lead, deleted in preview.places[slice(*np.searchsorted(preview.places[:, 0], in_view))].tolist():
            for cell in self._cells(page, lead):
                if cell.left <= (x := round(view.x_of(cell, sample / fs))) <= cell.right:
                    top, bottom = band_of(cell, page, view.top)
                    painter.drawLine(QLineF(x, top, x, bottom))
                    if deleted:
                        painter.drawImage(QPointF(x - SIGN_PX / 2, top - SIGN_PX), sign(True, colour, view.pixel_ratio))

    def _annotations(self, painter: QPainter, page: Page, fs: float, in_view: list[int]) -> None:
        """Those of waves stand over their lead, and the rest in a row under our own beats."""
        annotators, view, theme = self._desk.annotators, self._view, self._desk.display.theme
        if (shown := annotators.shown) is None:
            return
        painter.fillRect(QRectF(0, HEADER_PX, view.width, 15), tint(theme.accent_wash, 0.85))
        painter.setFont(sized(painter.font(), 11, bold=True))
        painter.setPen(QColor(theme.accent))
        painter.drawText(QRectF(4, HEADER_PX, page.left - 4, 15), Qt.AlignmentFlag.AlignVCenter, f"{annotators.chosen}")
        for index in range(*np.searchsorted(shown.samples, in_view)):
            time_s, lead, symbol = shown.samples[index] / fs, int(shown.leads[index]), str(shown.symbols[index])
            half_px = painter.fontMetrics().horizontalAdvance(symbol) / 2
            if annotators.marks_waves and lead >= 0:
                for cell in self._cells(page, lead):
                    if cell.left <= (x := view.x_of(cell, time_s)) <= cell.right:
                        top = band_of(cell, page, view.top)[0]
                        painter.drawLine(QLineF(x, top + 13, x, view.top + cell.baseline))
                        # A line says as much as a bracket, and on a whole page the brackets run into the letters.
                        if symbol not in "()" or page.px_per_s >= LEAST_PX_PER_S_FOR_BRACKETS:
                            painter.drawText(QPointF(x - half_px, top + 10), symbol)
            else:
                x, note = page.left - view.scrolled_px + time_s * page.px_per_s, str(shown.notes[index])
                painter.drawLine(QLineF(x, HEADER_PX + 15, x, HEADER_PX + 20))
                painter.drawText(QPointF(x - half_px, HEADER_PX + 12), symbol)
                painter.drawText(QPointF(x + 3, HEADER_PX + 27), note[:MOST_NOTE_LETTERS])

    def _snap_points(self, painter: QPainter, page: Page) -> None:
        view, points_s = self._view, self._desk.snapper.points_s.tolist()
        for cell in self._cells(page, self._desk.document.selection.lead) if points_s else ():
            xs = [x for time_s in points_s if cell.left <= (x := view.x_of(cell, time_s)) <= cell.right]
            paint_snap_points(painter, xs, *band_of(cell, page, view.top), self._desk.display.theme.accent)

    def _cursor(self, painter: QPainter, page: Page) -> None:
        """The cursor is the heavier of the two lines, as it is the one that the keys move."""
        cursor, view, accent = self._desk.cursor, self._view, self._desk.display.theme.accent
        if cursor.time_s is None:
            return
        legs = [(cursor.time_s, 2, 1.0), *([] if cursor.anchor_s is None else [(cursor.anchor_s, 1, 1.0)])]
        stretch = cursor.stretch_s
        if stretch and cursor.marching and (span_s := stretch[1] - stretch[0]) * page.px_per_s >= LEAST_MARCH_PX:
            first, last = ((time_s - stretch[0]) / span_s for time_s in view.in_view_s())
            legs += [(stretch[0] + step * span_s, 1, 0.55) for step in range(math.ceil(first), math.floor(last) + 1)]
        for cell in page.cells:
            top, zero = view.top + cell.top, view.x_of(cell, 0)
            if stretch and not cursor.calipers and (box := spans_in(view, cell, *stretch, top, top + cell.height)):
                painter.fillRect(box.toRect(), tint(accent, 0.10))
            for time_s, width, opacity in legs:
                if cell.left <= (x := zero + time_s * page.px_per_s) <= cell.right:
                    painter.fillRect(QRectF(round(x - width / 2), top, width, cell.height), tint(accent, opacity))
        for cell in view.labelled_cells() if stretch else ():
            self._measure(painter, page, cell)

    def _measure(self, painter: QPainter, page: Page, cell: Cell) -> None:
        cursor, view, theme, y = self._desk.cursor, self._view, self._desk.display.theme, self.bar_y(cell, page)
        if (stretch := cursor.stretch_s) and (bar := spans_in(view, cell, *stretch, y - 1, y + 1)):
            painter.fillRect(bar, QColor(theme.accent))
            for time_s, level_mv in zip(stretch, cursor.levels_mv(), strict=True):
                if cursor.calipers and not math.isnan(level_mv):
                    level_y = round(view.top + cell.baseline - level_mv * page.px_per_mv)
                    painter.fillRect(QRectF(bar.left(), level_y, bar.width(), 1), tint(theme.accent, 0.5))
                    painter.fillRect(QRectF(view.x_of(cell, time_s) - 5, level_y - 1, 10, 2), QColor(theme.accent))
            at = QPointF(bar.center().x(), y - TAG_HEIGHT_PX - 3)
            paint_label(painter, at, view.width, cursor.reading(), theme.accent, theme)
